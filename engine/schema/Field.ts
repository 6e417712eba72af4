import type { Analyzer } from '../analysis/Analyzer.js';
import type { FieldType, Pair, VectorSpace } from '../types/Descriptor.js';

/** A field of a schema with its defaults filled in and its names resolved. */
export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly stored: boolean;
  readonly indexed: boolean;
  readonly column: boolean;
  /** Whether it holds a date without a time as a day, and not as midnight in UTC. */
  readonly days: boolean;
  /** Used only by text fields. */
  readonly analyzer: Analyzer;
  readonly similarity: Similarity;
  /** Present on a vector field. */
  readonly space?: VectorSpace;
}

/** One value as an index holds it. */
export type Value = string | Pair | Float32Array;

/** A text field's column leaves out values of more UTF-16 units than this. */
export const MAX_COLUMN_TEXT = 256;

export interface FieldValues {
  readonly field: Field;
  /** At least one, in document order: well-formed strings for text and keyword fields, one vector, or pairs. */
  readonly values: readonly string[] | readonly Pair[] | readonly Float32Array[];
}

/** What an index holds of a document, or of one element of an array in it. */
export interface IndexedValues {
  /** Each field that has a value and is indexed or has a column, once. */
  readonly fields: readonly FieldValues[];
  /** The outermost arrays of several objects. Their values are among `fields` too. */
  readonly arrays: readonly ArrayValues[];
}

export interface ArrayValues {
  readonly path: string;
  readonly elements: readonly IndexedValues[];
}

/** How a word or phrase scores in a text field. */
export type Similarity = Bm25Parameters | CustomSimilarity;

/** `k1` is at least 0; `b` is from 0 to 1. */
export interface Bm25Parameters {
  readonly k1: number;
  readonly b: number;
}

/** What a similarity may know of a word or phrase, over all live documents of the alias. */
export interface WordStatistics {
  /** Documents with a term in the field. */
  readonly documents: number;
  readonly averageLength: number;
  /** For each word, the documents that hold it. */
  readonly documentFrequencies: readonly number[];
}

/** Returns the score, never negative, of a document that holds the word `frequency` times in `length` terms. */
export type CustomSimilarity = (statistics: WordStatistics) => (frequency: number, length: number) => number;
