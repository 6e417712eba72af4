import { CallaError } from '../CallaError.js';
import { shown } from '../Input.js';

export const DAY_MS = 86_400_000;

/** A wall-clock time is written as the milliseconds since 1970 that it would be in UTC. */
export interface TimeZone {
  /** The milliseconds by which the wall clock is ahead of UTC at an instant. */
  offsetAt(instant: number): number;
  /** When the clock shows this. A repeated time gives its first instant; a skipped one moves on by the skip. */
  toInstant(wallClock: number): number;
}

const MOST_ZONES = 1000;
const MOST_DAYS = 50_000;
const zones = new Map<string, TimeZone>();

/** The zone with an IANA name such as `Europe/Paris`, or a fixed offset such as `+05:30`. Else `BAD_QUERY`. */
export function timeZoneOf(name: string): TimeZone {
  let zone = zones.get(name);
  if (zone === undefined) {
    const offset = parseOffset(name);
    zone = offset === undefined ? new NamedZone(name) : fixedZone(offset);
    if (zones.size >= MOST_ZONES) zones.clear();
    zones.set(name, zone);
  }
  return zone;
}

/** `Z`, `UTC`, `+02`, `-0530` or `+05:30`, in milliseconds. */
export function parseOffset(text: string): number | undefined {
  if (/^(z|utc)$/i.test(text)) return 0;
  const parts = /^([+-])([01]\d|2[0-3])(?::?([0-5]\d))?$/.exec(text);
  return parts ? Number(`${parts[1]}1`) * (Number(parts[2]) * 60 + Number(parts[3] ?? 0)) * 60_000 : undefined;
}

export function fixedZone(offset: number): TimeZone {
  return { offsetAt: () => offset, toInstant: (wallClock) => wallClock - offset };
}

/** The offset at the start of a UTC day, and when it changes to the one at the day's end. */
interface Day {
  before: number;
  change: number;
  after: number;
}

class NamedZone implements TimeZone {
  private readonly format: Intl.DateTimeFormat;
  /** Asking Intl takes microseconds, and a histogram asks for every document. */
  private readonly days = new Map<number, Day>();

  constructor(timeZone: string) {
    try {
      this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    } catch (cause) {
      const remedy = 'Use a name such as "Europe/Paris", or an offset such as "+05:30".';
      throw new CallaError('BAD_QUERY', `${shown(timeZone)} is not a time zone. ${remedy}`, { cause });
    }
  }

  offsetAt(instant: number): number {
    const number = Math.floor(instant / DAY_MS);
    let day = this.days.get(number);
    if (day === undefined) {
      if (this.days.size >= MOST_DAYS) this.days.clear();
      day = this.readDay(number * DAY_MS);
      this.days.set(number, day);
    }
    return instant < day.change ? day.before : day.after;
  }

  toInstant(wallClock: number): number {
    const before = this.offsetAt(wallClock - DAY_MS);
    if (this.offsetAt(wallClock - before) === before) return wallClock - before;
    const after = this.offsetAt(wallClock + DAY_MS);
    return this.offsetAt(wallClock - after) === after ? wallClock - after : wallClock - before;
  }

  private readDay(start: number): Day {
    let [low, change] = [start, start + DAY_MS];
    const [before, after] = [this.readOffset(low), this.readOffset(change)];
    while (before !== after && change - low > 1) {
      const middle = Math.floor((low + change) / 2);
      if (this.readOffset(middle) === before) low = middle;
      else change = middle;
    }
    return { before, change, after };
  }

  private readOffset(instant: number): number {
    if (!(Math.abs(instant) <= 8.64e15)) return 0;
    const parts = /GMT([+−-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.format.format(instant));
    if (parts === null) return 0;
    const seconds = Number(parts[2]) * 3600 + Number(parts[3]) * 60 + Number(parts[4] ?? 0);
    return (parts[1] === '+' ? seconds : 0 - seconds) * 1000;
  }
}
