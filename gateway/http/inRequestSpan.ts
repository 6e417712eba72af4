import { inSpan, markFailed } from '../../shards/tracing.js';
import type { Incoming, Reply } from './Exchange.js';
import type { RequestRecord } from './Monitor.js';

/** Answers in a span that goes on with the sender's trace. `answer` fills in `record`. Queries stay out of the span. */
export function inRequestSpan(
  { method, headers }: Incoming,
  record: RequestRecord,
  answer: () => Promise<Reply>,
): Promise<Reply> {
  return inSpan(method, { kind: 'SERVER', headers, attributes: { 'http.request.method': method } }, async (span) => {
    const reply = await answer();
    const { status } = reply;
    span?.updateName(`${method} ${record.route}`).setAttributes({
      'http.route': record.route,
      'http.response.status_code': status,
      'calla.key': record.key,
      'calla.index': record.index,
    });
    if (span && status >= 500) markFailed(span, { code: String(status), message: `Answered with ${status}.` });
    return reply;
  });
}
