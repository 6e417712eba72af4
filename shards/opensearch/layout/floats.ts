// OpenSearch keeps a `float` in 32 bits, so 19.99 comes back as 19.989999771118164. These give what was written.
import { type Column, doubleColumn } from './columns.js';
import type { Numeric } from './Layout.js';
import { doubles } from './numerics.js';

/** Java prints the fewest digits that tell a float from its neighbours. */
const WRITTEN_FLOAT = 'Double.parseDouble(Float.toString((float) v))';
/** A float's neighbours are nearer than this share of it. */
const FLOAT_STEP = 2 ** -22;

function writtenFloat(stored: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const written = Number(stored.toPrecision(digits));
    if (Math.fround(written) === Math.fround(stored)) return written + 0;
  }
  return stored;
}

export function floats(path: string): { column: Column; numeric: Numeric } {
  const wide = doubleColumn(path);
  const column: Column = {
    path,
    pair: [WRITTEN_FLOAT, '0.0'],
    bucketKey: (key) => writtenFloat(Number(key)),
    sorter(order) {
      const { clause, keyOf, after } = wide.sorter(order);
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
  return { column, numeric: { ...doubles(path), major: WRITTEN_FLOAT, written: writtenFloat } };
}
