import { BadInput, shown } from '../../grammar/Input.js';
import { dateSpan } from '../../grammar/time/dateSpan.js';
import type { Pair } from './Descriptor.js';
import { DAY } from './days.js';

type DateReader = (text: string) => Pair | undefined;
type Part = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'fraction' | 'half' | 'offset' | 'weekday';

const MONTH_NAMES = 'january february march april may june july august september october november december'.split(' ');

/** How many digits of nanoseconds follow one unit. */
const EPOCH_UNITS = new Map([
  ['epochSeconds', 9],
  ['epochMillis', 6],
  ['epochMicros', 3],
  ['epochNanos', 0],
]);

/** For each run of pattern letters, the part of a date that it stands for, and how that is written. */
const LETTERS: [letters: RegExp, part: Part, written: string][] = [
  [/^yyyy$/, 'year', '\\d{4}'],
  [/^yy$/, 'year', '\\d\\d'],
  [/^MM?$/, 'month', '\\d\\d?'],
  [/^MMMM?$/, 'month', '[a-z]{3,9}'],
  [/^dd?$/, 'day', '\\d\\d?'],
  [/^(HH?|hh?)$/, 'hour', '\\d\\d?'],
  [/^mm?$/, 'minute', '\\d\\d?'],
  [/^ss?$/, 'second', '\\d\\d?'],
  [/^S+$/, 'fraction', '\\d{1,9}'],
  [/^a$/, 'half', '[ap]m'],
  [/^(X+|Z+|z)$/, 'offset', 'z|utc|gmt|[+-]\\d\\d(?::?\\d\\d)?'],
  [/^E+$/, 'weekday', '[a-z]{3,9}'],
];

/**
 * Throws `BadInput` for a bad format. Luxon and date-fns cannot stand in: they drop what follows the millisecond, and
 * refuse names cut short, such as `Sept`.
 */
export function formatReader(format: string): DateReader {
  const digits = EPOCH_UNITS.get(format);
  if (digits === undefined) return patternReader(format);
  return (text) => {
    const [, whole, fraction = ''] = /^(-?\d{1,21})(?:\.(\d+))?$/.exec(text) ?? [];
    if (whole === undefined) return undefined;
    const nanos = BigInt(whole + fraction.padEnd(digits, '0').slice(0, digits));
    const rest = ((nanos % 1_000_000n) + 1_000_000n) % 1_000_000n;
    return [Number((nanos - rest) / 1_000_000n), Number(rest)];
  };
}

function patternReader(format: string): DateReader {
  const parts: Part[] = [];
  const pieces = format.match(/'[^']*'|([a-zA-Z])\1*| +|./gs) ?? [];
  const isLetters = (piece = ''): boolean => /^[a-zA-SU-Z]/.test(piece);
  const source = pieces.map((piece, i) => {
    if (piece[0] === ' ') return '\\s{1,9}';
    if (!isLetters(piece)) return (piece.replace(/^'(.*)'$/s, '$1') || "'").replace(/[^\w]/g, '\\$&');
    const [, part, written] = LETTERS.find(([letters]) => letters.test(piece)) ?? [];
    if (part === undefined || parts.includes(part)) {
      throw badFormat(format, `${part ? 'repeats' : 'has the unknown letters'} "${piece}"`);
    }
    parts.push(part);
    // With nothing between two numbers, only a fixed width tells where one ends.
    const packed = piece.length === 2 && [pieces[i - 1], pieces[i + 1]].some((next) => /^[yMdHhms]/.test(next ?? ''));
    return `(?<${part}>${packed && written === '\\d\\d?' ? '\\d\\d' : written})`;
  });
  if (!parts.includes('year')) throw badFormat(format, 'has no year');
  if (parts.includes('day') && !parts.includes('month')) throw badFormat(format, 'has a day but no month (MM)');
  if (pieces.some((piece) => piece[0] === 'h') && !parts.includes('half')) {
    throw badFormat(format, 'has a 12-hour clock (h) without am or pm (a); H counts to 24');
  }
  const pattern = new RegExp(`^${source.join('')}$`, 'i');
  const isDay = !parts.some((part) => ['hour', 'minute', 'second', 'fraction', 'offset'].includes(part));
  return (text) => {
    const found = pattern.exec(text)?.groups;
    const start = found && dateSpan(toIso(found), { now: 0, timeZone: 'UTC' })?.first;
    return start && isDay ? [start[0], DAY] : start;
  };
}

/** Whatever is out of range stays so, for the ISO reader to refuse. */
function toIso(found: Partial<Record<Part, string>>): string {
  const { year = '', month = '1', day = '1', minute = '0', second = '0', fraction = '0', half, offset = '' } = found;
  const two = (digits: string | number): string => String(digits).padStart(2, '0');
  const century = year.length === 4 ? '' : Number(year) < 69 ? '20' : '19';
  const monthNumber = /\d/.test(month)
    ? month
    : MONTH_NAMES.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  let hour = Number(found.hour ?? 0);
  if (half !== undefined) hour = hour > 12 ? 99 : (hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
  const time = `${two(hour)}:${two(minute)}:${two(second)}.${fraction}${/\d/.test(offset) ? offset : 'Z'}`;
  return `${century}${year}-${two(monthNumber)}-${two(day)}T${time}`;
}

function badFormat(format: string, fault: string): BadInput {
  const examples = `"dd/MM/yyyy HH:mm:ss", or one of ${[...EPOCH_UNITS.keys()].join(', ')}`;
  return new BadInput(`is ${shown(format)}, which ${fault}. Write a pattern such as ${examples}.`);
}
