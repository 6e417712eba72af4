import type { BucketKey } from '../../../engine/aggregations/PartialAggregation.js';
import type { SortKey } from '../../../engine/search/Candidate.js';
import type { Pair } from '../../../engine/types/Descriptor.js';
import { DAY } from '../../../engine/types/days.js';
import { IP } from '../../../engine/types/ip.js';
import { integerPair } from '../../../engine/types/numbers.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import type { Dsl } from '../replies.js';

/** The doc values of a field, and how they become Calla's keys. */
export interface Column {
  readonly path: string;
  /** Painless for the two parts of the doc value `v`. Absent if the values are strings. */
  readonly pair?: readonly [major: string, minor: string];
  /** Painless that defines `String term(String v)`, if the strings are not Calla's terms as they are. */
  readonly term?: string;
  /** Whether some of its dates are days of the calendar. */
  readonly hasDays?: boolean;
  sorter(order: SortOrder): Sorter;
  /** Reads the key of a `terms` or `composite` bucket. */
  bucketKey(key: unknown): BucketKey;
}

/** One key of a sort. */
export interface Sorter {
  readonly clause: Dsl;
  /** Reads a hit's sort value. */
  keyOf(value: unknown): SortKey;
  /** The key for `search_after`, or one a little before it if the field cannot hold it. */
  after(key: SortKey): unknown;
}

export const LONG_MAX = 2n ** 63n - 1n;
const LONG_MIN = -(2n ** 63n);

export const keyOfPair = (pair: Pair): BucketKey => (pair[1] === 0 ? pair[0] : pair);

export function stringColumn(path: string): Column {
  return {
    path,
    sorter: (order) => ({
      clause: fieldClause(path, order),
      keyOf: (value) => value as string | null,
      after: (key) => (key === null || typeof key === 'string' ? key : refuseKey()),
    }),
    bucketKey: String,
  };
}

/** `_id` without fielddata. A sort reads it from each match's stored fields. */
export const STORED_ID: Column = {
  ...stringColumn('_id'),
  sorter: (order) => ({
    ...stringColumn('_id').sorter(order),
    clause: { _script: { type: 'string', order: direction(order), script: { source: 'params._fields._id.value' } } },
  }),
};

/** The terms of `IP`, from addresses as OpenSearch prints them. */
const ADDRESS_TERM = `String term(String v) {
  boolean isShort = !v.contains(':'), isFilled = false;
  String[] parts = v.splitOnToken(isShort ? '.' : ':');
  StringBuilder digits = new StringBuilder(isShort ? '00000000000000000000ffff' : '');
  int given = 0;
  for (String part : parts) if (!part.isEmpty()) given++;
  for (String part : parts) {
    if (isShort) digits.append(Integer.toHexString(0x100 + Integer.parseInt(part)).substring(1));
    else if (!part.isEmpty()) digits.append(Integer.toHexString(0x10000 + Integer.parseInt(part, 16)).substring(1));
    else if (!isFilled) { isFilled = true; for (int i = given; i < 8; i++) digits.append('0000'); }
  }
  return digits.toString();
}`;

/** OpenSearch's own `ip`. */
export function addressColumn(path: string): Column {
  const bucketKey = (address: unknown) => IP.read(address) as string;
  const addressOf = (key: SortKey) =>
    typeof key === 'string' && /^[\da-f]{32}$/.test(key) ? IP.show(key) : refuseKey();
  return {
    path,
    term: ADDRESS_TERM,
    sorter: (order) => ({
      clause: fieldClause(path, order),
      keyOf: (value) => (value === null ? null : bucketKey(value)),
      after: (key) => (key === null ? null : addressOf(key)),
    }),
    bucketKey,
  };
}

/** Painless that defines `term(v)` for any column of strings. */
export function termFunction(column: Column | undefined): string {
  return column?.term ?? 'String term(String v) { return v; }';
}

/** What a `terms` or `composite` aggregation counts. A day is one value with its midnight in UTC. */
export function countedValues({ path, hasDays }: Column): Dsl {
  if (!hasDays) return { field: path };
  const source = `Set values = new HashSet();
    for (String v : doc[params.path]) values.add(v.endsWith(params.day) ? v.substring(0, 16) + params.midnight : v);
    return new ArrayList(values);`;
  return { script: { source, params: { path, day: doubleToText(DAY), midnight: doubleToText(0) } } };
}

/** Keywords made by `pairToText`. */
export function pairColumn(path: string): Column {
  const bucketKey = (text: unknown) => keyOfPair(pairOfText(text as string));
  return {
    path,
    pair: ['half(v, 0)', 'half(v, 16)'],
    sorter: (order) => ({
      clause: fieldClause(path, order),
      keyOf: (value) => (value === null ? null : bucketKey(value)),
      after: (key) => (key === null ? null : pairToText(pairOfKey(key))),
    }),
    bucketKey,
  };
}

export function doubleColumn(path: string): Column {
  return {
    path,
    pair: ['(double) v', '0.0'],
    sorter: (order) => doubleSorter(fieldClause(path, order, { numeric_type: 'double' }), order),
    bucketKey: (key) => Number(key) + 0,
  };
}

/** `search_after` cannot name a missing boolean, nor a sort put a missing point first, so scripts sort these. */
export function scriptedColumn(path: string, pair: readonly [string, string]): Column {
  return { path, pair, sorter: (order) => scriptSorter(path, pair[0], {}, order), bucketKey: Number };
}

