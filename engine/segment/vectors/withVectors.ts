// A document is stored without its vectors. These put them back, for whoever asks for them or writes it anew.
import { isRecord } from '../../../grammar/Input.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { DESCEND, isWithin, rewriteDocument } from '../../schema/dottedNames.js';
import type { Mapping } from '../../schema/Mapping.js';
import type { MappedDocument } from '../../schema/mapDocument.js';
import { VECTOR } from '../../types/vector.js';
import type { DocId, Segment } from '../Segment.js';

type Named = [name: string, vector: Float32Array];

/** The JSON of each document with its vectors, in the order asked. */
export function wholeSources(segment: Segment, docs: readonly DocId[]): string[] {
  const sources = segment.sources(docs);
  const names = segment.vectorFields;
  return names.length === 0 ? sources : sources.map((source, i) => joined(source, vectorsOf(segment, docs[i], names)));
}

export function wholeSource({ source, fields }: MappedDocument): string {
  const own = fields.filter(({ field }) => field.space !== undefined);
  return joined(
    source,
    own.map(({ field, values }): Named => [field.name, values[0] as Float32Array]),
  );
}

export function addVectors(document: Document, segment: Segment, doc: DocId, names: readonly string[]): void {
  for (const [name, vector] of vectorsOf(segment, doc, names)) place(document, name, VECTOR.show(vector));
}

/** A whole document as a hit shows it. */
export function withoutVectors(document: Document, { vectorFields }: Pick<Mapping, 'vectorFields'>): Document {
  if (vectorFields.length === 0) return document;
  return rewriteDocument(document, (name, value) => {
    const vector = vectorFields.find((field) => isWithin(field.name, name));
    return vector === undefined ? value : vector.name === name ? undefined : isRecord(value) ? DESCEND : value;
  });
}

export function vectorOf(segment: Segment, doc: DocId, name: string): Float32Array | undefined {
  const vectors = segment.field(name)?.vectors;
  const ordinal = vectors?.ordinalOf(doc) ?? -1;
  return ordinal < 0 ? undefined : vectors?.vector(ordinal);
}

function vectorsOf(segment: Segment, doc: DocId, names: readonly string[]): Named[] {
  return names.flatMap((name): Named[] => {
    const vector = vectorOf(segment, doc, name);
    return vector === undefined ? [] : [[name, vector]];
  });
}

function joined(source: string, vectors: readonly Named[]): string {
  if (vectors.length === 0) return source;
  const document: Document = JSON.parse(source);
  for (const [name, vector] of vectors) place(document, name, VECTOR.show(vector));
  return JSON.stringify(document);
}

/** A dotted name leads into objects, which are made where they are missing. Past anything else it stays one key. */
function place(object: Document, name: string, value: unknown): void {
  const dot = name.indexOf('.');
  const key = name.slice(0, dot);
  if (dot >= 0 && !Object.hasOwn(object, key)) set(object, key, {});
  if (dot >= 0 && isRecord(object[key])) place(object[key], name.slice(dot + 1), value);
  else set(object, name, value);
}

/** Any name may be a field's, `__proto__` too. */
function set(object: Document, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
