import { DAY_MS, type TimeZone } from './TimeZone.js';

export type TimeUnit = 'millisecond' | 'second' | 'minute' | 'hour' | 'day' | 'week' | 'month' | 'quarter' | 'year';

export interface Interval {
  count: number;
  unit: TimeUnit;
}

/** Exact up to an hour; above that, the mean length. */
export const UNIT_MS: Readonly<Record<TimeUnit, number>> = {
  millisecond: 1,
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: DAY_MS,
  week: 7 * DAY_MS,
  month: 30.436875 * DAY_MS,
  quarter: 91.310625 * DAY_MS,
  year: 365.2425 * DAY_MS,
};

export const MONTHS_IN: Partial<Record<TimeUnit, number>> = { month: 1, quarter: 3, year: 12 };
const FIRST_MONDAY = 4 * DAY_MS;

const SHORT_NAMES = new Map<string, TimeUnit>([
  ['ms', 'millisecond'],
  ['s', 'second'],
  ['m', 'minute'],
  ['min', 'minute'],
  ['h', 'hour'],
  ['d', 'day'],
  ['w', 'week'],
  ['mo', 'month'],
  ['q', 'quarter'],
  ['y', 'year'],
]);

/** `d`, `day` or `days`. Case matters only in `m`, a minute, and `M`, a month. */
export function parseUnit(name: string): TimeUnit | undefined {
  if (name === 'M') return 'month';
  const lower = name.toLowerCase();
  const singular = lower.replace(/s$/, '');
  return SHORT_NAMES.get(lower) ?? (Object.hasOwn(UNIT_MS, singular) ? (singular as TimeUnit) : undefined);
}

/** `month`, `1d`, `90m`, `2 weeks`. */
export function parseInterval(text: string): Interval | undefined {
  const parts = /^(\d{1,9})? ?([a-z]+)$/i.exec(text);
  const unit = parts && parseUnit(parts[2]);
  const count = Number(parts?.[1] ?? 1);
  return unit && count > 0 && count * UNIT_MS[unit] <= 10_000 * UNIT_MS.year ? { count, unit } : undefined;
}

export const AN_INTERVAL = 'a number above 0, or a step of time such as "day", "month" or "6h"';

/** Whether a histogram or a bin can step by this. */
export function isInterval(value: unknown): value is string | number {
  if (typeof value === 'string' && parseInterval(value) !== undefined) return true;
  return (typeof value === 'string' || typeof value === 'number') && Number(value) > 0 && Number(value) < Infinity;
}

/** The wall-clock time at which a date begins. Months count from 0, and what overflows is carried. */
export function wallClockOf(year: number, month: number, day: number): number {
  // Date.UTC would read the years below 100 as 1900 and after.
  return new Date(0).setUTCFullYear(year, month, day);
}

/** Steps of a day or more keep the time of day, and a step to a shorter month stops at its last day. */
export function addInterval(instant: number, { count, unit }: Interval, zone: TimeZone): number {
  if (UNIT_MS[unit] < DAY_MS) return instant + count * UNIT_MS[unit];
  return zone.toInstant(addOnWallClock(instant + zone.offsetAt(instant), count, unit));
}

export function addOnWallClock(wallClock: number, count: number, unit: TimeUnit): number {
  const months = MONTHS_IN[unit];
  if (months === undefined) return wallClock + count * UNIT_MS[unit];
  const date = new Date(wallClock);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + count * months];
  const midnight = Math.min(wallClockOf(year, month, date.getUTCDate()), wallClockOf(year, month + 1, 0));
  return midnight + modulo(wallClock, DAY_MS);
}

/** The start of the histogram bucket that holds an instant. Buckets count from 1970, and weeks start on Monday. */
export function startOfInterval(instant: number, interval: Interval, zone: TimeZone): number {
  const offset = zone.offsetAt(instant);
  const wallClock = floorOnWallClock(instant + offset, interval);
  // An hour that the clock shows twice is two buckets.
  const short = interval.count * UNIT_MS[interval.unit] <= UNIT_MS.hour;
  if (short && zone.offsetAt(wallClock - offset) === offset) return wallClock - offset;
  return Math.min(instant, zone.toInstant(wallClock));
}

/** The start of the bucket after the one that begins at `start`. */
export function nextInterval(start: number, interval: Interval, zone: TimeZone): number {
  const length = interval.count * UNIT_MS[interval.unit];
  // Probing in half steps cannot jump over a bucket that a change of the clocks made shorter.
  const step = Math.ceil(length / 2);
  for (let probe = start + step; ; probe += step) {
    const next = startOfInterval(probe, interval, zone);
    if (!(next <= start)) return next;
  }
}

export function floorOnWallClock(wallClock: number, { count, unit }: Interval): number {
  const months = MONTHS_IN[unit];
  if (months === undefined) {
    return wallClock - modulo(wallClock - (unit === 'week' ? FIRST_MONDAY : 0), count * UNIT_MS[unit]);
  }
  const date = new Date(wallClock);
  const month = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  return wallClockOf(1970, month - modulo(month, count * months), 1);
}

function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** `500ms`, `1.5h` or `30 days`, in milliseconds. Months and years have their mean lengths. */
export function parseDuration(text: string): number | undefined {
  const parts = /^(\d{1,15}(?:\.\d+)?) ?([a-z]+)$/i.exec(text.trim());
  const unit = parts && parseUnit(parts[2]);
  return parts && unit ? Number(parts[1]) * UNIT_MS[unit] : undefined;
}
