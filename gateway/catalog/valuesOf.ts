import { isNoValue, valuesAt } from '../../engine/schema/valuesAt.js';
import type { Document } from '../../grammar/SearchResult.js';

/** The values of a document's field, with lists flattened. `isValue` picks out lists such as `[lon, lat]` that are one. */
export function valuesOf(document: Document, field: string, isValue?: (list: unknown[]) => boolean): unknown[] {
  const flatten = (value: unknown): unknown[] =>
    Array.isArray(value) && !isValue?.(value) ? value.flatMap(flatten) : [value];
  return valuesAt(document, field)
    .flatMap(flatten)
    .filter((value) => !isNoValue(value));
}
