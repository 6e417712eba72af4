// OpenSearch gives a `float` of 19.99 back as 19.989999771118164, and a `scaled_float` may be a last bit off. Calla's
// keys have the digits that were written, so that they are those of any other member.
import { comparePairs } from '../../../engine/types/Descriptor.js';
import type { Dsl } from '../replies.js';
import { type Column, doubleColumn, scriptedColumn } from './columns.js';
import type { Numeric } from './Layout.js';

/** Java prints the fewest digits that tell a float from its neighbours. */
const WRITTEN_FLOAT = 'Double.parseDouble(Float.toString((float) v))';
/** A float's neighbours are nearer than this share of it. */
const FLOAT_STEP = 2 ** -22;
const GREATEST_FLOAT = 3.4028234e38;
const GREATEST_HALF_FLOAT = 65_504;

/**
 * Conditions on a type that is coarser than a double, and holds nothing past `greatest`. OpenSearch would round a bound
 * to the type, and so let 2.5 pass for less than 2.5. It is given the `nearest` value, and told whether that passes.
 */
function coarse(path: string, greatest: number, nearest: (bound: number) => number): Omit<Numeric, 'major'> {
  return {
    term: ([major, minor]) => (minor === 0 && Math.abs(major) <= greatest ? major : undefined),
    within({ low, high }) {
      if (low[0] > greatest || high[0] < -greatest) return { match_none: {} };
      const [from, to] = [nearest(low[0]), nearest(high[0])];
      const range: Dsl = {};
      if (low[0] >= -greatest) range[comparePairs([from, 0], low) >= 0 ? 'gte' : 'gt'] = from;
      if (high[0] <= greatest) range[comparePairs([to, 0], high) <= 0 ? 'lte' : 'lt'] = to;
      return { range: { [path]: range } };
    },
  };
}

function writtenFloat(stored: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const written = Number(stored.toPrecision(digits));
    if (Math.fround(written) === Math.fround(stored)) return written + 0;
  }
  return stored;
}

export function floats(path: string): { column: Column; numeric: Numeric } {
  const column: Column = {
    path,
    pair: [WRITTEN_FLOAT, '0.0'],
    bucketKey: (key) => writtenFloat(Number(key)),
    sorter(order) {
      const { clause, keyOf, after } = doubleColumn(path).sorter(order);
      return {
        clause,
        keyOf: (value) => (keyOf(value) === null ? null : writtenFloat(Number(value))),
        after(key) {
          const value = after(key);
          if (typeof value !== 'number') return value;
          if (writtenFloat(value) === value) return Math.fround(value);
          return value + (order.desc ? FLOAT_STEP : -FLOAT_STEP) * Math.abs(value);
        },
      };
    },
  };
  const conditions = coarse(path, GREATEST_FLOAT, (bound) => writtenFloat(Math.fround(bound)));
  return { column, numeric: { ...conditions, major: WRITTEN_FLOAT, written: writtenFloat } };
}

/** These keep too few digits to tell what was written. OpenSearch reads their bounds as floats. */
export function halfFloats(path: string): { column: Column; numeric: Numeric } {
  return {
    column: doubleColumn(path),
    numeric: { ...coarse(path, GREATEST_HALF_FLOAT, Math.fround), major: '(double) v' },
  };
}

/** A script sorts these, since `search_after` on the field itself passes over values such as 0.57. */
export function scaledFloats(path: string, factor: number): { column: Column; numeric: Numeric } {
  const written = (stored: unknown): number => Math.round(Number(stored) * factor) / factor + 0;
  const major = `(Math.rint(v * ${factor.toExponential()}) / ${factor.toExponential()})`;
  return {
    column: { ...scriptedColumn(path, [major, '0.0']), bucketKey: written },
    numeric: { ...coarse(path, 2 ** 63 / factor, written), major, written },
  };
}
