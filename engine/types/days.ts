// A date without a time is a day of the calendar, which begins at midnight wherever it is looked at from.
import { DAY_MS, type TimeZone } from '../../grammar/time/TimeZone.js';
import { comparePairs, type Pair, type Span } from './Descriptor.js';

/** A day is held as its midnight in UTC with this minor part, which no instant has. */
export const DAY = 0.5;

/** A value as an instant in UTC. */
export function withoutDay(value: Pair): Pair {
  return value[1] === DAY ? [value[0], 0] : value;
}

/** When a value begins in a zone. */
function startIn(zone: TimeZone, major: number, minor: number): Pair {
  return minor === DAY ? [zone.toInstant(major), 0] : [major, minor];
}

/**
 * The values that begin within a span of time, whose ends were read in these zones. Near each end, a day that is held
 * inside the span may begin outside it, or the other way round.
 */
export function spansWithDays(span: Span, lowZone: TimeZone | undefined, highZone: TimeZone | undefined): Span[] {
  const { low, high } = span;
  const nearEnds = [low[0], high[0]].filter(Number.isFinite).flatMap((end) => {
    const midnight = Math.floor(end / DAY_MS) * DAY_MS;
    return [midnight - DAY_MS, midnight, midnight + DAY_MS];
  });
  const spans: Span[] = [];
  let from = low;
  for (const midnight of [...new Set(nearEnds)].sort((a, b) => a - b)) {
    const day: Pair = [midnight, DAY];
    const isHeldInside = comparePairs(low, day) <= 0 && comparePairs(day, high) <= 0;
    const beginsInside =
      (lowZone === undefined || comparePairs(low, startIn(lowZone, ...day)) <= 0) &&
      (highZone === undefined || comparePairs(startIn(highZone, ...day), high) <= 0);
    if (beginsInside && !isHeldInside) spans.push({ low: day, high: day });
    if (isHeldInside && !beginsInside) {
      spans.push({ low: from, high: [midnight, 0] });
      from = [midnight, 1];
    }
  }
  if (comparePairs(from, high) <= 0) spans.push({ low: from, high });
  return spans.sort((a, b) => comparePairs(a.low, b.low));
}
