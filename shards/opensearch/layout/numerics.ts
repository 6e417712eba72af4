import { comparePairs, type Pair, type Span } from '../../../engine/types/Descriptor.js';
import { DATE } from '../../../engine/types/date.js';
import type { Dsl } from '../replies.js';
import { LONG_MAX, pairToText } from './columns.js';
import type { Numeric } from './Layout.js';

const NONE = { match_none: {} };
const NANOS_PER_MS = 1_000_000;
export const DATE_MAJOR = '(double) v.toInstant().toEpochMilli()';
export const BOOLEAN_MAJOR = '(v ? 1.0 : 0.0)';

export function doubles(path: string): Numeric {
  return {
    major: '(double) v',
    term: ([major, minor]) => (minor === 0 ? major : undefined),
    within({ low, high }) {
      if (low[0] === Infinity || high[0] === -Infinity) return NONE;
      const range: Dsl = {};
      if (low[0] > -Infinity) range[low[1] > 0 ? 'gt' : 'gte'] = low[0];
      if (high[0] < Infinity) range[high[1] >= 0 ? 'lte' : 'lt'] = high[0];
      return { range: { [path]: range } };
    },
  };
}

/** OpenSearch refuses a bound that the type cannot hold. */
export function integers(path: string, bits: number): Numeric {
  const most = 2n ** BigInt(bits - 1) - 1n;
  const bounds = (range: Span) => wholeBounds(range, wholeOfInteger, -most - 1n, most);
  return {
    major: '(double) v',
    term: (value) => bounds({ low: value, high: value })?.gte,
    within: (range) => rangeOrNone(path, bounds(range)),
  };
}

export function booleans(path: string): Numeric {
  return {
    major: BOOLEAN_MAJOR,
    within(range) {
      const bounds = wholeBounds(range, wholeOfInteger, 0n, 1n);
      return bounds === undefined ? NONE : { terms: { [path]: [bounds.gte === 1n, bounds.lte === 1n] } };
    },
  };
}

/** Dates to the millisecond. A range that splits one needs `exactPath`, where the same dates are `pairToText`. */
export function dates(path: string, exactPath?: string): Numeric {
  const wholeOf = ([ms, nanos]: Pair): Whole => ({ floor: BigInt(Math.floor(ms)), exact: nanos === 0 && ms % 1 === 0 });
  return {
    major: DATE_MAJOR,
    within(range) {
      const { low, high } = range;
      const startsMs = low[1] === 0 || !Number.isFinite(low[0]);
      const endsMs = high[1] >= NANOS_PER_MS - 1 || !Number.isFinite(high[0]);
      if (exactPath === undefined || (startsMs && endsMs)) {
        const bounds = wholeBounds(range, wholeOf, -(10n ** 15n), 10n ** 15n);
        // OpenSearch rounds an `lte` before 1970 the wrong way, and loses its last millisecond.
        return rangeOrNone(path, bounds && { gte: bounds.gte, lt: bounds.lte + 1n, format: 'epoch_millis' });
      }
      if (comparePairs(low, high) > 0) return NONE;
      return { range: { [exactPath]: { gte: pairToText(low), lte: pairToText(high) } } };
    },
  };
}

/** `date_nanos` holds 1970 to 2262, and refuses a bound outside them. */
export function nanoDates(path: string): Numeric {
  const perMs = BigInt(NANOS_PER_MS);
  const wholeOf = ([ms, nanos]: Pair): Whole => ({
    floor: BigInt(Math.floor(ms)) * perMs + BigInt(Math.floor(nanos)),
    exact: true,
  });
  const text = (nanos: bigint) => DATE.show([Number(nanos / perMs), Number(nanos % perMs)]);
  return {
    major: DATE_MAJOR,
    within(range) {
      const bounds = wholeBounds(range, wholeOf, 0n, LONG_MAX);
      const format = 'strict_date_optional_time_nanos';
      return rangeOrNone(path, bounds && { gte: text(bounds.gte), lte: text(bounds.lte), format });
    },
  };
}

/** The greatest whole number of units at or below a value, and whether it is the value. */
interface Whole {
  floor: bigint;
  exact: boolean;
}

function wholeOfInteger([major, minor]: Pair): Whole {
  const floor = BigInt(Math.floor(major)) + (major % 1 === 0 ? BigInt(Math.floor(minor)) : 0n);
  return { floor, exact: major % 1 === 0 && minor % 1 === 0 };
}

/** The whole numbers from `least` to `most` that are in the range, if any. */
function wholeBounds(
  { low, high }: Span,
  wholeOf: (pair: Pair) => Whole,
  least: bigint,
  most: bigint,
): { gte: bigint; lte: bigint } | undefined {
  if (low[0] === Infinity || high[0] === -Infinity) return undefined;
  const from = low[0] === -Infinity ? { floor: least, exact: true } : wholeOf(low);
  const last = high[0] === Infinity ? most : wholeOf(high).floor;
  const first = from.exact ? from.floor : from.floor + 1n;
  const [gte, lte] = [first < least ? least : first, last > most ? most : last];
  return gte <= lte ? { gte, lte } : undefined;
}

function rangeOrNone(path: string, range: Dsl | undefined): Dsl {
  return range === undefined ? NONE : { range: { [path]: range } };
}
