import type { Document } from '../../grammar/SearchResult.js';
import { serves } from '../types/fieldTypes.js';
import { POINT_KEYS } from '../types/geo.js';
import { DESCEND, hasMembers, type Rewrite, rewriteDocument, rewriteValue, valuesAt } from './dottedNames.js';
import type { Mapping } from './Mapping.js';

/** The JSON to store for a document that cannot be stored as it is. `json` is the text that it was parsed from. */
export function storedJson(mapping: Mapping, document: Document, json: string | undefined): string {
  if (json === undefined || json.includes('\\') || !json.isWellFormed() || mapping.virtualFields.length > 0) {
    return JSON.stringify(storedDocument(mapping, document));
  }
  // The text had no escape, so its strings need none, and looking for them is most of what JSON.stringify costs.
  const rewrite = keeping(mapping);
  let text = '';
  let opening = '{"';
  for (const key of Object.keys(document)) {
    const value = rewriteValue(document[key], key, rewrite);
    if (value === undefined) continue;
    text += typeof value === 'string' ? `${opening}${key}":"${value}"` : `${opening}${key}":${JSON.stringify(value)}`;
    opening = ',"';
  }
  return `${text || '{'}}`;
}

/** What is kept of a document, as plain JSON: less its vectors and what is unstored or ignored, and with its virtual fields. */
function storedDocument(mapping: Mapping, document: Document): Document {
  const stored = rewriteDocument(document, keeping(mapping));
  const absent = mapping.virtualFields.filter(
    (field) => field.stored && valuesAt(stored, field.name).flat().length === 0,
  );
  if (absent.length === 0) return stored;
  return { ...stored, ...Object.fromEntries(absent.map(({ name, definition }) => [name, definition.constant])) };
}

function keeping(mapping: Mapping): Rewrite {
  return (name, value) => {
    const field = mapping.field(name);
    if (field?.stored === false || field?.space !== undefined) return undefined;
    if (typeof value === 'object' && hasMembers(value)) return DESCEND;
    if (field === undefined && !mapping.dynamic && !isKnown(mapping, name)) {
      // Only `null`, `[]` and `{}` are objects here: no value, but in a place that the schema knows.
      return typeof value === 'object' && parentsOf(mapping).has(name) ? value : undefined;
    }
    if (typeof value !== 'bigint') return value;
    return field?.type === 'number' || Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  };
}

/** Whether a name that is no field still has a use: as the id, a composite's source, or part of a point. */
function isKnown(mapping: Mapping, name: string): boolean {
  if (name === mapping.idField || mapping.factory.composites.names(name)) return true;
  const dot = name.lastIndexOf('.');
  return dot >= 0 && POINT_KEYS.has(name.slice(dot + 1)) && serves(mapping.field(name.slice(0, dot)), 'places');
}

const parentsByMapping = new WeakMap<Mapping, Set<string>>();

/** The names of the objects that hold stored fields: `maker` for `maker.city`. */
function parentsOf(mapping: Mapping): Set<string> {
  let parents = parentsByMapping.get(mapping);
  if (parents === undefined) {
    parents = new Set();
    for (const { name, stored } of mapping.fields) {
      if (stored) for (const dot of name.matchAll(/\./g)) parents.add(name.slice(0, dot.index));
    }
    parentsByMapping.set(mapping, parents);
  }
  return parents;
}
