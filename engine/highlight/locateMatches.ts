import type { Document, MatchLocation } from '../../grammar/SearchResult.js';
import type { Plan } from '../plan/Plan.js';
import type { Mapping } from '../schema/Mapping.js';
import { markedFields, markedValues } from './markedValues.js';

/** Where the query's terms matched in a stored document. A position counts from the start of its own value. */
export function locateMatches(plan: Plan, mapping: Mapping, document: Document): MatchLocation[] {
  return markedFields(plan, mapping).flatMap((field) =>
    markedValues(plan, mapping, document, field).flatMap(({ arrayIndex, marks }) =>
      marks.map(({ term, position, start, end }) => ({ field, arrayIndex, term, position, start, end })),
    ),
  );
}
