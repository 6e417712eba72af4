import type { NamedStats } from '../../grammar/stats/Stats.js';
import type { Segment, Terms } from '../segment/Segment.js';

/** Walking this many terms is one step. */
const MOST_TERMS = 4096;

/**
 * The dictionary that knows the table of a whole segment, if there is one: for a count by one keyword, each group is
 * a term, and its count is the length of its postings.
 */
export function termsCountedBy({ by, figures }: NamedStats, segment: Segment): Terms | undefined {
  if (by.length !== 1 || figures.some(({ field }) => field !== undefined)) return undefined;
  const { terms, column } = segment.field(by[0].field) ?? {};
  return column?.single && column.dictionary === terms && terms && terms.size <= MOST_TERMS ? terms : undefined;
}
