import { AsyncLocalStorage } from 'node:async_hooks';
import type { Attributes, Context, Span } from '@opentelemetry/api';
import { CallaError, messageOf } from '../grammar/CallaError.js';
import { openTelemetry } from './openTelemetry.js';
import type { ShardSearch } from './Shard.js';

const TRACER = 'calla-search';

export interface SpanOptions {
  kind?: 'SERVER' | 'CLIENT';
  attributes?: Attributes;
  /** The headers of a request, which may name the span of its sender. */
  headers?: object;
}

/** A span of a worker thread, which has no provider, as it travels to the thread that has. Times are since 1970. */
export interface SpanRecord {
  name: string;
  attributes?: Attributes;
  startTime: number;
  endTime?: number;
  failure?: Failure;
  children: SpanRecord[];
}

type Failure = { code: string; message: string };

/** On a worker, the list that takes the children of the present span. */
const records = new AsyncLocalStorage<SpanRecord[]>();

/** Whether this is the work of a span that is being recorded. */
export function isTraced(): boolean {
  return records.getStore() !== undefined || openTelemetry()?.trace.getActiveSpan()?.isRecording() === true;
}

/** Runs `work` in a span that lasts until it settles, and that begins a trace if there is none. */
export function inSpan<T>(name: string, { kind, attributes, headers }: SpanOptions, work: (span?: Span) => T): T {
  const siblings = records.getStore();
  if (siblings !== undefined) return recorded(siblings, { name, attributes, startTime: now(), children: [] }, work);
  const api = openTelemetry();
  if (api === undefined) return work();
  const parent = headers ? api.propagation.extract(api.context.active(), headers) : api.context.active();
  const options = { kind: api.SpanKind[kind ?? 'INTERNAL'], attributes };
  return api.trace.getTracer(TRACER).startActiveSpan(name, options, parent, (span) =>
    settling(
      () => work(span),
      (failure) => end(span, failure),
    ),
  );
}

/** A step on an index or an alias, in a span such as `query books` if it is part of a trace. */
export function inStep<T>(step: string, index: string, work: () => T): T {
  return isTraced()
    ? inSpan(`${step} ${index}`, { attributes: { 'calla.step': step, 'calla.index': index } }, work)
    : work();
}

/** A search whose steps each have a span. Outside a trace it is `search` itself. */
export function tracedSearch(search: ShardSearch, index: string): ShardSearch {
  if (!isTraced()) return search;
  return new Proxy(search, {
    get(_, key) {
      const member = Reflect.get(search, key);
      if (typeof member !== 'function') return member;
      return key === 'end'
        ? member.bind(search)
        : (...args: unknown[]) => inStep(String(key), index, () => member.apply(search, args));
    },
  });
}

/** Those that carry the present trace to another server, with the decision not to sample it. */
export function traceHeaders(): Record<string, string> | undefined {
  const api = openTelemetry();
  if (api === undefined) return undefined;
  const headers = {};
  api.propagation.inject(api.context.active(), headers);
  return headers;
}

/** On a worker: runs `work`, and adds its spans to `spans`. */
export function recordSpans<T>(spans: SpanRecord[], work: () => T): T {
  return records.run(spans, work);
}

/** Makes a worker's spans children of the present one. */
export function adoptSpans(spans: readonly SpanRecord[], parent?: Context): void {
  const api = openTelemetry();
  if (api === undefined) return;
  const context = parent ?? api.context.active();
  for (const { name, attributes, startTime, endTime, failure, children } of spans) {
    const span = api.trace.getTracer(TRACER).startSpan(name, { attributes, startTime }, context);
    adoptSpans(children, api.trace.setSpan(context, span));
    end(span, failure, endTime);
  }
}

export function markFailed(span: Span, { code, message }: Failure): void {
  const api = openTelemetry();
  if (api !== undefined) span.setAttribute('error.type', code).setStatus({ code: api.SpanStatusCode.ERROR, message });
}

function end(span: Span, failure: Failure | undefined, endTime?: number): void {
  if (failure !== undefined) markFailed(span, failure);
  span.end(endTime);
}

function recorded<T>(siblings: SpanRecord[], record: SpanRecord, work: () => T): T {
  siblings.push(record);
  return settling(
    () => records.run(record.children, work),
    (failure) => Object.assign(record, { failure, endTime: now() }),
  );
}

/** Work that answers at once is not made a promise. */
function settling<T>(work: () => T, onEnd: (failure?: Failure) => unknown): T {
  const fail = (error: unknown): never => {
    onEnd({ code: error instanceof CallaError ? error.code : '_OTHER', message: messageOf(error) });
    throw error;
  };
  const succeed = <Value>(value: Value): Value => {
    onEnd();
    return value;
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.then(succeed, fail) as T) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

function now(): number {
  return performance.timeOrigin + performance.now();
}
