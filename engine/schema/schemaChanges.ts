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
  readonly unstoredFields: readonly SchemaField[];
  field(name: string): SchemaField | undefined;
}

const LOAD_AGAIN = 'Load the documents again: calla index NAME FILE --schema SCHEMA --replace.';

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
  refuseAnotherId(before, after);
  const change = changeOfIndexing(before, after);
  if (change === undefined) return;
  const remedy = 'Rebuild the index: calla reindex NAME --schema SCHEMA, or index.reindex({ schema }).';
  throw new CallaError('BAD_SCHEMA', `${change} would not reach the documents already indexed. ${remedy}`);
}

/** Whether `after` has every field of `before`, and indexes them alike. */
export function isExtensionOf(before: Indexing, after: Indexing): boolean {
  const hasAll = after.idField === before.idField && before.fields.every(({ name }) => after.field(name));
  return hasAll && changeOfIndexing(before, after) === undefined;
}

/** Throws unless the documents stored under `before` hold all that `after` needs of them. */
export function refuseRebuilding(before: Indexing, after: Indexing): void {
  refuseAnotherId(before, after);
  const lost = before.unstoredFields.find(({ name }) => {
    const field = after.field(name);
    const placesPoint = after.factory.composites.geo.some(({ from }) => from.includes(name));
    return field && (field.stored || field.indexed || field.column || field.composites.length > 0 || placesPoint);
  });
  if (lost === undefined) return;
  throw new CallaError(
    'BAD_SCHEMA',
    `${shown(lost.name)} is not stored, so reindexing would lose its values. ${LOAD_AGAIN} ` +
      'Or give the field up, with "indexed": false and "column": false.',
  );
}

function refuseAnotherId(before: Indexing, after: Indexing): void {
  if (after.idField === before.idField) return;
  throw new CallaError(
    'BAD_SCHEMA',
    `Changing the id field would change the ids, which reindexing keeps. ${LOAD_AGAIN}`,
  );
}

/** The first change by which `after` would index a document otherwise. */
export function changeOfIndexing(before: Indexing, after: Indexing): string | undefined {
  for (const field of after.fields) {
    const old = before.field(field.name);
    if (old === undefined) {
      const { from, constant } = field.definition;
      const kind = from ? 'composite' : constant !== undefined ? 'virtual' : undefined;
      if (kind) return `Adding the ${kind} field ${shown(field.name)}`;
      continue;
    }
    const was = indexSettings(before, old);
    // No vector can have been written before its length was known.
    if (was.dimensions === 0) was.dimensions = field.space?.dimensions;
    was.model ??= field.definition.model;
    for (const [setting, value] of Object.entries(indexSettings(after, field))) {
      if (!isDeepStrictEqual(value, was[setting])) return `Changing "${setting}" of the field ${shown(field.name)}`;
    }
  }
  return undefined;
}

function indexSettings({ factory }: Indexing, field: SchemaField): Record<string, unknown> {
  const { type, stored, indexed, column, space, definition } = field;
  const { from, except, constant, model } = definition;
  const analyzer = isAnalysed(field) && factory.analyzers.indexingStages(factory.analyzerName(definition));
  return { type, stored, indexed, column, from, except, constant, analyzer, model, ...space };
}
