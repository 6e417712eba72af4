import type { Field, Pair } from './Field.js';
import type { FieldDefinition } from './Schema.js';

/** A field with what it takes to read documents into it. */
export interface SchemaField extends Field {
  /** Its place among the fields of its mapping. */
  readonly ordinal: number;
  readonly definition: FieldDefinition;
  /** One value as the field holds it, or undefined if it does not fit. */
  readonly read: (value: unknown) => string | Pair | undefined;
  /** The composite fields that take its values too, by name. */
  readonly composites: readonly string[];
}
