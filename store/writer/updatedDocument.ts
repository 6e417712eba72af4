import type { Mapping } from '../../engine/schema/Mapping.js';
import { mapDocument } from '../../engine/schema/mapDocument.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { copyOf } from '../Write.js';

const PLACE = /^(0|[1-9]\d*)$/;
const BRACKETED_PLACES = /\[(\d+)\](?=[.[]|$)/g;

/** A stored document with `fields` merged into it, mapped anew under the same id. */
export function updatedDocument(
  mapping: Mapping,
  id: string,
  source: string,
  fields: unknown,
): ReturnType<typeof mapDocument> {
  const where = (): string => `Document ${shown(id)}`;
  const document = mergedDocument(mapping, id, mapping.revive(source), fields);
  const mapped = mapDocument(mapping, document, where, { id });
  if (mapped.document.id === id) return mapped;
  throw refusal(where, 'its id would change. Delete it and put the new document in one batch.');
}

/** Merges `fields` into `document`, and returns it. */
export function mergedDocument(mapping: Mapping, id: string, document: Document, fields: unknown): Document {
  const where = (): string => `Document ${shown(id)}`;
  checkUpdate(mapping, fields, where);
  new Update(mapping, where).merge(document, fields, '');
  return document;
}

/** Refuses an update that no document could take. */
export function checkUpdate(mapping: Mapping, fields: unknown, where: () => string): asserts fields is Document {
  if (!isPlainObject(fields)) throw refusal(where, 'the new fields are not an object. Give them as { name: value }.');
  const [unstored] = mapping.unstoredFields;
  if (unstored === undefined) return;
  throw refusal(
    where,
    `${shown(unstored.name)} is not stored, so its value would be lost. Put the whole document instead.`,
  );
}

/**
 * Objects are merged, since their members are the fields. Arrays and points are values, and are replaced. A dotted name
 * leads into objects by key and into arrays by place. Each `path` is a field's name so far, which has no places in it.
 */
class Update {
  constructor(
    private readonly mapping: Mapping,
    private readonly where: () => string,
  ) {}

  merge(target: Document, fields: Document, path: string): void {
    for (const [key, value] of Object.entries(fields)) if (value !== undefined) this.set(target, key, value, path);
  }

  private set(target: Document, key: string, value: unknown, path: string): void {
    const old = Object.hasOwn(target, key) ? target[key] : undefined;
    const parent = parentOf(target, key, old !== undefined);
    if (parent === undefined) {
      if (old === undefined) {
        this.refuseBrackets(path + key);
        this.refuseMissingList(path + key);
      }
      const merged = this.merged(old, value, path + key);
      Object.defineProperty(target, key, { value: merged, enumerable: true, writable: true, configurable: true });
    } else {
      // A key that spells the element's name would go on holding the older value.
      delete target[key];
      this.setInside(target[parent], key.slice(parent.length + 1), value, path + parent);
    }
  }

  private setInside(holder: unknown, key: string, value: unknown, path: string): void {
    if (isPlainObject(holder)) {
      this.set(holder, key, value, `${path}.`);
      return;
    }
    if (!Array.isArray(holder)) {
      throw refusal(
        this.where,
        `an element of ${shown(path)} is ${shown(holder)}, which has no ${shown(key)}. Set it whole.`,
      );
    }
    const [place, ...rest] = key.split('.');
    if (!PLACE.test(place) || Number(place) >= holder.length) {
      const fault = `${shown(path)} is a list of ${holder.length}, and has no element ${shown(place)}.`;
      throw refusal(this.where, `${fault} Name one by its place, from 0, or give the whole list.`);
    }
    const at = Number(place);
    if (rest.length > 0) this.setInside(holder[at], rest.join('.'), value, path);
    else holder[at] = this.merged(holder[at], value, path);
  }

  /** What is given is copied, since a later name may lead into it, and other documents may be given it too. */
  private merged(old: unknown, value: unknown, path: string): unknown {
    if (!isPlainObject(old) || !isPlainObject(value) || this.mapping.field(path) !== undefined) return copyOf(value);
    this.merge(old, value, `${path}.`);
    return old;
  }

  /** `sizes.0`, where other documents have `sizes`, names an element and not a new field. */
  private refuseMissingList(name: string): void {
    const steps = name.split('.');
    const first = steps.findIndex((step) => PLACE.test(step));
    if (first < 1 || this.mapping.field(name) !== undefined) return;
    const list = steps.slice(0, first).join('.');
    if (!this.mayBeList(list)) return;
    throw refusal(this.where, `it has no list ${shown(list)}, so ${shown(name)} names nothing. Give the whole list.`);
  }

  /** `sizes[0]` is meant as an element too. As a new field, it would leave the list as it was. */
  private refuseBrackets(name: string): void {
    const first = name.search(BRACKETED_PLACES);
    if (first < 1 || this.mapping.field(name) !== undefined || !this.mayBeList(name.slice(0, first))) return;
    const dotted = name.replace(BRACKETED_PLACES, '.$1');
    throw refusal(this.where, `${shown(name)} names nothing. For an element, write ${shown(dotted)}.`);
  }

  private mayBeList(list: string): boolean {
    return this.mapping.fields.some(
      ({ name }) =>
        name === list || (name.startsWith(`${list}.`) && !PLACE.test(name.slice(list.length + 1).split('.')[0])),
    );
  }
}

/** The member of `object` that a dotted name leads into. Only an element comes before a key that `isTaken`. */
function parentOf(object: Document, name: string, isTaken: boolean): string | undefined {
  return Object.keys(object).find((key) => {
    if (!name.startsWith(`${key}.`)) return false;
    if (!Array.isArray(object[key])) return !isTaken && isPlainObject(object[key]);
    return !isTaken || PLACE.test(name.slice(key.length + 1).split('.')[0]);
  });
}

function refusal(where: () => string, why: string): CallaError {
  return new CallaError('BAD_DOCUMENT', `${where()} cannot be updated: ${why}`);
}
