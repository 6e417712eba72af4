import type { Query } from '../../grammar/Query.js';
import type { Aggregation } from '../../grammar/SearchRequest.js';

/**
 * Called synchronously around each search or scan of one index, whether it is searched itself or through an alias.
 * `q`, `pin`, `like` and searches within buckets make several searches of one request, as does a remote
 * member's wrong guess.
 */
export interface SearchHooks {
  /** Refuses the search by returning false, which gives a `LIMIT` error, or by throwing. */
  onSearchStart?(event: SearchStart): unknown;
  /** Follows every start that was not refused. What it throws becomes a process warning. */
  onSearchEnd?(event: SearchEnd): void;
}

export interface SearchStart {
  index: string;
  /** What was asked, with LQL and search-box text compiled into the one tree. */
  request: { query: Query; limit: number; offset: number; aggregations?: Record<string, Aggregation> };
  /** Roughly the most that the search will allocate in this index, in bytes, if every document matches. */
  memoryEstimate: number;
}

export interface SearchEnd extends SearchStart {
  tookMs: number;
  /** What the search threw, if it failed. */
  error?: unknown;
}
