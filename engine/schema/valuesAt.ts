import { isRecord } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { asJson, isWithin } from './rewriteDocument.js';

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
