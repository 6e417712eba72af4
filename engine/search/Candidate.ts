import type { SortOrder } from '../../grammar/CompiledRequest.js';
import { collationOf } from '../../grammar/collation.js';
import type { Pair } from '../types/Descriptor.js';

/**
 * What a document sorts by under one `SortOrder`, as plain JSON: a score, a distance in metres, a string, or a
 * numeric value (its major part alone if the minor is 0). `null` is no value.
 */
export type SortKey = number | string | Pair | null;

/** A match that may be on the page. */
export interface Candidate {
  /** One for each `SortOrder`. */
  keys: SortKey[];
  /** Breaks ties within an index: the lower was written first. */
  sequence: number;
  /** 0 if the search scores nothing. */
  score: number;
  /** With `distinct`, the document's least value of that field. Documents without one form a group. */
  group?: SortKey;
  /** Which of the searched segments holds it, and where. */
  segment: number;
  doc: number;
}

/** Which candidates a shard is to return. */
export interface Page {
  size: number;
  /** Only those strictly past this place. A `sequence` of -1 lets every tie pass, and `Infinity` none. */
  past?: Pick<Candidate, 'keys' | 'sequence'>;
  /** Turns the whole order round, ties included, for paging backwards. */
  reverse?: boolean;
  /** Those that score less are of no use: other shards have filled the page. Only when `_score` leads the sort. */
  minScore?: number;
}

/** Negative if `a` comes first, and 0 on a tie. */
export function compareKeys(sort: readonly SortOrder[], a: readonly SortKey[], b: readonly SortKey[]): number {
  for (let i = 0; i < sort.length; i++) {
    const x = a[i];
    const y = b[i];
    if (x === y) continue;
    if (x === null || y === null) return (x === null) === (sort[i].missing === 'first') ? -1 : 1;
    const { locale } = sort[i];
    const collates = locale !== undefined && typeof x === 'string' && typeof y === 'string';
    const order = collates ? collationOf(locale)(x, y) : compareValues(x, y);
    if (order !== 0) return sort[i].desc ? -order : order;
  }
  return 0;
}

/** Rising order; strings go by code point, and after all numbers. */
export function compareValues(a: NonNullable<SortKey>, b: NonNullable<SortKey>): number {
  if (typeof a === 'string') return typeof b === 'string' ? compareCodePoints(a, b) : 1;
  if (typeof b === 'string') return -1;
  const x = typeof a === 'number' ? a : a[0];
  const y = typeof b === 'number' ? b : b[0];
  if (x !== y) return x < y ? -1 : 1;
  return (typeof a === 'number' ? 0 : a[1]) - (typeof b === 'number' ? 0 : b[1]);
}

/** The order of UTF-8 bytes. JavaScript's own `<` puts surrogate pairs before U+E000 to U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) as number) - (b.codePointAt(i) as number);
  }
  return a.length - b.length;
}

/** A key in a form that a `Map` compares by value. The keys of one field are all strings or all numeric. */
export function keyIdentity(key: SortKey): string | number | null {
  if (key === null || typeof key !== 'object') return key;
  return key[1] === 0 ? key[0] : `${key[0]},${key[1]}`;
}
