import { valuesAt } from '../../../engine/schema/dottedNames.js';
import { isRecord } from '../../../grammar/Input.js';
import type { Document, Hit } from '../../../grammar/SearchResult.js';
import type { Span } from '../terminal/Cell.js';
import { printableJson } from '../terminal/output.js';

/** A hit's value under a dotted name: as it is written if the name is a key, else gathered from inside. */
export function fieldValue({ id, fields: document }: Pick<Hit, 'id' | 'fields'>, name: string): unknown {
  if (Object.hasOwn(document, name)) return document[name];
  if (name === '_id') return id;
  const values = valuesAt(document, name);
  return values.length > 1 ? values : values[0];
}

/** The dotted names of a document's values. An array is one value. */
export function namesIn(document: Document, prefix = ''): string[] {
  return Object.entries(document).flatMap(([key, value]) =>
    isRecord(value) ? namesIn(value, `${prefix}${key}.`) : [prefix + key],
  );
}

/** A value as a person would like to read it. */
export function valueText(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value))
    return value.map((item) => (Array.isArray(item) ? printableJson(item) : valueText(item))).join(', ');
  return typeof value === 'object' ? printableJson(value) : String(value);
}

/** A hit's value of a field, with the places that matched marked. */
export function cellOf(hit: Hit, name: string): Span[] {
  const value = fieldValue(hit, name);
  const places = (hit.locations ?? []).filter(({ field }) => field === name).sort((a, b) => a.start - b.start);
  if (places.length === 0) return [{ text: valueText(value) }];

  const spans: Span[] = [];
  let plain = '';
  [value].flat(Number.POSITIVE_INFINITY as 1).forEach((item, index) => {
    const text = valueText(item);
    let at = 0;
    if (plain || spans.length > 0) plain += text && ', ';
    for (const { arrayIndex, start, end } of places) {
      if (arrayIndex !== index || end <= at) continue;
      spans.push({ text: plain + text.slice(at, Math.max(at, start)) });
      spans.push({ text: text.slice(Math.max(at, start), end), marked: true });
      [plain, at] = ['', end];
    }
    plain += text.slice(at);
  });
  return [...spans, { text: plain }];
}
