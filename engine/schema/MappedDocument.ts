import type { Field, Pair } from './Field.js';

/** A document read by its schema: all that a segment or the matcher needs to know of it. */
export interface MappedDocument {
  /** Well-formed Unicode, and not empty. */
  readonly id: string;
  /** The JSON text to store. */
  readonly source: string;
  /** Each field that has a value and is indexed or has a column, once. */
  readonly fields: readonly FieldValues[];
}

export interface FieldValues {
  readonly field: Field;
  /** At least one, in document order: well-formed strings for text and keyword fields, else pairs. */
  readonly values: readonly string[] | readonly Pair[];
}
