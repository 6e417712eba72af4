import type { Point } from '../../grammar/Query.js';
import type { NumericType, Pair } from './Field.js';
import { readDate } from './readDate.js';
import { readPoint } from './readPoint.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const WHOLE = /^([+-]?\d{1,400})(\.0*)?$/;
const FALSE: Pair = [0, 0];
const TRUE: Pair = [1, 0];

/** Each reads a value as its type, and gives undefined if that would lose something. */
export const PAIR_READERS: Readonly<Record<NumericType, (value: unknown) => Pair | undefined>> = {
  number: readNumber,
  integer: readInteger,
  boolean: readBoolean,
  date: readDate,
  geo: readPoint,
};

export function readPair(type: NumericType, value: unknown): Pair | undefined {
  return PAIR_READERS[type](value);
}

/** A pair as the library gives it: a date as ISO 8601 in UTC, an integer past 2^53 as a bigint. */
export function pairToValue(type: NumericType, [major, minor]: Pair): number | bigint | boolean | string | Point {
  switch (type) {
    case 'number':
      return major;
    case 'integer':
      return Number.isSafeInteger(major) ? major : BigInt(major) + BigInt(minor);
    case 'boolean':
      return major === 1;
    case 'date':
      return new Date(major).toISOString().replace('Z', minor === 0 ? 'Z' : `${String(minor).padStart(6, '0')}Z`);
    case 'geo':
      return { lat: major, lon: minor };
  }
}

/** A value as a text or keyword field holds it. */
export function readString(value: unknown): string | undefined {
  if (typeof value === 'string') return value.toWellFormed();
  return typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value) ? String(value) : undefined;
}

function readNumber(value: unknown): Pair | undefined {
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number') return Number.isFinite(value) ? [value + 0, 0] : undefined;
  if (typeof value !== 'string' && typeof value !== 'bigint') return undefined;
  const text = String(value).trim();
  const number = DECIMAL.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) return undefined;
  const whole = Math.abs(number) > Number.MAX_SAFE_INTEGER ? WHOLE.exec(text)?.[1] : undefined;
  return whole === undefined || holdsDigits(number, BigInt(whole)) ? [number + 0, 0] : undefined;
}

/** Whether a double is `whole` exactly, or prints as it. */
function holdsDigits(number: number, whole: bigint): boolean {
  const significant = (digits: string): string => digits.replace(/e.*|\./g, '').replace(/0+$/, '');
  return BigInt(number) === whole || significant(number.toExponential()) === significant(String(whole));
}

function readInteger(value: unknown): Pair | undefined {
  // A number past 2^53 may have been rounded before it came here.
  if (typeof value === 'number') return Number.isSafeInteger(value) ? [value + 0, 0] : undefined;
  if (typeof value === 'string') {
    const digits = WHOLE.exec(value.trim())?.[1];
    return digits === undefined ? undefined : readInteger(digits.length < 16 ? Number(digits) : BigInt(digits));
  }
  if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) return undefined;
  const major = Number(value);
  return [major, Number(value - BigInt(major))];
}

function readBoolean(value: unknown): Pair | undefined {
  const plain = typeof value === 'string' ? value.trim().toLowerCase() : value;
  return plain === true || plain === 'true' ? TRUE : plain === false || plain === 'false' ? FALSE : undefined;
}
