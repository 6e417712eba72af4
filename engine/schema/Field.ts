import type { Analyzer } from '../analysis/Analyzer.js';
import type { FieldType, Pair } from '../types/Descriptor.js';
import type { Similarity } from './Similarity.js';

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

export interface FieldValues {
  readonly field: Field;
  /** At least one, in document order: well-formed strings for text and keyword fields, else pairs. */
  readonly values: readonly string[] | readonly Pair[];
}
