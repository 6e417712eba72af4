import { oneOrList, string } from '../../grammar/Input.js';
import { wallClockOf } from '../../grammar/time/calendar.js';
import { dateSpan, LAST_NANOSECOND } from '../../grammar/time/dateSpan.js';
import type { Pair, PairType } from './Descriptor.js';
import { formatReader } from './dateFormat.js';
import { DAY } from './days.js';

const IN_UTC = { now: 0, timeZone: 'UTC' };
/** What `toISOString` writes, and so most logs. `Date.parse` reads it several times faster. */
const TIMESTAMP = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{3})?Z$/;
const FIRST_MS = wallClockOf(1, 0, 1);
const END_MS = wallClockOf(10_000, 0, 1);

/** The major is milliseconds since 1970, and the minor is nanoseconds in that millisecond, or `DAY`. */
export const DATE: PairType = {
  indexedAs: 'pairs',
  family: 'date',
  uses: ['order', 'figures', 'intervals', 'time'],
  settings: { format: oneOrList(string) },
  read: readDate,
  readerFor: ({ format }) => (format ? readerOfFormats([format].flat()) : undefined),
  misfit: (_, name, { format = [] }) =>
    `is not a date of the years 1 to 9999 in ${[format, 'ISO 8601'].flat().join(' or ')}. ` +
    `Correct the value, or in the schema give ${name} a "format" or declare it as a keyword.`,
  span(literal, context) {
    const span = dateSpan(literal, context);
    return span && { low: span.first, high: span.last, zone: span.zone };
  },
  expected: 'a date such as 2024-03-01 or now-7d',
  minors: [0, LAST_NANOSECOND],
  neighbour([major, minor], direction) {
    if (minor + direction > LAST_NANOSECOND) return [major + 1, 0];
    return minor + direction < 0 ? [major - 1, LAST_NANOSECOND] : [major, minor + direction];
  },
  show: ([major, minor]) =>
    new Date(major).toISOString().replace('Z', minor <= DAY ? 'Z' : `${String(minor).padStart(6, '0')}Z`),
};

/** Reads dates by each of `formats` in turn, and then as any date field does. */
function readerOfFormats(formats: readonly string[]): PairType['read'] {
  const readers = formats.map(formatReader);
  return (value) => {
    for (const read of readers) {
      const date = withinCalendar(read(String(value).trim()));
      if (date !== undefined) return date;
    }
    // A number that its format does not fit is a mistake, not milliseconds.
    return typeof value === 'string' ? readDate(value) : undefined;
  };
}

/**
 * A date as a document gives it: ISO 8601, in UTC unless it has an offset, or a number of milliseconds since 1970.
 * As in a query, four digits are a year. A date that names a span stands for the start of it.
 */
function readDate(value: unknown): Pair | undefined {
  if (typeof value === 'string') {
    if (TIMESTAMP.test(value)) {
      const date = new Date(value);
      // It would carry the 30th of February into March.
      return date.getUTCDate() === Number(value.slice(8, 10)) ? withinCalendar([date.getTime(), 0]) : undefined;
    }
    if (!/^\s*\d{4}(-|\s*$)/.test(value)) return undefined;
  } else if (typeof value !== 'number' || !Number.isInteger(value)) return undefined;
  const start = withinCalendar(dateSpan(value, IN_UTC)?.first);
  return start && /^\s*\d{4}(-\d\d){0,2}\s*$/.test(String(value)) ? [start[0], DAY] : start;
}

/** The date, if it is in the years 1 to 9999. */
function withinCalendar(date: Pair | undefined): Pair | undefined {
  return date !== undefined && date[0] >= FIRST_MS && date[0] < END_MS ? date : undefined;
}
