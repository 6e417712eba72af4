import type { QueryContext } from '../CompiledRequest.js';
import type { Literal } from '../Query.js';
import { addOnWallClock, type TimeUnit, UNIT_MS, wallClockOf } from './calendar.js';
import { relativeSpan } from './relativeSpan.js';
import { fixedZone, parseOffset, type TimeZone, timeZoneOf } from './TimeZone.js';

/** Milliseconds since 1970, and nanoseconds in that millisecond. */
export type Instant = readonly [milliseconds: number, nanoseconds: number];

/** Both ends are included. */
export interface DateSpan {
  first: Instant;
  last: Instant;
  /** That of its own offset, or else the request's. */
  zone: TimeZone;
}

const ISO_DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9})\d*)?)?)?)? ?(Z|[+-][\d:]+)?)?)?$/i;
const PRECISIONS: TimeUnit[] = ['year', 'month', 'day', 'hour', 'minute', 'second'];
/** The furthest from 1970 that a `Date` goes. */
export const MOST_MS = 8.64e15;
/** Of a millisecond. */
export const LAST_NANOSECOND = 999_999;

/**
 * All the time that a date in a query stands for: `2024-03` is the whole of March, and `10:30` a whole minute.
 * Reads ISO 8601 to any precision, what is told by the clock, as `today` and `now-7d+2h` are, and milliseconds since 1970.
 */
export function dateSpan(literal: Literal, context: Pick<QueryContext, 'now' | 'timeZone'>): DateSpan | undefined {
  const text = String(literal).trim();
  const zone = timeZoneOf(context.timeZone);
  const parts = ISO_DATE.exec(text);
  if (parts !== null) return isoSpan(parts, zone);
  const span = /^-?\d+$/.test(text) ? [Number(text) + 0, Number(text) + 1] : relativeSpan(text, context.now, zone);
  return span && span[0] >= -MOST_MS && span[1] - 1 <= MOST_MS ? spanUntil(span[0], span[1], zone) : undefined;
}

function spanUntil(start: number, end: number, zone: TimeZone): DateSpan {
  return { first: [start, 0], last: [end - 1, LAST_NANOSECOND], zone };
}

function isoSpan(parts: RegExpExecArray, localZone: TimeZone): DateSpan | undefined {
  const given = parts.slice(1, 7).filter((part) => part !== undefined);
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = given.map(Number);
  const midnight = wallClockOf(year, month - 1, day);
  if (new Date(midnight).getUTCMonth() !== month - 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const offset = parts[8] === undefined ? undefined : parseOffset(parts[8]);
  if (parts[8] !== undefined && offset === undefined) return undefined;

  const zone = offset === undefined ? localZone : fixedZone(offset);
  const wallClock = midnight + ((hour * 60 + minute) * 60 + second) * 1000;
  const start = zone.toInstant(wallClock);
  if (parts[7] !== undefined) {
    const at = (nanos: number): Instant => [start + Math.floor(nanos / 1e6), nanos % 1e6];
    return { first: at(Number(parts[7].padEnd(9, '0'))), last: at(Number(parts[7].padEnd(9, '9'))), zone };
  }
  const unit = PRECISIONS[given.length - 1];
  return spanUntil(
    start,
    given.length > 3 ? start + UNIT_MS[unit] : zone.toInstant(addOnWallClock(wallClock, 1, unit)),
    zone,
  );
}

/** Which end of a date's span each bound of a range stands for. */
export const END_OF_SPAN = { gte: 'first', lt: 'first', gt: 'last', lte: 'last' } as const;

/** A literal for just this nanosecond. */
export function instantText([milliseconds, nanoseconds]: Instant): string {
  return new Date(milliseconds).toISOString().replace('Z', `${String(nanoseconds).padStart(6, '0')}Z`);
}

/** An instant in UTC that is spelt to the millisecond stands for all of that. Spelt so, it is its first nanosecond. */
export function toNanoseconds(instant: string): string {
  return instant.replace(/(?<=\.\d{3})Z$/, '000000Z');
}
