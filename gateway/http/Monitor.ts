import { randomUUID } from 'node:crypto';
import { type Logger, pino } from 'pino';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { toJson } from '../../grammar/toJson.js';
import { MEMBER_STATES, type MemberState } from '../../shards/Liveness.js';
import { withoutPaths } from '../catalog/names.js';
import type { Config, LogDestination } from '../config/Config.js';

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const LOGGED_QUERY_LENGTH = 2000;

/** Failures whose own messages speak of the server's files or code. A client is told only this much. */
const PRIVATE_FAILURES: Partial<Record<ErrorCode, string>> = {
  INTERNAL: 'The gateway failed.',
  IO: 'The gateway could not read or write its files.',
  DISK_FULL: "The gateway's disk is full.",
  CORRUPT: 'A file of the index is damaged.',
  NEWER_FORMAT: 'The index was written by a newer version of Calla.',
};

/** What the log says of a request. Headers, variables and documents are left out: they may hold secrets. */
export interface RequestRecord {
  route: string;
  key?: string;
  index?: string;
  /** GraphQL text, or a search request. */
  query?: string | object;
}

type Members = readonly { name: string; state: MemberState }[];

/** Of each follower, in milliseconds. */
type Lags = ReadonlyMap<string, number>;

let processMetrics: Registry | undefined;

/** The log and the metrics of one gateway. */
export class Monitor {
  readonly log: Logger;
  private readonly registry = new Registry();
  private readonly durations = new Histogram({
    name: 'calla_request_duration_seconds',
    help: 'Time to answer a request.',
    labelNames: ['route', 'status'],
    buckets: SECONDS,
    registers: [this.registry],
  });
  private readonly errors = new Counter({
    name: 'calla_errors_total',
    help: 'Errors given to clients, GraphQL errors included.',
    labelNames: ['code'],
    registers: [this.registry],
  });

  constructor(
    private readonly config: Pick<Config, 'log' | 'data'>,
    destination: LogDestination = process.stderr,
  ) {
    const formatters = { level: (level: string) => ({ level }) };
    this.log = pino({ level: config.log.level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
  }

  /** Adds a gauge that is read when the metrics are. */
  watch(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ name, help, registers: [this.registry], collect: () => gauge.set(read()) });
  }

  finished(record: RequestRecord, status: number, tookMs: number): void {
    this.durations.observe({ route: record.route, status }, tookMs / 1000);
    const isSlow = record.query !== undefined && tookMs >= this.config.log.slowMs;
    if (!isSlow && this.config.log.level !== 'debug') return;
    const text = typeof record.query === 'object' ? textOfRequest(record.query) : record.query;
    const line = { ...record, query: text?.slice(0, LOGGED_QUERY_LENGTH), status, tookMs: Math.round(tookMs) };
    if (isSlow) this.log.warn(line, 'slow query');
    else this.log.debug(line, 'request');
  }

  /** What a client may be told of an error. The rest goes to the log, under a reference that the client gets. */
  disclose(error: unknown): CallaError {
    const code = error instanceof CallaError ? error.code : 'INTERNAL';
    this.errors.inc({ code });
    const summary = PRIVATE_FAILURES[code];
    if (summary === undefined && error instanceof CallaError) {
      if (code === 'SHARD_FAILED') this.log.warn({ err: error }, 'member failed');
      if (code === 'EMBEDDER_FAILED') this.log.warn({ err: error }, 'embedder failed');
      error.message = withoutPaths(error.message, this.config.data);
      return error;
    }
    const reference = randomUUID();
    this.log.error({ err: error, reference }, 'request failed');
    return new CallaError(code, `${summary} Its log has the cause, under ${reference}.`);
  }

  async metrics(
    members: Members,
    lags: Lags,
    isVisible: (name: string) => boolean,
  ): Promise<{ text: string; contentType: string }> {
    // These start observers that cannot be stopped, so the gateways of a process share one set.
    if (processMetrics === undefined) {
      processMetrics = new Registry();
      collectDefaultMetrics({ register: processMetrics });
    }
    const all = Registry.merge([this.registry, memberMetrics(members, lags, isVisible), processMetrics]);
    return { text: await all.metrics(), contentType: all.contentType };
  }
}

/** A request that was refused may nest deeper than can be written. */
function textOfRequest(request: object): string | undefined {
  try {
    return toJson({ ...request, signal: undefined, variables: undefined });
  } catch {
    return undefined;
  }
}

/** Every member is counted, but only those that the caller sees are named. */
function memberMetrics(members: Members, lags: Lags, isVisible: (name: string) => boolean): Registry {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]) =>
    new Gauge({ name, help, labelNames, registers: [registry] });
  const counts = gauge('calla_members', 'Remote and OpenSearch members in each state.', 'state');
  const states = gauge('calla_member_state', '1 for the state that a member is in, else 0.', 'member', 'state');
  const lag = gauge('calla_follower_lag_seconds', 'How long ago a copy last had all that its source had.', 'index');
  for (const [index, ms] of lags) if (isVisible(index)) lag.set({ index }, ms / 1000);
  for (const state of MEMBER_STATES) {
    counts.set({ state }, members.filter((member) => member.state === state).length);
    for (const member of members) {
      if (isVisible(member.name)) states.set({ member: member.name, state }, Number(member.state === state));
    }
  }
  return registry;
}
