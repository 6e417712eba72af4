import type { FieldInfo } from '../../../shards/Shard.js';

/** A field of an index, with its name in GraphQL. */
export interface SpeltField extends FieldInfo {
  spelling: string;
}

/** The fields of a GraphQL type: one for each of `fields`, described by its real name. */
export function bySpelling<T>(fields: readonly SpeltField[], configOf: (field: SpeltField) => T): Record<string, T> {
  const description = ({ name, type }: SpeltField): string => `The ${type} field ${JSON.stringify(name)}.`;
  return Object.fromEntries(
    fields.map((field) => [field.spelling, { ...configOf(field), description: description(field) }]),
  );
}
