import { LRUCache } from 'lru-cache';
import { formatReader } from '../../../engine/types/dateFormat.js';

/** Whether `03/04/2024` starts with its day or its month. */
export type DateOrder = 'dmy' | 'mdy';

export interface DateReading {
  iso: string;
  /** The pattern that a schema needs to read the text as it stands. Absent for ISO 8601. */
  format?: string;
}

export interface DateReadings extends Record<DateOrder, DateReading | undefined> {
  hasShortYear?: boolean;
}

const TIME = /(,? |T)(\d\d?):(\d\d)(?::(\d\d)(\.\d{1,9})?)?(?:( ?)([AP]M))?(?:( ?)(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?$/i;
const DAY = /^(\d{1,4}|[a-z]{3,9})([-/. ]|\. )(\d\d?|[a-z]{3,9})([-/. ]|[,.] )(\d{1,4})$/i;
/** As POSIX reads two digits: 69 is 1969, and 68 is 2068. */
export const FIRST_SHORT_YEAR = 1969;

/** Days recur down a column, and trying a pattern costs far more than looking one up. */
const days = new LRUCache<string, Partial<DateReadings>>({ max: 1 << 16, memoMethod: recognizeDay });
const readers = new LRUCache<string, ReturnType<typeof formatReader>>({ max: 64, memoMethod: formatReader });

/** The ways to read a date, with or without a time: `2024-03-04`, `Jun 12 1998`, `4.3.2024 17:30`, `3/4/24 5:30 PM`. */
export function recognizeDate(text: string): DateReadings | undefined {
  if (text.length < 6 || text.length > 48) return undefined;
  const clock = TIME.exec(text);
  const time = clock ? readTime(clock) : { iso: '', format: '' };
  const day = text.slice(0, clock?.index);
  if (!time || !DAY.test(day)) return undefined;
  const { dmy, mdy, hasShortYear } = days.memo(day);
  const withTime = ({ iso, format }: DateReading): DateReading => ({
    iso: iso + time.iso,
    format: iso + time.iso === text ? undefined : format + time.format,
  });
  return (dmy || mdy) && { dmy: dmy && withTime(dmy), mdy: mdy && withTime(mdy), hasShortYear };
}

/** Whether text that is no date was meant as one, as `2024-02-30` was. */
export function isShapedLikeDate(text: string): boolean {
  return /^(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})([ T]\d\d?:|$)/.test(text);
}

/** Tries the patterns that the text's shape allows, with the reader that a schema's `format` gets. */
function recognizeDay(text: string): Partial<DateReadings> {
  const [, first, gap, , nextGap, third] = DAY.exec(text) ?? [];
  const hasName = /[a-z]/i.test(text);
  const startsWithYear = /^\d{4}$/.test(first);
  const hasShortYear = !startsWithYear && third.length === 2;
  // With dots or dashes, three short numbers are more often a version or a code.
  if (!hasName && (gap !== nextGap || gap === ' ' || (hasShortYear && gap !== '/'))) return {};
  const reading = (a: string, b: string, c: string): DateReading | undefined => {
    const format = a + gap + b + nextGap + c;
    const date = readers.memo(format)(text);
    const iso = date && new Date(date[0]).toISOString().slice(0, 10);
    return iso && iso >= '0001' ? { iso, format } : undefined;
  };
  const [month, year] = [hasName ? 'MMM' : 'M', hasShortYear ? 'yy' : 'yyyy'];
  const dmy = startsWithYear ? reading(year, month, 'd') : reading('d', month, year);
  const mdy = startsWithYear ? dmy : reading(month, 'd', year);
  return hasName ? { dmy: dmy ?? mdy, mdy: dmy ?? mdy, hasShortYear } : { dmy, mdy, hasShortYear };
}

function readTime(clock: RegExpExecArray): { iso: string; format: string } | undefined {
  const [, gap, hours, minutes, seconds, fraction = '', halfGap, half, zoneGap, zone] = clock;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const offset = !zone
    ? ''
    : /^[a-z]/i.test(zone)
      ? 'Z'
      : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  return {
    iso: `T${twoDigits(hour)}:${minutes}:${seconds ?? '00'}${fraction}${offset}`,
    format: [
      /t/i.test(gap) ? "'T'" : gap,
      half ? 'h:mm' : 'H:mm',
      seconds ? ':ss' : '',
      fraction ? '.S' : '',
      half ? `${halfGap}a` : '',
      zone ? `${zoneGap}X` : '',
    ].join(''),
  };
}

const twoDigits = (value: number | string): string => String(value).padStart(2, '0');
