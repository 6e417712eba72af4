import type { Table } from './stats/Stats.js';

/** A document: any JSON object. */
export type Document = Record<string, unknown>;

export interface SearchResult<Doc = Document> {
  /** Exact. Absent with `count: false`. */
  total?: number;
  /** With `distinct`: how many values the matches have. With `stats`: how many rows there are in all. */
  groups?: number;
  /** Over all matches, whatever the page. Absent if nothing was scored. */
  maxScore?: number;
  hits: Hit<Doc>[];
  /** With `q`: how its words were read. */
  interpretation?: Interpretation;
  pageInfo: PageInfo;
  aggregations: Aggregated;
  /** With `stats`. */
  table?: Table;
  shards: ShardStatus;
  warnings: string[];
  tookMs: number;
}

export interface Interpretation {
  /** Each as it was typed, and as the best match has it. */
  corrected: { from: string; to: string }[];
  /** The words that were left out, as they were typed. */
  dropped: string[];
}

export interface Hit<Doc = Document> {
  id: string;
  index: string;
  score: number;
  /** The document as it was written, less what is unstored or was not asked for. */
  fields: Partial<Doc>;
  cursor: string;
  /** Escaped HTML with `<mark>`. A named field without a match gives its opening. */
  highlights?: Record<string, string[]>;
  locations?: MatchLocation[];
  explanation?: Explanation;
}

/** Where a term matched. `start` and `end` count UTF-16 units in the value at `arrayIndex`. */
export interface MatchLocation {
  field: string;
  arrayIndex: number;
  term: string;
  position: number;
  start: number;
  end: number;
}

export interface Explanation {
  value: number;
  description: string;
  details: Explanation[];
}

export interface PageInfo {
  hasNextPage: boolean;
  hasPreviousPage: boolean;
  startCursor?: string;
  endCursor?: string;
}

export interface ShardStatus {
  total: number;
  successful: number;
  failed: number;
  errors: { shard: string; message: string }[];
}

export type Aggregated = Record<string, AggregationResult>;

export interface AggregationResult {
  buckets?: Bucket[];
  /** The counts of the terms that are not among `buckets`, summed. */
  other?: number;
  /** Matches without a value, or with only text too long for the column, of which the search warns. */
  missing?: number;
  value?: number | null;
  values?: (number | null)[];
  /** Of `topHits`. */
  hits?: Pick<Hit, 'id' | 'index' | 'score' | 'fields'>[];
}

export interface Bucket {
  key: unknown;
  count: number;
  aggregations?: Aggregated;
}
