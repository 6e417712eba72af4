import type { Document } from '../../grammar/SearchResult.js';
import type { Mapping } from './Mapping.js';
import { DESCEND, hasMembers, rewriteDocument } from './rewriteDocument.js';
import { valuesAt } from './valuesAt.js';

/** What is kept of a document, as plain JSON: less what is unstored or ignored, and with its virtual fields. */
export function storedDocument(mapping: Mapping, document: Document): Document {
  const { composites } = mapping.factory;
  const stored = rewriteDocument(document, (name, value) => {
    const field = mapping.field(name);
    if (field?.stored === false) return undefined;
    if (typeof value === 'object' && hasMembers(value)) {
      return field?.type === 'geo' && !mapping.dynamic ? JSON.parse(stringify(value)) : DESCEND;
    }
    if (field === undefined && !mapping.dynamic && name !== mapping.idField && !composites.names(name))
      return undefined;
    if (typeof value !== 'bigint') return value;
    return field?.type === 'number' || Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  });
  const absent = mapping.virtualFields.filter(
    (field) => field.stored && valuesAt(stored, field.name).flat().length === 0,
  );
  if (absent.length === 0) return stored;
  return { ...stored, ...Object.fromEntries(absent.map(({ name, definition }) => [name, definition.constant])) };
}

/** A stored document with the integers that JSON had to hold as strings made bigints again. */
export function reviveIntegers(mapping: Mapping, document: Document): Document {
  return rewriteDocument(document, (name, value) => {
    if (typeof value !== 'string') return hasMembers(value) ? DESCEND : value;
    const isInteger = mapping.field(name)?.type === 'integer' && /^-?\d+$/.test(value);
    return isInteger && !Number.isSafeInteger(Number(value)) ? BigInt(value) : value;
  });
}

/** JSON with each bigint as a string. */
export function stringify(value: unknown): string {
  return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? String(member) : member));
}
