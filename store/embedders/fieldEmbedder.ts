import type { SchemaField } from '../../engine/schema/FieldFactory.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { FieldDefinition } from '../../engine/schema/Schema.js';
import { TYPES } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Embedder } from './Embedder.js';
import type { Embedders } from './Embedders.js';

/** Any text shows how long a model's vectors are. */
const SAMPLE = 'dimensions';

const REMEDY = 'Use that model again, or embed all documents anew: calla reindex NAME, or index.reindex().';

/** The embedder that a field names. Refused unless its model is the one that the index has recorded. */
export async function embedderOf({ name, definition }: SchemaField, embedders: Embedders): Promise<Embedder> {
  const { model, embedder: named = '' } = definition;
  const embedder = await embedders.get(named);
  if (model === undefined || model === embedder.model) return embedder;
  throw new CallaError(
    'BAD_CONFIG',
    `${shown(name)} holds vectors of the model ${shown(model)}, and the embedder ${shown(named)} is ${shown(embedder.model)}. ${REMEDY}`,
  );
}

/** Throws unless the field can hold what its embedder has made. */
export function checkFit({ name, definition, read }: SchemaField, vector: Float32Array): Float32Array {
  if (read(vector) !== undefined) return vector;
  throw new CallaError(
    'EMBEDDER_FAILED',
    `The embedder ${shown(definition.embedder)} does not suit ${shown(name)}: its vector ${TYPES.vector.misfit(vector, name, definition)}`,
  );
}

/** The vector of a search's text. Undefined unless the field has an embedder. */
export async function embedText(
  field: SchemaField | undefined,
  embedders: Embedders,
  text: string,
): Promise<number[] | undefined> {
  if (field?.definition.embedder === undefined) return undefined;
  const vector = await (await embedderOf(field, embedders)).query(text);
  return Array.from(field.definition.dimensions === undefined ? vector : checkFit(field, vector));
}

/** What a field records of its embedder. */
export async function describeModel(embedder: Embedder, dimensions?: number): Promise<FieldDefinition> {
  return { type: 'vector', model: embedder.model, dimensions: dimensions ?? (await embedder.query(SAMPLE)).length };
}

/** Records the model, and any dimensions that were left out, of each field whose embedder is at hand. */
export async function withModels(mapping: Mapping, embedders: Embedders): Promise<Mapping> {
  let settled = mapping;
  for (const field of mapping.embeddedFields) {
    const { model, dimensions, embedder = '' } = field.definition;
    if (dimensions !== undefined && (model !== undefined || !embedders.has(embedder))) continue;
    const found = await describeModel(await embedderOf(field, embedders), dimensions);
    settled = settled.update({ fields: { [field.name]: found } });
  }
  return settled;
}
