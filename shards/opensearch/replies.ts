import { CallaError } from '../../grammar/CallaError.js';
import type { Explanation } from '../../grammar/SearchResult.js';
import type { Dsl } from './Cluster.js';
import { type Cause, describeCause } from './failureOf.js';

export interface ShardCounts {
  total: number;
  /** Counts those that were skipped as unable to match. */
  successful: number;
  failures?: { reason: Cause }[];
}

export interface SearchReply {
  timed_out: boolean;
  terminated_early?: boolean;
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
