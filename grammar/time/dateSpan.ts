import type { QueryContext } from '../CompiledRequest.js';
import type { Literal } from '../Query.js';
import { addInterval, addOnWallClock, parseUnit, type TimeUnit, UNIT_MS, wallClockOf } from './calendar.js';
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
/** Of a millisecond. */
export const LAST_NANOSECOND = 999_999;

/**
 * All the time that a date in a query stands for: `2024-03` is the whole of March, and `10:30` a whole minute.
 * Reads ISO 8601 to any precision, `now` with steps such as `now-7d+2h`, and milliseconds since 1970.
 */
export function dateSpan(literal: Literal, context: Pick<QueryContext, 'now' | 'timeZone'>): DateSpan | undefined {
  const text = String(literal).trim();
  const zone = timeZoneOf(context.timeZone);
  const parts = ISO_DATE.exec(text);
  if (parts !== null) return isoSpan(parts, zone);
  const instant = /^-?\d+$/.test(text) ? Number(text) : relativeInstant(text, context.now, zone);
  return Math.abs(instant) <= 8.64e15 ? spanUntil(instant + 0, instant + 1, zone) : undefined;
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

/** NaN unless the text is `now` and steps from it. */
function relativeInstant(text: string, now: number, zone: TimeZone): number {
  if (!/^now(?:[+-]\d{1,12}[a-z]+){0,8}$/i.test(text)) return Number.NaN;
  let instant = now;
  for (const [, count, name] of text.matchAll(/([+-]\d+)([a-z]+)/gi)) {
    const unit = parseUnit(name);
    if (unit === undefined) return Number.NaN;
    instant = addInterval(instant, { count: Number(count), unit }, zone);
  }
  return instant;
}
