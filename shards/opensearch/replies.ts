import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import type { Explanation } from '../../grammar/SearchResult.js';

/** How OpenSearch describes an error, of a request or of one item of a bulk. */
export interface Cause {
  type: string;
  reason?: string | null;
  caused_by?: Cause;
  failed_shards?: { reason: Cause }[];
}

/** An error that OpenSearch reported. `types` are its names for it, from the outermost to the root. */
export class OpenSearchError extends CallaError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly types: readonly string[],
  ) {
    super(code, message);
  }
}

/** The limits of a cluster that a valid request can reach, each with its remedy. */
const LIMITS: [sign: RegExp, remedy: string][] = [
  [/too_many_(nested_)?clauses|maxClauseCount/, 'Use fewer clauses, or raise indices.query.bool.max_clause_count.'],
  [/too_many_buckets/, 'Ask for fewer buckets, or raise search.max_buckets.'],
  [/too_complex_to_determinize|fuzzy_terms_exception/, 'Use a simpler pattern.'],
  [/index\.max_(regex_length|terms_count)|index\.analyze\.max_token_count/, 'Ask for less, or raise that setting.'],
];

export function memberFailed(member: string, how: string): CallaError {
  return new CallaError('SHARD_FAILED', `The OpenSearch member "${member}" ${how}`);
}

/** Reads whatever the client threw. */
export function failureOf(member: string, error: unknown): CallaError {
  if (error instanceof CallaError) return error;
  const { name, message, meta } = error as Error & { meta?: { statusCode?: number; body?: { error?: unknown } } };
  if (name !== 'ResponseError')
    return memberFailed(member, `did not answer: ${message}. Check its addresses, and that it is running.`);

  const status = meta?.statusCode;
  if (status === 401 || status === 403)
    return memberFailed(member, `refused the request (HTTP ${status}). Check its credentials.`);
  const described = meta?.body?.error;
  const cause = typeof described === 'object' && described !== null ? (described as Cause) : { type: `HTTP ${status}` };
  const types = chainOf(cause).map(({ type }) => type);
  const text = `The OpenSearch member "${member}" answered ${describeCause(cause)}.`;
  const limit = LIMITS.find(([sign]) => chainOf(cause).some(({ type, reason }) => sign.test(`${type} ${reason}`)));
  if (limit !== undefined) return new OpenSearchError('LIMIT', `${text} ${limit[1]}`, types);
  if (status === 429) return new OpenSearchError('BUSY', `${text} It is overloaded: try again later.`, types);
  return new OpenSearchError(types.includes('index_not_found_exception') ? 'NOT_FOUND' : 'SHARD_FAILED', text, types);
}

/** The innermost cause, which is the one that says what to mend. */
export function describeCause(cause: Cause): string {
  const { type, reason } = chainOf(cause).findLast((link) => link.reason) ?? cause;
  return reason ? `${type} (${reason.slice(0, 300)})` : type;
}

function chainOf(cause: Cause): Cause[] {
  const inner = cause.failed_shards?.[0]?.reason ?? cause.caused_by;
  return inner === undefined ? [cause] : [cause, ...chainOf(inner)];
}

export interface ShardCounts {
  total: number;
  /** Counts those that were skipped as unable to match. */
  successful: number;
  failures?: { reason: Cause }[];
}

export interface SearchReply {
  timed_out: boolean;
  _shards: ShardCounts;
  hits: { total?: { value: number }; max_score: number | null; hits: ClusterHit[] };
  /** Only if some were asked for. */
  aggregations: Record<string, AggregationReply>;
  profile?: { shards: { searches?: { query: ProfiledQuery[] }[] }[] };
}

/** A Lucene query that a shard ran. */
export interface ProfiledQuery {
  type: string;
  description: string;
  children?: ProfiledQuery[];
}

export interface ClusterHit {
  _id: string;
  _source?: Dsl;
  _explanation?: Explanation;
  sort: unknown[];
  fields?: Record<string, unknown[]>;
  highlight?: Record<string, string[]>;
}

/** Any aggregation or bucket. Those nested in it are beside its own members, by name. */
export interface AggregationReply {
  key: unknown;
  doc_count: number;
  buckets: AggregationReply[];
  [name: string]: unknown;
}

/** A shard that failed, was rejected or is unassigned can leave the status at 200, and `failed` at 0. */
export function requireAllShards(member: string, { total, successful, failures }: ShardCounts): void {
  if (successful >= total) return;
  const cause = failures?.length ? `: ${describeCause(failures[0].reason)}` : '';
  throw new CallaError(
    'SHARD_FAILED',
    `Only ${successful} of the ${total} shards of the OpenSearch member "${member}" answered${cause}. ` +
      "Check the cluster's health.",
  );
}

/** A search that ran out of time can come with a 200, and a short total that is marked as exact. */
export function requireWhole(member: string, reply: SearchReply): SearchReply {
  if (reply.timed_out) {
    throw new CallaError(
      'TIMEOUT',
      `The OpenSearch member "${member}" ran out of time. Narrow the search, or raise timeoutMs.`,
    );
  }
  requireAllShards(member, reply._shards);
  return reply;
}

/** A piece of OpenSearch's own JSON. */
export type Dsl = Record<string, unknown>;
