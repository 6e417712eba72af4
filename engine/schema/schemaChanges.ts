import { isDeepStrictEqual } from 'node:util';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { isAnalysed } from '../types/fieldTypes.js';
import type { FieldFactory, SchemaField } from './FieldFactory.js';
import type { FieldDefinition, Schema } from './Schema.js';

/** What decides how a mapping indexes a document. */
interface Indexing {
  readonly idField: string;
  readonly factory: FieldFactory;
  readonly fields: readonly SchemaField[];
  field(name: string): SchemaField | undefined;
}

/** A field given again keeps the settings that it does not repeat. An analyzer given again is replaced. */
export function mergeSchemas(schema: Schema, changes: Schema): Schema {
  const fields = new Map<string, FieldDefinition>(Object.entries(schema.fields ?? {}));
  for (const [name, definition] of Object.entries(changes.fields ?? {})) {
    const old = fields.get(name);
    fields.set(name, old?.type === definition.type ? { ...old, ...definition } : definition);
  }
  const analyzers = changes.analyzers && { analyzers: { ...schema.analyzers, ...changes.analyzers } };
  return { ...schema, ...changes, ...analyzers, fields: Object.fromEntries(fields) };
}

/** Throws unless the documents written under `before` are indexed as `after` would index them. */
export function refuseReindexing(before: Indexing, after: Indexing): void {
  if (after.idField !== before.idField) throw needsReindexing('Changing the id field');
  for (const field of after.fields) {
    const old = before.field(field.name);
    if (old === undefined) {
      const { from, constant } = field.definition;
      const kind = from ? 'composite' : constant !== undefined ? 'virtual' : undefined;
      if (kind) throw needsReindexing(`Adding the ${kind} field ${shown(field.name)}`);
      continue;
    }
    const was = indexSettings(before, old);
    for (const [setting, value] of Object.entries(indexSettings(after, field))) {
      if (isDeepStrictEqual(value, was[setting])) continue;
      throw needsReindexing(`Changing "${setting}" of the field ${shown(field.name)}`);
    }
  }
}

function indexSettings({ factory }: Indexing, field: SchemaField): Record<string, unknown> {
  const { type, stored, indexed, column, definition } = field;
  const { from, except, constant } = definition;
  const analyzer = isAnalysed(field) && factory.analyzers.indexingStages(factory.analyzerName(definition));
  return { type, stored, indexed, column, from, except, constant, analyzer };
}

function needsReindexing(change: string): CallaError {
  const remedy = 'Load them again with the new schema: calla index NAME FILE --schema SCHEMA --replace.';
  return new CallaError('BAD_SCHEMA', `${change} would not reach the documents already indexed. ${remedy}`);
}
