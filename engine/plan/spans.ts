import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Literal } from '../../grammar/Query.js';
import { dateSpan, LAST_NANOSECOND } from '../../grammar/time/dateSpan.js';
import { comparePairs, type Field, type Pair } from '../schema/Field.js';
import type { Span } from './Plan.js';

export const EVERYTHING: Span = { low: [-Infinity, 0], high: [Infinity, 0] };

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const BOOLEANS = new Map(Object.entries({ false: 0, true: 1, 0: 0, 1: 1 }));

/**
 * The values of a field that a literal stands for, or undefined if it is not of the field's type.
 * A fraction in an integer field gives the empty span between its neighbours, which still serves as a bound.
 */
export function spanOf(field: Field, literal: Literal, context: QueryContext): Span | undefined {
  if (field.type === 'date') {
    const span = dateSpan(literal, context);
    return span && { low: span.first, high: span.last };
  }
  const text = String(literal).trim();
  if (field.type === 'boolean') return only(BOOLEANS.get(text.toLowerCase()));
  const parts = DECIMAL.exec(text);
  if (parts === null || field.type === 'geo') return undefined;
  // No integer field holds a value so large that its digits would matter.
  return field.type === 'integer' && Math.abs(Number(text)) < 2 ** 64 ? integerSpan(parts) : only(Number(text));
}

function only(value: number | undefined): Span | undefined {
  if (value === undefined) return undefined;
  const pair: Pair = [value + 0, 0];
  return { low: pair, high: pair };
}

function integerSpan([, sign, whole, fraction = '', exponent = '0']: RegExpExecArray): Span {
  const digits = (whole + fraction).replace(/^0+/, '');
  const point = digits === '' ? 0 : Math.max(0, digits.length - fraction.length + Number(exponent));
  const floor = BigInt(digits.slice(0, point).padEnd(point, '0'));
  const ceiling = /[1-9]/.test(digits.slice(point)) ? floor + 1n : floor;
  if (sign === '-') return { low: integerPair(-floor), high: integerPair(-ceiling) };
  return { low: integerPair(ceiling), high: integerPair(floor) };
}

function integerPair(integer: bigint): Pair {
  const major = Number(integer);
  return [major, Number(integer - BigInt(major))];
}

/** The nearest value of a field's type above (1) or below (-1) this one. */
export function neighbourOf(field: Field, [major, minor]: Pair, direction: 1 | -1): Pair {
  if (!Number.isFinite(major)) return [major, minor];
  if (field.type === 'number') return [nextDouble(major, direction), 0];
  if (field.type !== 'date') return integerPair(BigInt(major) + BigInt(minor + direction));
  if (minor + direction > LAST_NANOSECOND) return [major + 1, 0];
  return minor + direction < 0 ? [major - 1, LAST_NANOSECOND] : [major, minor + direction];
}

const double = new Float64Array(1);
const doubleBits = new BigInt64Array(double.buffer);

/** The nearest double above (1) or below (-1) a finite one. */
export function nextDouble(value: number, direction: 1 | -1): number {
  if (value === 0) return direction * Number.MIN_VALUE;
  double[0] = value;
  doubleBits[0] += value > 0 === direction > 0 ? 1n : -1n;
  return double[0] + 0;
}

/** The same values as sorted spans that neither overlap nor are empty. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => comparePairs(a.low, b.low))) {
    if (comparePairs(span.low, span.high) > 0) continue;
    const last = merged.at(-1);
    if (last === undefined || comparePairs(span.low, last.high) > 0) merged.push(span);
    else if (comparePairs(span.high, last.high) > 0) merged[merged.length - 1] = { low: last.low, high: span.high };
  }
  return merged;
}
