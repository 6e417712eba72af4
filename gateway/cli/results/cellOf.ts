import type { Hit } from '../../../grammar/SearchResult.js';
import type { Span } from '../terminal/Cell.js';
import { fieldValue, valueText } from './fieldValue.js';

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
