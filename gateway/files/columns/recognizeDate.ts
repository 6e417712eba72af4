import { MONTH_NAMES } from '../../../engine/types/dateFormat.js';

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

/** Reads a date, with or without a time: `2024-03-04`, `Jun 12 1998`, `4.3.2024 17:30`, `3/4/24 5:30 PM`. */
export function recognizeDate(text: string): DateReadings | undefined {
  if (text.length < 6 || text.length > 48) return undefined;
  const clock = TIME.exec(text);
  const time = clock ? readTime(clock) : { iso: '', format: '' };
  const match = time && DAY.exec(clock ? text.slice(0, clock.index) : text);
  if (!time || !match) return undefined;
  const [, first, gap, second, nextGap, third] = match;
  const isName = (part: string) => part > '9999';
  const hasName = isName(first) || isName(second);
  if (!hasName && (gap !== nextGap || gap === ' ')) return undefined;

  const reading = (year: string, month: string, day: string, tokens: string[]): DateReading | undefined => {
    const date = isoDate(year, month, day);
    if (!date) return undefined;
    const iso = date + time.iso;
    return { iso, format: iso === text ? undefined : tokens[0] + gap + tokens[1] + nextGap + tokens[2] + time.format };
  };
  const either = (only: DateReading | undefined) => only && { dmy: only, mdy: only, hasShortYear };
  const monthToken = hasName ? 'MMM' : 'M';
  const startsWithYear = /^\d{4}$/.test(first);
  const hasShortYear = !startsWithYear && third.length === 2;
  if (startsWithYear)
    return third.length > 2 ? undefined : either(reading(first, second, third, ['yyyy', monthToken, 'd']));
  // With dots or dashes, three short numbers are more often a version or a code.
  if (third.length !== 4 && !(hasShortYear && (hasName || gap === '/'))) return undefined;

  const year = hasShortYear ? String(FIRST_SHORT_YEAR + ((Number(third) + 2000 - FIRST_SHORT_YEAR) % 100)) : third;
  const yearToken = hasShortYear ? 'yy' : 'yyyy';
  const dmy = reading(year, second, first, ['d', monthToken, yearToken]);
  const mdy = reading(year, first, second, [monthToken, 'd', yearToken]);
  if (hasName) return either(dmy ?? mdy);
  return dmy || mdy ? { dmy, mdy, hasShortYear } : undefined;
}

function isoDate(year: string, monthText: string, day: string): string | undefined {
  const month = Number(monthText) || MONTH_NAMES.findIndex((name) => name.startsWith(monthText.toLowerCase())) + 1;
  // The calendar repeats every 400 years, which keeps `Date.UTC` from taking the year 50 for 1950.
  const daysInMonth = new Date(Date.UTC(Number(year) + 400, month, 0)).getUTCDate();
  const exists = Number(year) >= 1 && month >= 1 && month <= 12 && Number(day) >= 1 && Number(day) <= daysInMonth;
  return exists && day.length <= 2 ? `${year}-${twoDigits(month)}-${twoDigits(day)}` : undefined;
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
