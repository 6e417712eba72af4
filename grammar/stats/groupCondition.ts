import { allOf } from '../lql/conditions.js';
import type { Literal, Query } from '../Query.js';
import { nextInterval, parseInterval } from '../time/calendar.js';
import { MOST_MS, toNanoseconds } from '../time/dateSpan.js';
import { type TimeZone, timeZoneOf } from '../time/TimeZone.js';
import { nextMultiple } from './multiples.js';
import type { Grouping } from './Stats.js';

/**
 * What finds the documents of a row of a table, among the matches of the search that made it in `timeZone`.
 * `fields` tells a date, which then stands for its nanosecond, from a string that looks so. It also tells a field of
 * mixed values, and text without a column, whose groups are its words.
 */
export function groupCondition(
  by: readonly (string | Grouping)[],
  row: readonly unknown[],
  timeZone: string = 'UTC',
  fields: readonly { name: string; type: string; column?: boolean }[] = [],
): Query {
  const zone = timeZoneOf(timeZone);
  const conditions = by.map((key, i): Query => {
    const group: Grouping = typeof key === 'string' ? { field: key } : key;
    const { type, column } = fields.find(({ name }) => name === group.field) ?? {};
    const value = row[i];
    if (type === 'text' && column === false && value !== null)
      return { type: 'equals', field: group.field, value: String(value) };
    if (group.interval === undefined)
      return conditionOf(group, type === 'date' && typeof value === 'string' ? toNanoseconds(value) : value, zone);
    return type === 'text' && value === null ? inNoBin(group) : conditionOf(group, value, zone);
  });
  return conditions.length === 0 ? { type: 'all' } : allOf(conditions);
}

/** The bins of a mixed field hold values of one type, so a document that has only others is in none. */
function inNoBin({ field, interval }: Grouping): Query {
  const least = parseInterval(String(interval)) === undefined ? -Number.MAX_VALUE : '0000-01-01';
  return { type: 'bool', mustNot: [{ type: 'range', field, gte: least }] };
}

function conditionOf({ field, interval }: Grouping, value: unknown, zone: TimeZone): Query {
  if (value === null) return { type: 'bool', mustNot: [{ type: 'exists', field }] };
  if (interval === undefined) {
    return {
      type: 'equals',
      field,
      value: typeof value === 'bigint' ? String(value) : (value as Literal),
      whole: true,
    };
  }
  if (typeof value !== 'string') return inBin(field, Number(value), Number(interval));
  const start = Date.parse(value);
  const step = parseInterval(String(interval));
  const end = step === undefined ? endOfWidth(start, Number(interval)) : nextInterval(start, step, zone);
  // A year that four digits cannot spell is past all dates, and bounds nothing.
  const bound = (instant: number): string | undefined =>
    [step && local(instant, zone), new Date(instant).toISOString()].find((text) => /^\d/.test(text ?? ''));
  return { type: 'range', field, gte: bound(start), lt: bound(end) };
}

/** A bin may be too narrow for a second number, or end past the greatest. */
function inBin(field: string, start: number, width: number): Query {
  const end = nextMultiple(start, width);
  if (start + width === start || end <= start) return { type: 'range', field, gte: start, lte: start };
  return { type: 'range', field, gte: start, lt: Number.isFinite(end) ? end : undefined };
}

/** A bin holds at least a millisecond. One that is wider than all time is cut to it, and still ends or starts in 1970. */
function endOfWidth(start: number, milliseconds: number): number {
  return Math.min(start < 0 ? 0 : MOST_MS, start + Math.ceil(milliseconds));
}

/**
 * With the zone's offset, by which a date without a time begins at the same midnight as it did for its bin. An offset
 * with seconds is rounded so that midnight comes no sooner.
 */
function local(instant: number, zone: TimeZone): string {
  const offset = Math.floor(zone.offsetAt(instant) / 60_000) * 60_000;
  const suffix = offset === 0 ? 'Z' : (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return new Date(instant + offset).toISOString().replace(/(\.000)?Z$/, suffix);
}
