import { allOf } from '../lql/conditions.js';
import type { Literal, Query } from '../Query.js';
import { nextInterval, parseInterval } from '../time/calendar.js';
import { type TimeZone, timeZoneOf } from '../time/TimeZone.js';
import { nextMultiple } from './multiples.js';
import type { Grouping } from './Stats.js';

/**
 * What finds the documents of a row of a table, among the matches of the search that made it in `timeZone`.
 * A date stands for its whole millisecond, unless `fields` tells that it is one, and not a string that looks so.
 */
export function groupCondition(
  by: readonly (string | Grouping)[],
  row: readonly unknown[],
  timeZone: string = 'UTC',
  fields: readonly { name: string; type: string }[] = [],
): Query {
  const zone = timeZoneOf(timeZone);
  const conditions = by.map((key, i) => {
    const group: Grouping = typeof key === 'string' ? { field: key } : key;
    const isInstant =
      group.interval === undefined && fields.some(({ name, type }) => name === group.field && type === 'date');
    return conditionOf(group, isInstant ? toNanoseconds(row[i]) : row[i], zone);
  });
  return conditions.length === 0 ? { type: 'all' } : allOf(conditions);
}

const toNanoseconds = (date: unknown): unknown =>
  typeof date === 'string' ? date.replace(/(?<=\.\d{3})Z$/, '000000Z') : date;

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
  if (typeof value !== 'string')
    return { type: 'range', field, gte: Number(value), lt: nextMultiple(Number(value), Number(interval)) };
  const start = Date.parse(value);
  const step = parseInterval(String(interval));
  const end = step === undefined ? Math.ceil(start + Number(interval)) : nextInterval(start, step, zone);
  const bound = (instant: number): string =>
    step === undefined ? new Date(instant).toISOString() : local(instant, zone);
  return { type: 'range', field, gte: bound(start), lt: bound(end) };
}

/** With the zone's offset, by which a date without a time begins at the same midnight as it did for its bin. */
function local(instant: number, zone: TimeZone): string {
  const offset = Math.trunc(zone.offsetAt(instant) / 60_000) * 60_000;
  const suffix = offset === 0 ? 'Z' : (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return new Date(instant + offset).toISOString().replace(/(\.000)?Z$/, suffix);
}
