import type { Mapping } from '../../engine/schema/Mapping.js';
import { mapDocument } from '../../engine/schema/mapDocument.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';

/** A stored document with `fields` merged into it, mapped anew under the same id. */
export function updatedDocument(
  mapping: Mapping,
  id: string,
  source: string,
  fields: unknown,
): ReturnType<typeof mapDocument> {
  const refuse = (why: string): never => {
    throw new CallaError('BAD_DOCUMENT', `Document ${shown(id)} cannot be updated: ${why}`);
  };
  if (!isPlainObject(fields)) return refuse('its new fields are not an object. Give them as { name: value }.');
  const [unstored] = mapping.unstoredFields;
  if (unstored !== undefined) {
    refuse(`${shown(unstored.name)} is not stored, so its value would be lost. Put the whole document instead.`);
  }
  const document = mapping.revive(source);
  mergeInto(document, fields, '', mapping);
  const mapped = mapDocument(mapping, document, () => `Document ${shown(id)}`, { id });
  if (mapped.document.id !== id) refuse('its id would change. Delete it and put the new document in one batch.');
  return mapped;
}

/** Objects are merged, since their members are the fields. Arrays and points are values, and are replaced. */
function mergeInto(target: Document, fields: Document, path: string, mapping: Mapping): void {
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const old = Object.hasOwn(target, key) ? target[key] : undefined;
    const parent = old === undefined ? parentOf(target, key) : undefined;
    if (parent !== undefined) {
      mergeInto(target[parent] as Document, { [key.slice(parent.length + 1)]: value }, `${path}${parent}.`, mapping);
    } else if (isPlainObject(old) && isPlainObject(value) && mapping.field(path + key) === undefined) {
      mergeInto(old, value, `${path}${key}.`, mapping);
    } else {
      Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
    }
  }
}

/** The member of `object` that a dotted name leads into. */
function parentOf(object: Document, name: string): string | undefined {
  return Object.keys(object).find((key) => name.startsWith(`${key}.`) && isPlainObject(object[key]));
}
