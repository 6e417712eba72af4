import type { Analyzer } from '../analysis/Analyzer.js';
import type { Similarity } from './Similarity.js';

export type FieldType = 'text' | 'keyword' | NumericType;

/** The types whose values are kept as a `Pair`. */
export type NumericType = 'number' | 'integer' | 'boolean' | 'date' | 'geo';

/**
 * Two doubles that hold any numeric value exactly, and order as it does when compared major first.
 *
 * | type    | major                   | minor                            |
 * |---------|-------------------------|----------------------------------|
 * | number  | the number (never -0)   | 0                                |
 * | integer | the nearest double      | the integer less that double     |
 * | boolean | 0 or 1                  | 0                                |
 * | date    | milliseconds since 1970 | nanoseconds in that millisecond  |
 * | geo     | latitude                | longitude                        |
 */
export type Pair = readonly [major: number, minor: number];

/** A field of a schema with its defaults filled in and its names resolved. */
export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly stored: boolean;
  readonly indexed: boolean;
  readonly column: boolean;
  /** Used only by text fields. */
  readonly analyzer: Analyzer;
  readonly similarity: Similarity;
}

/** A text field's column leaves out values of more UTF-16 units than this. */
export const MAX_COLUMN_TEXT = 256;

export function comparePairs(a: Pair, b: Pair): number {
  return a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : a[1] - b[1];
}

export interface FieldValues {
  readonly field: Field;
  /** At least one, in document order: well-formed strings for text and keyword fields, else pairs. */
  readonly values: readonly string[] | readonly Pair[];
}
