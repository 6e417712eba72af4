import type { Literal } from '../../grammar/Query.js';
import { only, type Pair, type PairType, type Span } from './Descriptor.js';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const WHOLE = /^([+-]?\d{1,400})(\.0*)?$/;
const FALSE: Pair = [0, 0];
const TRUE: Pair = [1, 0];
const BOOLEAN_LITERALS = new Map(Object.entries({ false: FALSE, true: TRUE, 0: FALSE, 1: TRUE }));

/** The major is the number, never -0. */
export const NUMBER: PairType = {
  indexedAs: 'pairs',
  family: 'number',
  uses: ['order', 'figures', 'intervals', 'boosts'],
  read: readNumber,
  misfit: (value, name) =>
    /^\s*[+-]?\d+\s*$/.test(String(value))
      ? `would lose digits there. Declare ${name} as an integer or a keyword in the schema.`
      : `is not a number. ${correctOr('keyword', name)}`,
  span: (literal) => (decimalOf(literal) ? only([Number(literal) + 0, 0]) : undefined),
  expected: 'a number',
  neighbour: ([major], direction) => [nextDouble(major, direction), 0],
  // In an alias, a field of numbers may hold the exact integers of some members.
  show: (pair) => (pair[1] === 0 ? pair[0] : INTEGER.show(pair)),
};

/** 64 bits. The major is the nearest double, and the minor is the rest. */
export const INTEGER: PairType = {
  ...NUMBER,
  widensTo: 'number',
  read: readInteger,
  misfit(value, name) {
    if (Number.isInteger(value)) return 'may have lost digits already. Give it as a string or a bigint.';
    if (readNumber(value) && /[.e]/i.test(String(value))) return `is not a whole number. ${correctOr('number', name)}`;
    return `is not a 64-bit whole number. ${correctOr('keyword', name)}`;
  },
  span(literal, context) {
    const parts = decimalOf(literal);
    // No integer field holds a value so large that its digits would matter.
    return parts && Math.abs(Number(literal)) < 2 ** 64 ? integerSpan(parts) : NUMBER.span(literal, context);
  },
  neighbour: ([major, minor], direction) => integerPair(BigInt(major) + BigInt(minor + direction)),
  show: ([major, minor]) => (Number.isSafeInteger(major) ? major : BigInt(major) + BigInt(minor)),
};

/** The major is 0 or 1. */
export const BOOLEAN: PairType = {
  indexedAs: 'pairs',
  family: 'boolean',
  uses: ['order', 'figures', 'boosts'],
  mostValues: 2,
  read(value) {
    const plain = typeof value === 'string' ? value.trim().toLowerCase() : value;
    return plain === true || plain === 'true' ? TRUE : plain === false || plain === 'false' ? FALSE : undefined;
  },
  misfit: (_, name) => `is neither true nor false. ${correctOr('keyword', name)}`,
  span: (literal) => only(BOOLEAN_LITERALS.get(String(literal).trim().toLowerCase())),
  expected: 'true or false',
  neighbour: INTEGER.neighbour,
  show: ([major]) => major === 1,
};

const correctOr = (type: string, name: string) => `Correct the value, or declare ${name} as a ${type} in the schema.`;
const decimalOf = (literal: Literal) => DECIMAL.exec(String(literal).trim());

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
  return typeof value === 'bigint' && BigInt.asIntN(64, value) === value ? integerPair(value) : undefined;
}

/** A fraction gives the empty span between its neighbours, which still serves as a bound. */
function integerSpan([, sign, whole, fraction = '', exponent = '0']: RegExpExecArray): Span {
  const digits = (whole + fraction).replace(/^0+/, '');
  const point = digits === '' ? 0 : Math.max(0, digits.length - fraction.length + Number(exponent));
  const floor = BigInt(digits.slice(0, point).padEnd(point, '0'));
  const ceiling = /[1-9]/.test(digits.slice(point)) ? floor + 1n : floor;
  if (sign === '-') return { low: integerPair(-floor), high: integerPair(-ceiling) };
  return { low: integerPair(ceiling), high: integerPair(floor) };
}

export function integerPair(integer: bigint): Pair {
  const major = Number(integer);
  return [major, Number(integer - BigInt(major))];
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
