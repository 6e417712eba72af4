import { heapBytes } from '../../kernels/heap.js';
import { MOST_TALLIED, OPENS_FIELD, TRANSIENT, TRANSIENT_BYTES } from '../../kernels/layout.js';
import type { Column, DocId } from '../../segment/Segment.js';
import type { Source } from './findForms.js';
import { lengthsOf } from './lengthsOf.js';
import { ANY_NUMBER, type Traits } from './Outlook.js';

/** Documents that have each word about as often, in fields about as long. */
export interface Grade {
  readonly docs: DocId[];
  readonly traits: Traits;
}

/** Frequencies are rounded up to these, and lengths down. */
const FREQUENCIES = [1, 2, 3, 4, 6, 10, 24, ANY_NUMBER];
const LENGTHS = [0, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 50, 75, 120, 200, 400];
const FREQUENCY_STEPS = Uint8Array.from({ length: MOST_TALLIED + 1 }, (_, n) => FREQUENCIES.findIndex((f) => f >= n));
const LENGTH_STEPS = Uint8Array.from({ length: 401 }, (_, n) => LENGTHS.findLastIndex((length) => length <= n));

/** A document's steps in this many cells, and in their fields, make a safe integer. */
export const MOST_GRADED_CELLS = 6;
export const MOST_GRADED_DOCUMENTS = TRANSIENT_BYTES;

/** One byte for each document of the segment. */
export function tallyOf(sources: readonly Source[], documentCount: number, openings: boolean): Uint8Array {
  heapBytes.fill(0, TRANSIENT, TRANSIENT + documentCount);
  for (const { places } of sources) places.tally(TRANSIENT, openings);
  return new Uint8Array(heapBytes.subarray(TRANSIENT, TRANSIENT + documentCount));
}

/** Sorts documents of known forms into grades. `tallies` are by cell, and `columns` hold the lengths by field. */
export function grade(
  docs: Int32Array,
  { likest }: Traits,
  tallies: readonly (Uint8Array | undefined)[],
  columns: readonly (Column | undefined)[],
): Grade[] {
  const isHeld = (field: number): boolean => tallies.some((tally, cell) => tally && cell % columns.length === field);
  const lengths = columns.map((column, field) => (isHeld(field) ? lengthsOf(docs, column) : undefined));
  const keys = new Float64Array(docs.length);
  for (const tally of tallies) if (tally !== undefined) addTallies(keys, docs, tally);
  for (const each of lengths) if (each !== undefined) addLengths(keys, each);

  const traitsOf = (i: number): Traits => ({
    likest,
    shortest: lengths.map((each) => LENGTHS[stepOfLength(each?.[i] ?? 0)]),
    most: tallies.map((tally) => FREQUENCIES[FREQUENCY_STEPS[(tally?.[docs[i]] ?? 0) & MOST_TALLIED]]),
    opens: columns.map((_, field) => (tallies[field]?.[docs[i]] ?? 0) >= OPENS_FIELD),
  });
  const grades = new Map<number, Grade>();
  for (let i = 0; i < docs.length; i++) {
    const known = grades.get(keys[i]);
    if (known !== undefined) known.docs.push(docs[i]);
    else grades.set(keys[i], { docs: [docs[i]], traits: traitsOf(i) });
  }
  return [...grades.values()];
}

const stepOfLength = (length: number): number => LENGTH_STEPS[Math.min(length, LENGTH_STEPS.length - 1)];

function addTallies(keys: Float64Array, docs: Int32Array, tallies: Uint8Array): void {
  for (let i = 0; i < docs.length; i++) {
    const tally = tallies[docs[i]];
    keys[i] = keys[i] * 16 + 2 * FREQUENCY_STEPS[tally & MOST_TALLIED] + Number(tally >= OPENS_FIELD);
  }
}

function addLengths(keys: Float64Array, lengths: Int32Array): void {
  for (let i = 0; i < keys.length; i++) keys[i] = keys[i] * 16 + stepOfLength(lengths[i]);
}
