import type { Highlight } from '../../grammar/SearchRequest.js';
import type { Document, MatchLocation } from '../../grammar/SearchResult.js';
import type { Plan } from '../plan/Plan.js';
import type { Mapping } from '../schema/Mapping.js';
import { bestFragments, openingOf } from './bestFragments.js';
import { fragmentHtml } from './fragmentParts.js';
import { markedFields, markedValues } from './markedValues.js';

/**
 * The best fragments of each field, as escaped HTML with `<mark>`. Without `fields`, those of the fields that
 * matched; a named field without a match gives its opening. With 0 `fragments`, every matching value whole.
 */
export function highlightDocument(
  plan: Plan,
  mapping: Mapping,
  document: Document,
  { fields, fragments = 1, size = 160 }: Highlight,
): Record<string, string[]> {
  const length = fragments === 0 || size === 0 ? Infinity : size;
  const highlights: [string, string[]][] = [];
  for (const name of fields ?? markedFields(plan, mapping)) {
    const values = markedValues(plan, mapping, document, name);
    const best = bestFragments(values, fragments || Infinity, length);
    if (best.length === 0 && fields !== undefined && values.length > 0) best.push(openingOf(values[0], length));
    if (best.length > 0) highlights.push([name, best.map(fragmentHtml)]);
  }
  return Object.fromEntries(highlights);
}

/** Where the query's terms matched in a stored document. A position counts from the start of its own value. */
export function locateMatches(plan: Plan, mapping: Mapping, document: Document): MatchLocation[] {
  return markedFields(plan, mapping).flatMap((field) =>
    markedValues(plan, mapping, document, field).flatMap(({ arrayIndex, marks }) =>
      marks.map(({ term, position, start, end }) => ({ field, arrayIndex, term, position, start, end })),
    ),
  );
}
