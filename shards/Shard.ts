import type { Plugins } from '../engine/plugins/Plugins.js';
import type { Sources } from '../engine/schema/HiddenFields.js';
import { compareKeys, compareValues, type SortKey } from '../engine/search/Candidate.js';
import type { Deadline } from '../engine/search/Deadline.js';
import type { Statistics } from '../engine/search/Statistics.js';
import type { TermPages } from '../engine/suggest/suggestTerms.js';
import type { FieldType, VectorSpace } from '../engine/types/Descriptor.js';
import type { CompiledRequest, SortOrder, WordsReading } from '../grammar/CompiledRequest.js';
import type { Query } from '../grammar/Query.js';
import type { Document, Hit } from '../grammar/SearchResult.js';
import type { SearchedSnapshot } from '../store/IndexSnapshot.js';
import type { Guesses } from './Guesses.js';

/** Local shards answer at once, and a search awaits only what it must. */
export type Awaitable<T> = T | Promise<T>;

/** Anything that an alias can hold: an index, another alias, another gateway, or an OpenSearch index. */
export interface Shard {
  readonly name: string;
  /**
   * Fixes what the steps of a search will see. The caller releases the reader.
   * With `allowPartial`, an alias goes on without the members that fail here.
   * With `guesses`, a member may leave the fixing to its first step.
   * @internal
   */
  pin(deadline: Deadline, allowPartial?: boolean, guesses?: Guesses): Awaitable<ShardReader>;
  /**
   * Of a local index that is open and well: the snapshot that `pin` would fix, with no reference taken. `now` is
   * `performance.now()`, read once for all the members of an alias. Unless an index of this thread changes, the answer
   * is relied on for `PEEK_LASTS_MS`.
   * @internal
   */
  peek?(now: number): SearchedSnapshot | undefined;
}

export const PEEK_LASTS_MS = 25;

/** A shard at one moment. Any number of searches may share it. */
export interface ShardReader {
  readonly name: string;
  /** How many shards stand behind it, for `shards.total`. */
  readonly shardCount: number;
  /** Live documents. */
  readonly documentCount: number;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  /** Starts a search. This does no work that could wait. */
  search(request: CompiledRequest, options: StepOptions): ShardSearch;
  /** The documents with these ids, in the order asked, in one batched read. */
  documents(ids: readonly string[], deadline: Deadline): Awaitable<(StoredDocument | undefined)[]>;
  /** The terms that could complete or correct a word, each with the live documents that hold it. */
  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages;
  /**
   * A reader for which these fields do not exist, nor those inside them or made from them. It takes this one over.
   * Each call is one hiding, as `seesPast` counts them.
   */
  without(fields: readonly string[]): ShardReader;
  release(): void;

