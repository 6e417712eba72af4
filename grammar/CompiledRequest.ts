import type { Limits } from './limits.js';
import type { CompiledNearest } from './Nearest.js';
import type { Point, Query, WordsQuery } from './Query.js';
import type { Aggregation, Highlight, Sort } from './SearchRequest.js';
import type { CompiledStats } from './stats/Stats.js';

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
  /** With it, `limit` is 0: no hits are wanted. */
  stats?: CompiledStats;
  highlight?: Highlight;
  nearest?: CompiledNearest;
  /** Hits have the vectors that their documents brought; or those that `fields` names, stored or not. */
  vectors?: boolean;
  /** Has each hit say how it holds the typed words. */
  reading?: boolean;
}

/** `q` as it was typed, which is a node of the compiled query, and how else it may be read. */
export interface Typed {
  query: WordsQuery;
  typos: boolean;
  mayDrop: boolean;
}

/** How one document holds the typed words. Words go by their places in the text. */
export interface WordsReading {
  corrections: { start: number; end: number; to: string }[];
  /** Where each required word starts that it does not hold. */
  lacking: number[];
}

/** `field` may be `_score` or `_id`. */
export interface SortOrder {
  field: string;
  desc: boolean;
  missing: 'first' | 'last';
  mode: 'min' | 'max';
  near?: Point;
  locale?: string;
}

/** A request for the first `limit` matches by id, which scores and counts nothing. */
export function plainRequest(query: Query, limit: number): CompiledRequest {
  return {
    now: Date.now(),
    timeZone: 'UTC',
    query,
    selections: [],
    sort: [{ field: '_id', desc: false, missing: 'last', mode: 'min' }],
    boostBy: [],
    limit,
    offset: 0,
    count: false,
    explain: false,
    locations: false,
  };
}

/** A sort key with its defaults filled in. `_score` alone means best first, and so does `-_score`. */
export function sortOrderOf(key: string | Sort): SortOrder {
  const { field, desc = field === '_score', missing = 'last', mode, near, locale } = spelledOut(key);
  const order: SortOrder = { field, desc, missing, mode: mode ?? (desc ? 'max' : 'min') };
  if (near !== undefined) order.near = near;
  if (locale !== undefined) order.locale = locale;
  return order;
}

export function spelledOut(key: string | Sort): Sort {
  if (typeof key !== 'string') return key;
  return key.length > 1 && key.startsWith('-') ? { field: key.slice(1), desc: true } : { field: key };
}

/** Reads `title^3` as a field and its boost. A name that does not end in `^` and a number is all field. */
export function splitBoost(name: string): { name: string; boost: number } {
  const caret = name.lastIndexOf('^');
  const boost = name.slice(caret + 1);
  if (caret < 1 || !/^(\d{1,9}(\.\d+)?|\.\d+)$/.test(boost)) return { name, boost: 1 };
  return { name: name.slice(0, caret), boost: Number(boost) };
}

export interface CompileOptions {
  limits: Limits;
  /** Whether `name:value` in search-box text names a field. */
  hasField(name: string): boolean;
}
