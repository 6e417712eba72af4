// What reindexing does about embedders: it takes up their present models, and embeds again only what has to be.
import { isDeepStrictEqual } from 'node:util';
import type { SchemaField } from '../../engine/schema/FieldFactory.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { mergeSchemas } from '../../engine/schema/schemaChanges.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { describeModel } from '../embedders/fieldEmbedder.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { hasSameModel, storesAll } from '../writer/storedEmbedding.js';

/** `changes`, and for each field that is filled by an embedder, the model that this has now. */
export async function withPresentModels(
  { mapping, embedders }: Pick<IndexSnapshot, 'mapping' | 'embedders'>,
  changes: Schema,
): Promise<Schema> {
  let schema = changes;
  for (const [name, field] of Object.entries(mergeSchemas(mapping.schema, changes).fields ?? {})) {
    const { from, embedder: named, model, dimensions } = field;
    if (from === undefined || named === undefined || (dimensions !== undefined && !embedders.has(named))) continue;
    const embedder = await embedders.get(named);
    const isAnother = model !== undefined && model !== embedder.model;
    const found = await describeModel(embedder, isAnother ? changes.fields?.[name]?.dimensions : dimensions);
    schema = mergeSchemas(schema, { fields: { [name]: found } });
  }
  return schema;
}

/** Whether the vectors that a field has under `before` stand for other texts or another model, and must be made anew. */
export function isOutdated(before: Mapping, field: SchemaField): boolean {
  const { from } = field.definition;
  const old = before.field(field.name);
  if (from === undefined || (old && isDeepStrictEqual(old.definition.from, from) && hasSameModel(old, field)))
    return false;
  if (storesAll(before, from)) return true;
  throw new CallaError(
    'BAD_SCHEMA',
    `${shown(field.name)} must be embedded anew, and some of its text is not stored. Load the documents again.`,
  );
}
