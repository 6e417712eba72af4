import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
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
    readonly status: number,
    /** Whether it is worth sending again after a pause. */
    readonly mayPass: boolean,
  ) {
    super(code, message);
  }
}

/** What a cluster may refuse of a valid request, however often it is sent, each with its remedy. */
const REFUSALS: [sign: RegExp, code: ErrorCode, remedy: string][] = [
  [
    /too_many_(nested_)?clauses|maxClauseCount/,
    'LIMIT',
    'Use fewer clauses, or raise indices.query.bool.max_clause_count.',
  ],
  [/too_many_buckets/, 'LIMIT', 'Ask for fewer buckets, or raise search.max_buckets.'],
  [/too_complex_to_determinize|fuzzy_terms_exception/, 'LIMIT', 'Use a simpler pattern.'],
  [
    /index\.max_(regex_length|terms_count)|index\.analyze\.max_token_count/,
    'LIMIT',
    'Ask for less, or raise that setting.',
  ],
  [
    /too many Point In Time contexts/,
    'BUSY',
    'Each shard of each open snapshot is one. Close readers, lower keptContexts, or raise that setting.',
  ],
  [/Fielddata access on the _id field/, 'UNSUPPORTED', 'Use a keyword field that holds the id.'],
  [
    /No mapping found for \[_shard_doc/,
    'UNSUPPORTED',
    'Use OpenSearch 3.3 or later, or turn on indices.id_field_data.enabled.',
  ],
  [
    /unknown setting \[index\.knn\]|No handler for type \[knn_vector\]/,
    'UNSUPPORTED',
    'Vector fields need its k-NN plugin. Install that, or keep them in a local index.',
  ],
];
const QUOTED_LENGTH = 300;

export function memberFailed(member: string, how: string): CallaError {
  return new CallaError('SHARD_FAILED', `The OpenSearch member "${member}" ${how}`);
}

/** Reads whatever the client threw. */
export function failureOf(member: string, error: unknown): CallaError {
  if (error instanceof CallaError) return error;
  const { name, message, meta } = error as Error & { meta?: { statusCode: number; body?: unknown } };
  if (name === 'CredentialsProviderError')
    return memberFailed(
      member,
      `has no AWS credentials: ${message}. Give this process a role, or the AWS_… variables.`,
    );
  if (name !== 'ResponseError' || meta === undefined)
    return memberFailed(member, `did not answer: ${message}. Check its addresses, and that it is running.`);

  const { statusCode: status, body } = meta;
  const cause = causeOf(status, body);
  const types = chainOf(cause).map(({ type }) => type);
  const answered = (code: ErrorCode, remedy?: string, mayPass = false): OpenSearchError => {
    const text = `The OpenSearch member "${member}" answered ${describeCause(cause)}.`;
    return new OpenSearchError(code, remedy === undefined ? text : `${text} ${remedy}`, types, status, mayPass);
  };
  const refusal = REFUSALS.find(([sign]) => chainOf(cause).some(({ type, reason }) => sign.test(`${type} ${reason}`)));
  if (refusal !== undefined) return answered(refusal[1], refusal[2]);
  if (status === 429) return answered('BUSY', 'It is overloaded: try again later.', true);
  if (status === 401) return answered('SHARD_FAILED', 'Check its credentials.');
  if (status === 403 && !types.includes('cluster_block_exception'))
    return answered('SHARD_FAILED', 'Check its credentials, and that they have the permissions of docs/opensearch.md.');
  return answered(types.includes('index_not_found_exception') ? 'NOT_FOUND' : 'SHARD_FAILED');
}

/** Amazon's service and proxies answer in words of their own. Past its first line, Amazon's quotes the session's token. */
function causeOf(status: number, body: unknown): Cause {
  const said = isRecord(body) ? (body.error ?? body.message ?? body.Message) : body;
  if (isRecord(said) && typeof said.type === 'string') return said as unknown as Cause;
  return { type: `HTTP ${status}`, reason: typeof said === 'string' ? /^[^<\p{Cc}]*/u.exec(said)?.[0] : undefined };
}

/** The innermost cause, which is the one that says what to mend. */
export function describeCause(cause: Cause): string {
  const { type, reason } = chainOf(cause).findLast((link) => link.reason) ?? cause;
  return reason ? `${type} (${reason.slice(0, QUOTED_LENGTH)})` : type;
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
  /** What chose its shard, if not its id. */
  _routing?: string;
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