  /** Present if it reads one local index, with nothing laid over it that the snapshot does not say. */
  readonly localSnapshot?: SearchedSnapshot;
  /** The key of a document that holds its id, which need not be among `fields`. */
  readonly idField?: string;
  /** The greatest `size` that a page may ask for, if there is one. */
  readonly maxPageSize?: number;
  /** Where the custom aggregations that it runs are defined. */
  readonly plugins?: Plugins;
  /** The vector of a search's text, by the embedder of a field. Undefined if there is no such. */
  embed?(field: string, text: string, deadline: Deadline): Promise<number[] | undefined>;
  /**
   * Of a reader whose pin may be a guess: the same moment for another read, which must not outlast this reader. The guess
   * joins that read's `guesses`, and without any it is checked first. Undefined if it is wrong.
   */
  share?(deadline: Deadline, guesses: Guesses | undefined): Awaitable<ShardReader | undefined>;
  /** Says that the reader will be used again within `ms`, for those whose pins are scarce. May throw `BUSY` the first time. */
  keepAlive?(ms: number): void;
  /** Names each index behind it, with any filter laid over it. Default: its own name. */
  scopes?(): string[];
  /** How many documents this process searches for it, whatever a filter hides. Default 0. */
  readonly localDocuments?: number;
  /** How a worker can build it again, from the snapshots that this adds to the list. Undefined if none can. */
  recipe?(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined;
  /** The statistics of a query as another gateway may be told them. Default: as they are. */
  disclose?(statistics: Statistics, query: Query, deadline: Deadline): Awaitable<Statistics>;
}

/** A tree of readers as plain data. `snapshot` is a place in the list that goes with it. */
export type ReaderRecipe =
  | { kind: 'local'; snapshot: number }
  | { kind: 'alias'; name: string; members: ReaderRecipe[] }
  | { kind: 'restricted'; inner: ReaderRecipe; filter: Query }
  | { kind: 'hiding'; inner: ReaderRecipe; fields: readonly string[] };

export interface FieldInfo {
  name: string;
  type: FieldType;
  stored: boolean;
  indexed: boolean;
  column: boolean;
  /** Present on a text field whose terms are stems. */
  stemmed?: true;
  /** Present on a vector field that takes `nearest.text`: its embedder, and once it is recorded, the model. */
  embedder?: string;
  model?: string;
  /** Present on a twin, such as `status:number`: the field whose values of one type it holds. */
  twinOf?: string;
  /** Present on a vector field. */
  space?: VectorSpace;
  /** @internal Present on a field that others fill. */
  sources?: Sources;
}

export interface StoredDocument {
  id: string;
  index: string;
  fields: Document;
}

export interface StepOptions {
  deadline: Deadline;
  allowPartial: boolean;
  spread?: Spread;
}

/** A local member spreads its query step over threads if it expects this share, and this many, of its documents to match. */
export interface Spread {
  leastShare: number;
  leastMatches: number;
}

/** The three steps of one search on one reader. */
export interface ShardSearch {
  /** Skipped when the search scores nothing. */
  statistics(): Awaitable<Statistics>;
  /** `statistics` is the sum over the whole alias. A scan calls this again for each page. */
  query(statistics: Statistics, page: ShardPage): Awaitable<ShardAnswer>;
  /** Reads the winners in one batch, and answers in the order asked. */
  fetch(addresses: readonly Address[], statistics: Statistics): Awaitable<FetchedHit[]>;
  /** Called once, when no step will follow; with what was thrown, if the search failed. */
  end?(error?: unknown): void;
  /** Whether all of its work is done in this process. */
  readonly local?: boolean;
}

/** Orders the matches of one reader whose keys are equal. Compared item by item; an alias puts the member first. */
export type Tie = (number | string)[];

/** Where a match is, in terms that only its own reader understands. Plain JSON. */
export type Address = (number | string)[];

/** A `distinct` search is always asked from the top: without `past` or `reverse`. */
export interface ShardPage {
  size: number;
  /** Only matches strictly past this place. Of those with equal keys, `all` or `none` may pass. */
  past?: { keys: SortKey[]; tie: Tie | 'all' | 'none' };
  /** Turns the whole order round, ties included. */
  reverse?: boolean;
  /** A hint that matches which score less are of no use. */
  minScore?: number;
  /** A hint that only `matches` will be read: an earlier page gave the rest. */
  hitsOnly?: boolean;
}

/** Plain JSON. */
export interface ShardAnswer {
  /** The best `size`, in order. */
  matches: ShardMatch[];
  total?: number;
  maxScore?: number;
  /** With `distinct`. */
  groups?: SortKey[];
  /** By name, as `PartialAggregations`. */
  aggregations?: Record<string, unknown>;
  /** With `stats`: a `PartialTable`. */
  table?: unknown;
  warnings: string[];
  /** With `allowPartial`: the members behind this reader that did not answer. */
  failures?: ShardFailure[];
}

export interface ShardFailure {
  shard: string;
  shardCount: number;
  message: string;
}

export interface ShardMatch {
  keys: SortKey[];
  tie: Tie;
  score: number;
  group?: SortKey;
  address: Address;
}

export type FetchedHit = Omit<Hit, 'score' | 'cursor'> & { reading?: WordsReading };

export interface SuggestionRequest {
  kind: 'complete' | 'correct';
  word: string;
  /** Default: the default fields. */
  field?: string;
  /** Counts only the documents that match. */
  filter?: CompiledRequest;
}

export type Place = Pick<ShardMatch, 'keys' | 'tie'>;

/** Negative if `a` comes first. Only a match and itself compare as equal. */
export function comparePlaces(sort: readonly SortOrder[], a: Place, b: Place): number {
  return compareKeys(sort, a.keys, b.keys) || compareTies(a.tie, b.tie);
}

function compareTies(a: Tie, b: Tie): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    if (a[i] !== b[i]) return compareValues(a[i], b[i]);
  }
  return a.length - b.length;
}

/** What a search that scores nothing passes for statistics. */
export const NO_STATISTICS: Statistics = new Map();

export function scopesOf(reader: ShardReader): string[] {
  return reader.scopes?.() ?? [reader.name];
}

export function hasVectors({ fields }: ShardReader): boolean {
  for (const { space } of fields.values()) if (space !== undefined) return true;
  return false;
}
