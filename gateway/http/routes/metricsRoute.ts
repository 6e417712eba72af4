import type { Reply } from '../Exchange.js';
import type { Route } from '../Route.js';
import type { Services } from '../Services.js';

/** Prometheus metrics. They name no index or key, so any key may read them, and they never wait in the queue. */
export function metricsRoute({ monitor }: Services): Route {
  async function get(): Promise<Reply> {
    const { text, contentType } = await monitor.metrics();
    return { status: 200, headers: { 'content-type': contentType }, body: text };
  }
  return { name: 'metrics', path: /^\/metrics$/, methods: { GET: get } };
}
