import type { Highlight } from '../../grammar/SearchRequest.js';
import type { Document, MatchLocation } from '../../grammar/SearchResult.js';
import { Meter } from '../memory/Meter.js';
import type { SearchMemory } from '../memory/SearchMemory.js';
import { ownCopy, weighText } from '../memory/weigh.js';
import type { Plan } from '../plan/Plan.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Steps } from '../search/runInSlices.js';
import { bestFragments, openingOf } from './bestFragments.js';
import { fragmentHtml } from './fragmentParts.js';
import { markedFields, markedValues } from './markedValues.js';
import { withoutNeedlessCorrections } from './markedWords.js';

/** Beside its text. */
const FRAGMENT_BYTES = 64;
const LOCATION_BYTES = 84;

/** What the hits of one search are marked by, and where what is made of them is charged. */
export interface Marking {
  plan: Plan;
  mapping: Mapping;
  memory: SearchMemory;
}

/**
 * The best fragments of each field, as escaped HTML with `<mark>`. Without `fields`, those of the fields that
 * matched; a named field without a match gives its opening. With 0 `fragments`, every matching value whole.
 */
export function* highlightDocument(
  { plan: searched, mapping, memory }: Marking,
  document: Document,
  { fields, fragments = 1, size = 160 }: Highlight,
): Steps<Record<string, string[]>> {
  const plan = withoutNeedlessCorrections(searched, mapping, document);
  const length = fragments === 0 || size === 0 ? Infinity : size;
  const marks = new Meter(memory, 'highlights');
  const kept = new Meter(memory, 'highlights', true);
  const highlights: [string, string[]][] = [];
  for (const name of fields ?? markedFields(plan, mapping)) {
    const values = yield* markedValues(plan, mapping, document, name, marks);
    const best = yield* bestFragments(values, fragments || Infinity, length);
    if (best.length === 0 && fields !== undefined && values.length > 0) best.push(openingOf(values[0], length));
    const texts: string[] = [];
    for (const fragment of best) {
      const html = yield* fragmentHtml(fragment);
      texts.push(html);
      if (kept.add(FRAGMENT_BYTES + weighText(html))) yield;
    }
    if (texts.length > 0) highlights.push([name, texts]);
    marks.clear();
    yield;
  }
  kept.settle();
  return Object.fromEntries(highlights);
}

/** Where the query's terms matched in a stored document. A position counts from the start of its own value. */
export function* locateMatches(
  { plan: searched, mapping, memory }: Marking,
  document: Document,
): Steps<MatchLocation[]> {
  const plan = withoutNeedlessCorrections(searched, mapping, document);
  const passing = new Meter(memory, 'locations');
  const kept = new Meter(memory, 'locations', true);
  const terms = new Map<string, string>();
  const locations: MatchLocation[] = [];
  for (const field of markedFields(plan, mapping)) {
    for (const { arrayIndex, marks } of yield* markedValues(plan, mapping, document, field, passing)) {
      for (const { term, position, start, end } of marks) {
        if (!terms.has(term)) {
          terms.set(term, ownCopy(term));
          kept.add(weighText(term));
        }
        locations.push({ field, arrayIndex, term: terms.get(term) as string, position, start, end });
        if (kept.add(LOCATION_BYTES)) yield;
      }
    }
    passing.clear();
    yield;
  }
  kept.settle();
  return locations;
}
