import {
  addInterval,
  addOnWallClock,
  floorOnWallClock,
  type Interval,
  nextInterval,
  parseUnit,
  startOfInterval,
  UNIT_MS,
} from './calendar.js';
import { DAY_MS, type TimeZone } from './TimeZone.js';

const RELATIVE = /^(now|today|yesterday)((?:[+-]\d{1,12}[a-z]+){0,8})(?:\/([a-z]+))?$/i;

/** Whether a date field would read this value by the clock. */
export function isRelative(value: unknown): value is string {
  return typeof value === 'string' && /^\s*[nty]/i.test(value) && RELATIVE.test(value.trim());
}

/**
 * From when, and until when, `now`, `today` or `yesterday` lasts, with steps and perhaps a rounding: `now-1d/d`.
 * Undefined for any other text. An end that is past all dates may be NaN.
 */
export function relativeSpan(text: string, now: number, zone: TimeZone): [start: number, end: number] | undefined {
  const parts = RELATIVE.exec(text);
  if (parts === null) return undefined;
  const anchor = parts[1].toLowerCase();
  const steps: Interval[] = anchor === 'yesterday' ? [{ count: -1, unit: 'day' }] : [];
  for (const [, count, name] of parts[2].matchAll(/([+-]\d+)([a-z]+)/gi)) {
    const unit = parseUnit(name);
    if (unit === undefined) return undefined;
    steps.push({ count: Number(count), unit });
  }
  const unit = parts[3] === undefined && anchor !== 'now' ? 'day' : parseUnit(parts[3] ?? 'ms');
  if (unit === undefined) return undefined;
  const whole: Interval = { count: 1, unit };

  if ([...steps, whole].every((step) => UNIT_MS[step.unit] >= DAY_MS)) {
    // On the calendar alone: this time yesterday may be one that the clocks skipped, into today.
    const then = steps.reduce((clock, step) => addOnWallClock(clock, step.count, step.unit), now + zone.offsetAt(now));
    const start = floorOnWallClock(then, whole);
    return [zone.toInstant(start), zone.toInstant(addOnWallClock(start, 1, unit))];
  }
  // A day has no time from which to count hours.
  if (anchor !== 'now') return undefined;
  const instant = steps.reduce((time, step) => addInterval(time, step, zone), now);
  if (unit === 'millisecond' || !Number.isSafeInteger(instant)) return [instant, instant + 1];
  const start = startOfInterval(instant, whole, zone);
  return [start, nextInterval(start, whole, zone)];
}