/** Integers, or dates in milliseconds, or with `perMs` of a million in nanoseconds. */
export function longColumn(path: string, pair: readonly [string, string], perMs?: bigint): Column {
  const pairOf = (value: bigint): Pair => (perMs ? [Number(value / perMs), Number(value % perMs)] : integerPair(value));
  const sorter = (order: SortOrder): Sorter => {
    const missing = missingIsGreatest(order) ? LONG_MAX : LONG_MIN;
    // For want of a value, nanoseconds sort as 0 and not as the least long, unless they are given one.
    const options = perMs ? { missing: missing } : { numeric_type: 'long' };
    return {
      clause: fieldClause(path, order, options),
      keyOf: (value) => (BigInt(value as number) === missing ? null : keyOfPair(pairOf(BigInt(value as number)))),
      after(key) {
        if (key === null) return missing;
        const [major, minor] = pairOfKey(key);
        const whole = BigInt(Math.floor(major)) * (perMs ?? 1n) + (perMs === 1n ? 0n : BigInt(Math.trunc(minor)));
        const exact = Number.isInteger(major) && (perMs !== 1n || minor === 0);
        const value = exact || !order.desc ? whole : whole + 1n;
        return value > LONG_MAX ? LONG_MAX : value < LONG_MIN ? LONG_MIN : value;
      },
    };
  };
  // The keys of buckets are milliseconds, whatever the resolution.
  return { path, pair, sorter, bucketKey: (key) => keyOfPair(integerPair(BigInt(key as number))) };
}

/** Sorts by the least or greatest result of `expression` over the doc values `v`. */
export function scriptSorter(path: string, expression: string, params: Dsl, order: SortOrder, functions = ''): Sorter {
  const source = `${PAINLESS_HALF} ${functions}
    double best = Double.NaN;
    for (def v : doc[params.path]) {
      double value = ${expression};
      if (Double.isNaN(best) || (params.greatest ? value > best : value < best)) best = value;
    }
    return Double.isNaN(best) ? params.missing * Double.POSITIVE_INFINITY : best;`;
  const own = { path, greatest: order.mode === 'max', missing: missingIsGreatest(order) ? 1 : -1 };
  const script = { source, params: { ...params, ...own } };
  return doubleSorter({ _script: { type: 'number', order: direction(order), script } }, order);
}

/** For a field that the index lacks. Without `unmapped_type`, OpenSearch refuses the sort. */
export function unmappedSorter(order: SortOrder): Sorter {
  return {
    clause: fieldClause('calla-no-such-field', order, { unmapped_type: 'keyword' }),
    keyOf: () => null,
    after: (key) => (key === null ? null : 'any value'),
  };
}

export const direction = ({ desc }: Pick<SortOrder, 'desc'>): string => (desc ? 'desc' : 'asc');

export function refuseKey(): never {
  throw new CallaError('BAD_CURSOR', 'The cursor does not fit this index. Start again from the first page.');
}

/** A missing value is the string `Infinity` or `-Infinity`. */
function doubleSorter(clause: Dsl, order: SortOrder): Sorter {
  return {
    clause,
    keyOf: (value) => (Number.isFinite(Number(value)) ? Number(value) + 0 : null),
    after(key) {
      if (key === null) return missingIsGreatest(order) ? 'Infinity' : '-Infinity';
      const [major, minor] = pairOfKey(key);
      return minor === 0 ? major : major + (order.desc ? 2 : -2) * Math.abs(major) * Number.EPSILON;
    },
  };
}

function fieldClause(path: string, order: SortOrder, options: Dsl = {}): Dsl {
  return { [path]: { order: direction(order), missing: `_${order.missing}`, mode: order.mode, ...options } };
}

function missingIsGreatest({ missing, desc }: SortOrder): boolean {
  return (missing === 'last') !== desc;
}

function pairOfKey(key: BucketKey): Pair {
  return typeof key === 'string' ? refuseKey() : typeof key === 'number' ? [key, 0] : key;
}

/*
 * A pair as 32 hexadecimal digits that sort as it does. As keywords, these keep what OpenSearch's own types lose:
 * nanoseconds outside 1970 to 2262, exact points, and the difference between the greatest integer and no value.
 */

const SIGN = 1n << 63n;
const ALL = (1n << 64n) - 1n;
const view = new DataView(new ArrayBuffer(8));

export function pairToText([major, minor]: Pair): string {
  return doubleToText(major) + doubleToText(minor);
}

export function pairOfText(text: string): Pair {
  return [doubleOfText(text.slice(0, 16)), doubleOfText(text.slice(16))];
}

/** `half(text, 0)` is the major and `half(text, 16)` the minor. */
export const PAINLESS_HALF = `double half(String text, int at) {
  long bits = Long.parseUnsignedLong(text.substring(at, at + 16), 16);
  return Double.longBitsToDouble(bits < 0 ? bits ^ Long.MIN_VALUE : ~bits);
}`;

function doubleToText(value: number): string {
  view.setFloat64(0, value + 0);
  const bits = view.getBigUint64(0);
  return (bits ^ (bits & SIGN ? ALL : SIGN)).toString(16).padStart(16, '0');
}

function doubleOfText(text: string): number {
  const bits = BigInt(`0x${text}`);
  view.setBigUint64(0, bits ^ (bits & SIGN ? SIGN : ALL));
  return view.getFloat64(0);
}
