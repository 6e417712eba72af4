import { createRequire } from 'node:module';

type Api = typeof import('@opentelemetry/api');

/** Where every copy of the API's first major version keeps what a program registers. */
const REGISTRY = Symbol.for('opentelemetry.js.api.1');

let api: Api | undefined;

/** OpenTelemetry's API, while a tracer provider is registered. Until then it is not even loaded. */
export function openTelemetry(): Api | undefined {
  if ((globalThis as { [REGISTRY]?: { trace?: unknown } })[REGISTRY]?.trace === undefined) return undefined;
  api ??= createRequire(import.meta.url)('@opentelemetry/api') as Api;
  return api;
}
