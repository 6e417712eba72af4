import { isWithin } from '../../engine/schema/dottedNames.js';
import { embeddedText } from '../../engine/schema/embeddedText.js';
import type { SchemaField } from '../../engine/schema/FieldFactory.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import { vectorOf } from '../../engine/segment/vectors/withVectors.js';
import { findDocument, type IndexSnapshot, shardOf } from '../IndexSnapshot.js';

/** What one version of a document has for a field that is filled by an embedder. */
export interface Embedding {
  /** Unknown if a part of it was not stored. */
  text: string | undefined;
  vector: Float32Array | undefined;
}

/** `place` is that of the field among `embeddedFields`. */
export function embeddingIn({ texts, fields }: MappedDocument, { name }: SchemaField, place: number): Embedding {
  const vector = fields.find(({ field }) => field.name === name)?.values[0];
  return { text: texts?.[place], vector: vector as Float32Array | undefined };
}

/** That of the live document with this id, if the snapshot has its vectors from the model of `field`. */
export function storedEmbedding(
  { mapping, shards }: IndexSnapshot,
  field: SchemaField,
  id: string,
): Embedding | undefined {
  const old = mapping.field(field.name);
  const from = old?.definition.from;
  if (old === undefined || from === undefined || !hasSameModel(old, field)) return undefined;
  const views = shards[shardOf(id, shards.length)];
  const [view, doc] = findDocument(views, id) ?? [];
  if (view === undefined || doc === undefined) return undefined;
  const { segment } = views[view];
  const text = storesAll(mapping, from) ? embeddedText(JSON.parse(segment.sources([doc])[0]), from) : undefined;
  return { text, vector: vectorOf(segment, doc, field.name) };
}

/** Whether the vectors of `old` may stay in `next`. A field that has recorded no model takes any. */
export function hasSameModel({ definition: old }: SchemaField, { definition: next }: SchemaField): boolean {
  return old.dimensions === next.dimensions && (old.model ?? next.model) === next.model;
}

export function storesAll({ unstoredFields }: Mapping, from: readonly string[]): boolean {
  return !unstoredFields.some(({ name }) => from.some((source) => isWithin(name, source) || isWithin(source, name)));
}
