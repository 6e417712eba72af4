import { wallClockOf } from '../../grammar/time/calendar.js';
import { dateSpan } from '../../grammar/time/dateSpan.js';
import type { Pair } from './Field.js';

const IN_UTC = { now: 0, timeZone: 'UTC' };
/** What `toISOString` writes, and so most logs. `Date.parse` reads it several times faster. */
const TIMESTAMP = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{3})?Z$/;
const FIRST_MS = wallClockOf(1, 0, 1);
const END_MS = wallClockOf(10_000, 0, 1);

/**
 * A date as a document gives it: ISO 8601, in UTC unless it has an offset, or a number of milliseconds since 1970.
 * As in a query, four digits are a year. A date that names a span stands for the start of it.
 */
export function readDate(value: unknown): Pair | undefined {
  if (typeof value === 'string') {
    if (TIMESTAMP.test(value)) {
      const date = new Date(value);
      // It would carry the 30th of February into March.
      return date.getUTCDate() === Number(value.slice(8, 10)) ? withinCalendar([date.getTime(), 0]) : undefined;
    }
    return /^\s*\d{4}(-|\s*$)/.test(value) ? withinCalendar(dateSpan(value, IN_UTC)?.first) : undefined;
  }
  if (typeof value !== 'number' || !Number.isInteger(value)) return undefined;
  return withinCalendar(dateSpan(value, IN_UTC)?.first);
}

/** The date, if it is in the years 1 to 9999. */
export function withinCalendar(date: Pair | undefined): Pair | undefined {
  return date !== undefined && date[0] >= FIRST_MS && date[0] < END_MS ? date : undefined;
}
