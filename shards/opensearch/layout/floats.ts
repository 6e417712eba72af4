// OpenSearch gives a `float` of 19.99 back as 19.989999771118164, and a `scaled_float` as 19.990000000000002. Calla's
// keys have the digits that were written, so that they are those of any other member.
import { type Column, doubleColumn } from './columns.js';
import type { Numeric } from './Layout.js';
import { doubles } from './numerics.js';

interface Rounding {
  written(stored: number): number;
  /** `written` in Painless, of the doc value `v`. */
  script: string;
  /** Absent if the last bit of a sort value cannot be foretold. A page then starts a little before its cursor. */
  stored?(written: number): number;
}

/** More than any rounding moves a value, as a share of it. */
const SLACK = 2 ** -22;

export function floats(path: string): { column: Column; numeric: Numeric } {
  // Java prints the fewest digits that tell a float from its neighbours.
  const script = 'Double.parseDouble(Float.toString((float) v))';
  return rounded(path, { written: shortestOf, script, stored: Math.fround });
}

export function scaledFloats(path: string, factor: number): { column: Column; numeric: Numeric } {
  const literal = factor.toExponential();
  return rounded(path, {
    written: (stored) => Math.round(stored * factor) / factor + 0,
    script: `(Math.rint(v * ${literal}) / ${literal})`,
  });
}

function shortestOf(float: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const written = Number(float.toPrecision(digits));
    if (Math.fround(written) === Math.fround(float)) return written + 0;
  }
  return float;
}

function rounded(path: string, { written, script, stored }: Rounding): { column: Column; numeric: Numeric } {
  const column: Column = {
    path,
    pair: [script, '0.0'],
    bucketKey: (key) => written(Number(key)),
    sorter(order) {
      const { clause, keyOf, after } = doubleColumn(path).sorter(order);
      return {
        clause,
        keyOf: (value) => (keyOf(value) === null ? null : written(Number(value))),
        after(key) {
          const value = after(key);
          if (typeof value !== 'number') return value;
          return stored && written(value) === value
            ? stored(value)
            : value + (order.desc ? SLACK : -SLACK) * Math.abs(value);
        },
      };
    },
  };
  return { column, numeric: { ...doubles(path), major: script, written } };
}
