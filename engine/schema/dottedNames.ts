import { isRecord } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';

/** What a document holds at a dotted name, however it is nested. A list at that name is one item of the result. */
export function valuesAt(document: Document, name: string): unknown[] {
  const found: unknown[] = [];
  const search = (value: unknown, rest: string): void => {
    if (Array.isArray(value)) for (const item of value) search(asJson(item), rest);
    if (!isRecord(value)) return;
    for (const key of Object.keys(value)) {
      if (!isWithin(rest, key)) continue;
      const member = asJson(value[key]);
      if (key !== rest) search(member, rest.slice(key.length + 1));
      else if (!isNoValue(member)) found.push(member);
    }
  };
  search(document, name);
  return found;
}

export function isNoValue(value: unknown): boolean {
  return value === null || value === undefined || value === '';
}

/** The values of a document's field, with lists flattened. `isValue` picks out lists such as `[lon, lat]` that are one. */
export function valuesOf(document: Document, field: string, isValue?: (list: unknown[]) => boolean): unknown[] {
  const flatten = (value: unknown): unknown[] =>
    Array.isArray(value) && !isValue?.(value) ? value.flatMap(flatten) : [value];
  return valuesAt(document, field)
    .flatMap(flatten)
    .filter((value) => !isNoValue(value));
}

/** Asks for an object or a list to be rewritten member by member. Any other value is dropped. */
export const DESCEND = Symbol('descend');

/** Gives what to put in place of the value at a dotted name: a value, `DESCEND`, or undefined for nothing. */
export type Rewrite = (name: string, value: unknown) => unknown;

/** A changed copy of a document. An object or a list that the change has emptied is dropped. */
export function rewriteDocument(document: Document, rewrite: Rewrite): Document {
  return rewriteObject(document, '', rewrite) ?? {};
}

function rewriteObject(object: Document, prefix: string, rewrite: Rewrite): Document | undefined {
  let copy: Document | undefined;
  for (const key of Object.keys(object)) {
    const value = rewriteValue(object[key], prefix + key, rewrite);
    if (value === undefined) continue;
    copy ??= {};
    if (key !== '__proto__') copy[key] = value;
    else Object.defineProperty(copy, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return copy;
}

/** What takes the place of one value of a document, or undefined for nothing. */
export function rewriteValue(given: unknown, name: string, rewrite: Rewrite): unknown {
  const value = asJson(given);
  const result = rewrite(name, value);
  if (result !== DESCEND) return result;
  if (isRecord(value)) return rewriteObject(value, `${name}.`, rewrite);
  if (!Array.isArray(value)) return undefined;
  const items = value.map((item) => rewriteValue(item ?? null, name, rewrite)).filter((item) => item !== undefined);
  return items.length > 0 ? items : undefined;
}

/** What `JSON.stringify` would write for a value: a `Date` becomes its string. */
export function asJson(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !('toJSON' in value)) return value;
  // An invalid Date would become null, and be lost without a word.
  return typeof value.toJSON === 'function' ? (value.toJSON() ?? value) : value;
}

/** Whether a value is an object or a list with something in it. */
export function hasMembers(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : isRecord(value) && Object.keys(value).length > 0;
}

/** Whether `name` is `parent`, or the dotted name of something inside it. */
export function isWithin(name: string, parent: string): boolean {
  return name.startsWith(parent) && (name.length === parent.length || name[parent.length] === '.');
}

/** A document cut down to the named fields, in its own shape and order. `maker` takes `maker.city` with it. */
export function pickFields(document: Document, names: readonly string[]): Document {
  return rewriteDocument(document, (name, value) => {
    if (names.some((wanted) => isWithin(name, wanted))) return value;
    return names.some((wanted) => isWithin(wanted, name)) ? DESCEND : undefined;
  });
}
