import type { Point, Query } from './Query.js';
import type { Aggregation, Highlight } from './SearchRequest.js';

/** What a literal or a fieldless word needs in order to mean the same on every shard. */
export interface QueryContext {
  /** What `now` stands for, in milliseconds since 1970. */
  now: number;
  timeZone: string;
  /** Replaces each shard's default fields; may carry boosts, as in `title^3`. */
  searchFields?: string[];
}

/** A request with its languages compiled to one tree, validated, and its defaults filled in. Plain JSON. */
export interface CompiledRequest extends QueryContext {
  /** `lql`, `text`, `query` and `filter` as one tree. */
  query: Query;
  /** One condition for each field of `select`. */
  selections: { field: string; query: Query }[];
  /** Never empty: the default is `_score`, descending. */
  sort: SortOrder[];
  boostBy: { field: string; weight: number; halfLifeMs?: number }[];
  limit: number;
  offset: number;
  count: boolean;
  explain: boolean;
  locations: boolean;
  fields?: string[];
  distinct?: string;
  aggregations?: Record<string, Aggregation>;
  highlight?: Highlight;
}

/** `field` may be `_score` or `_id`. */
export interface SortOrder {
  field: string;
  desc: boolean;
  missing: 'first' | 'last';
  mode: 'min' | 'max';
  near?: Point;
}
