import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Check } from '../../grammar/Input.js';
import type { Literal } from '../../grammar/Query.js';
import type { TimeZone } from '../../grammar/time/TimeZone.js';

export type FieldType = 'text' | 'keyword' | 'ip' | 'vector' | NumericType;

/** The types whose values are kept as a `Pair`. */
export type NumericType = 'number' | 'integer' | 'boolean' | 'date' | 'geo';

/** Two doubles that hold a value exactly, and order as it does when compared major first. */
export type Pair = readonly [major: number, minor: number];

export function comparePairs(a: Pair, b: Pair): number {
  return a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : a[1] - b[1];
}

/** Both ends are included. An open end has an infinite major; an excluded one is the neighbouring pair. */
export interface Span<Value = Pair> {
  readonly low: Value;
  readonly high: Value;
  /** For a date: the zone that it was read in. */
  readonly zone?: TimeZone;
}

/** What a request may ask of a field, beside the conditions that `span` reads. */
export type Use =
  | 'spelling' // patterns, typos, suggestions and lists of terms
  | 'order' // sorts and facets
  | 'figures' // sums, extremes and percentiles
  | 'intervals' // histograms and ranges
  | 'boosts'
  | 'time' // `now`, time zones, calendar steps and half-lives
  | 'neighbours' // `nearest`
  | 'places'; // shapes and distances

/** The keys of a field's definition that only some types have. */
export interface TypeSettings {
  format?: string | string[];
  dimensions?: number;
  similarity?: unknown;
}

export type VectorSimilarity = 'cosine' | 'dot' | 'euclidean';

/** What the vectors of one field have in common. */
export interface VectorSpace {
  readonly dimensions: number;
  readonly similarity: VectorSimilarity;
}

/** All that Calla knows of a field type. `indexedAs` says how a segment keeps its values. */
export type Descriptor = TermType | PairType | VectorType;

/** `Value` is one value as an index holds it. */
export interface ValueType<Value> {
  /** Types of one family have values that compare with each other, and so may share a name in an alias. */
  readonly family: string;
  /** The type of its family that stands for both, where an alias has both. */
  readonly widensTo?: FieldType;
  readonly uses: readonly Use[];
  /** How many values there can be, if few. */
  readonly mostValues?: number;
  readonly settings?: Record<string, Check>;
  /** A document's value, or undefined if holding it would lose something. */
  read(value: unknown): Value | undefined;
  /** What takes the place of `read` under these settings, if anything. Throws `BadInput` for a bad one. */
  readerFor?(settings: TypeSettings): ((value: unknown) => Value | undefined) | undefined;
  /** Whether a list is one value, and not several. */
  isOneValue?(list: readonly unknown[]): boolean;
  /** Why a value was not read, and what to do. It follows `"price" is a number field, and "12 EUR"`. */
  misfit(value: unknown, quotedName: string, settings: TypeSettings): string;
  /** The values that a query's literal stands for, or undefined if it is not `expected`. */
  span(literal: Literal, context: QueryContext): Span<Value> | undefined;
  readonly expected: string;
  /** A value as the library gives it. */
  show(value: Value): unknown;
}

/** Kept in a dictionary with postings: the `words` that an analyzer finds in each value, or whole `terms`. */
export interface TermType extends ValueType<string> {
  readonly indexedAs: 'words' | 'terms';
}

/** Kept only in a column, which conditions scan. */
export interface PairType extends ValueType<Pair> {
  readonly indexedAs: 'pairs';
  /** The least and the greatest minor part, where there are such. */
  readonly minors?: Pair;
  /** The nearest value above (1) or below (-1) a finite one. */
  neighbour(value: Pair, direction: 1 | -1): Pair;
}

/** Kept apart from the stored document, in full and as a short code. */
export interface VectorType extends ValueType<Float32Array> {
  readonly indexedAs: 'vectors';
}

export function only<Value>(value: Value | undefined): Span<Value> | undefined {
  return value === undefined ? undefined : { low: value, high: value };
}

/** `spans` are sorted, and do not overlap. */
export function isInSpans(spans: readonly Span[], major: number, minor: number): boolean {
  const compareWith = (pair: Pair): number => (major === pair[0] ? minor - pair[1] : major - pair[0]);
  for (let low = 0, high = spans.length - 1; low <= high; ) {
    const middle = (low + high) >> 1;
    if (compareWith(spans[middle].low) < 0) high = middle - 1;
    else if (compareWith(spans[middle].high) > 0) low = middle + 1;
    else return true;
  }
  return false;
}
