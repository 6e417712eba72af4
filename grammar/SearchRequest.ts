import type { Nearest } from './Nearest.js';
import type { Literal, Point, Query } from './Query.js';
import type { Stats } from './stats/Stats.js';

export interface SearchRequest {
  lql?: string;
  variables?: Record<string, unknown>;
  /** What a visitor typed, who knows no syntax: read as it stands, with typos, or with words left out. */
  q?: string;
  /** How many of the words of `q` a match needs. Default `auto`: all of a name if any document has them. */
  words?: 'auto' | 'all' | 'any';
  /** Search-box text with syntax: `+must -not field:value`. It never fails to parse. */
  text?: string;
  /** Forgives misspellings. Default true in `q`, and false in `text`. */
  typos?: boolean;
  /** Completes the last word. Default true in `q`, and false in `text`. */
  typeahead?: boolean;
  /** Between the words of `text`. Default `or`. */
  operator?: 'or' | 'and';
  /** Replaces the default fields, and is all that `text` may name. */
  searchFields?: string[];
  boostBy?: BoostBy[];
  /** For dates without an offset, and for histograms. Default UTC. */
  timeZone?: string;
  /** `lql`, `q`, `text` and `query` are joined by "and"; none means every document. */
  query?: Query;
  /** Narrows without scoring. */
  filter?: Query;
  /** Matches the nearest vectors among the documents that pass the other conditions; with `q`, its matches too. */
  nearest?: Nearest;
  /** Matches the documents that share this one's most telling words, less itself. */
  like?: { id: string | number };
  /** These documents come first, in this order, whatever `q` and `text` say, if they pass the other conditions. */
  pin?: (string | number)[];
  /** Ticked values or ranges (`from`, `to`, `gt`, `gte`, `lt`, `lte`) by field: narrows the hits and every facet but the field's own. */
  select?: Record<string, unknown[]>;
  /** `"price"`, `"-price"`, `"_score"` (best first), `"_id"`. */
  sort?: (string | Sort)[];
  /** Default 10. Wins over LQL's clause. */
  limit?: number;
  offset?: number;
  /** A hit's cursor. */
  after?: string;
  /** A hit's cursor, or `"end"` for the last page. */
  before?: string;
  /** Pins this snapshot for the pages that follow. */
  keepAliveMs?: number;
  /** Default every stored field; `[]` fetches none. */
  fields?: string[];
  /** Keeps the best hit for each value of this field. */
  distinct?: string;
  aggregations?: Record<string, Aggregation | TopHitsAggregation>;
  /** Answers with a `table` in place of hits. `sort`, `limit` and `offset` then apply to its rows. */
  stats?: Stats;
  highlight?: Highlight;
  explain?: boolean;
  locations?: boolean;
  /** Default true. False leaves `total` out and lets the search skip. */
  count?: boolean;
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Lets the other members answer when one fails. */
  allowPartial?: boolean;
}

export interface Sort {
  field: string;
  desc?: boolean;
  /** Default last, in both directions. */
  missing?: 'first' | 'last';
  /** Which of several values counts. Default the least, or the greatest when descending. */
  mode?: 'min' | 'max';
  /** Sorts a geo field by its distance from here. */
  near?: Point;
  /** Sorts strings as this language does, and the numbers in them by value. `"und"` is the neutral order. */
  locale?: string;
}

/** Lifts scores by a number field, or with `halfLife` by the recency of a date field. */
export interface BoostBy {
  field: string;
  weight?: number;
  halfLife?: string;
}

export interface Highlight {
  /** Default: those that matched. A named field without a match gives its opening. */
  fields?: string[];
  /** How many for each field, best first: most distinct terms, then most marks. Default 1; 0 gives whole values. */
  fragments?: number;
  /** The most UTF-16 units in a fragment, unless one match is longer. Default 160. Cuts fall between words. */
  size?: number;
}

export type Aggregation = BucketAggregation | MetricAggregation | CustomAggregation;

export type BucketAggregation = { field: string; aggregations?: Record<string, Aggregation | TopHitsAggregation> } & (
  | {
      type: 'terms';
      size?: number;
      /** Default: by falling count. */
      order?: TermsOrder;
      /** Keeps the values in which each of these words starts a word, whatever the case and the accents. */
      search?: string;
    }
  | { type: 'ranges'; ranges: NamedRange[] }
  | { type: 'histogram'; interval: string | number }
);

/** Ties go by rising key, and a figure that is `null` comes last. */
export interface TermsOrder {
  /** `"count"`, `"key"`, or the name of a figure nested in the aggregation. */
  by: string;
  /** Default false, but true for `"count"`. */
  desc?: boolean;
}

export type MetricAggregation = { field: string } & (
  | { type: 'count' | 'min' | 'max' | 'sum' | 'avg' | 'cardinality' }
  | { type: 'weightedAvg'; weight: string }
  | { type: 'percentiles'; at: number[] }
);

/** The first hits of a bucket, or at the top, of all the matches. */
export interface TopHitsAggregation {
  type: 'topHits';
  /** Default 3. */
  size?: number;
  /** Default best first, whatever the request's order. */
  sort?: (string | Sort)[];
  /** Default every stored field; `[]` fetches none. */
  fields?: string[];
  field?: never;
}

/** An aggregation that a plugin registered under `name`. */
export interface CustomAggregation {
  type: 'custom';
  name: string;
  field: string;
  options?: unknown;
}

/** `from` is included, `to` is not. */
export interface NamedRange {
  name: string;
  from?: Literal;
  to?: Literal;
}
