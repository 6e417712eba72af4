import { BUILT_IN_ANALYZERS } from '../analysis/builtInAnalyzers.js';
import type { SchemaField } from '../schema/FieldFactory.js';
import type { Schema } from '../schema/Schema.js';

/** Whether a field's terms are stems, which people would not take for words. */
export function isStemmed({ type, definition }: SchemaField, schema: Schema): boolean {
  const name = definition.analyzer ?? schema.analyzer;
  if (type !== 'text' || name === undefined) return false;
  const declared =
    schema.analyzers !== undefined && Object.hasOwn(schema.analyzers, name) ? schema.analyzers[name] : undefined;
  const builtIn = BUILT_IN_ANALYZERS.get(declared === undefined ? name : (declared.type ?? ''));
  const filters = [...(builtIn?.filters ?? []), ...(declared?.filters ?? [])];
  return filters.some((filter) => (typeof filter === 'string' ? filter : filter.type) === 'stem');
}
