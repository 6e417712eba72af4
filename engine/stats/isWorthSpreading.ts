import type { Grouping, NamedStats } from '../../grammar/stats/Stats.js';
import { parseInterval, UNIT_MS } from '../../grammar/time/calendar.js';
import type { Segment } from '../segment/Segment.js';
import { termsCountedBy } from './termsCountedBy.js';

/** So many groups cross to another thread and merge in a millisecond or two. */
const FEW_GROUPS = 2048;
/** Beyond those, a group costs about as much to send and merge as this many matches do to read. */
const MATCHES_PER_GROUP = 1000;

/** Whether other threads would save more than their partials cost, to judge by the largest segment. */
export function isWorthSpreading(stats: NamedStats, largest: Segment, matches: number, matchesAll: boolean): boolean {
  if (matchesAll && termsCountedBy(stats, largest) !== undefined) return false;
  const groups = stats.by.reduce((product, grouping) => product * keysIn(largest, grouping), 1);
  return groups <= Math.max(FEW_GROUPS, matches / MATCHES_PER_GROUP);
}

/** A guess, which takes numbers to be whole. */
function keysIn(segment: Segment, { field: name, interval = 1 }: Grouping): number {
  const field = name === '_id' ? segment.ids : segment.field(name);
  const dictionary = field?.column === undefined ? field?.terms : field.column.dictionary;
  if (field?.column === undefined || dictionary !== undefined) return dictionary?.size ?? 1;
  const step = parseInterval(String(interval));
  const [least, greatest] = field.column.bounds;
  return 1 + (greatest - least) / (step === undefined ? Number(interval) : step.count * UNIT_MS[step.unit]);
}
