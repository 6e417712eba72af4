import { heapBytes } from '../../kernels/heap.js';
import { MOST_TALLIED, OPENS_FIELD, TRANSIENT, TRANSIENT_BYTES } from '../../kernels/layout.js';
import type { Column } from '../../segment/Segment.js';
import type { Source } from './findForms.js';
import { lengthsOf } from './lengthsOf.js';
import { ANY_NUMBER, type Traits } from './Outlook.js';

/** Documents that have each word about as often, in fields about as long. */
export interface Grade {
  readonly docs: Int32Array;
  readonly traits: Traits;
}

/** Frequencies are rounded up to these, and lengths down. */
const FREQUENCIES = [1, 2, 3, 4, 6, 10, 24, ANY_NUMBER];
const LENGTHS = [0, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 50, 75, 120, 200, 400];
const FREQUENCY_STEPS = Uint8Array.from({ length: MOST_TALLIED + 1 }, (_, n) => FREQUENCIES.findIndex((f) => f >= n));
const TALLY_STEPS = Uint8Array.from(
  { length: 256 },
  (_, n) => 2 * FREQUENCY_STEPS[n & MOST_TALLIED] + Number(n >= OPENS_FIELD),
);
const STEPS = 16;
const LENGTH_STEPS = Uint8Array.from({ length: 401 }, (_, n) => LENGTHS.findLastIndex((length) => length <= n));

/** With more cells, nearly every document would have a grade of its own. */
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
  const grades = new Numbering(docs.length);
  for (const tally of tallies) if (tally !== undefined) grades.refine(pick(tally, docs), TALLY_STEPS);
  for (const each of lengths) if (each !== undefined) grades.refine(each, LENGTH_STEPS);

  const traitsOf = (i: number): Traits => ({
    likest,
    shortest: lengths.map((each) => LENGTHS[stepOfLength(each?.[i] ?? 0)]),
    most: tallies.map((tally) => FREQUENCIES[FREQUENCY_STEPS[(tally?.[docs[i]] ?? 0) & MOST_TALLIED]]),
    opens: columns.map((_, field) => (tallies[field]?.[docs[i]] ?? 0) >= OPENS_FIELD),
  });
  const ends = new Int32Array(grades.count + 1);
  const examples = new Int32Array(grades.count);
  const { numbers } = grades;
  for (let i = 0; i < docs.length; i++) {
    ends[numbers[i] + 1]++;
    examples[numbers[i]] = i;
  }
  for (let n = 1; n < ends.length; n++) ends[n] += ends[n - 1];
  const sorted = new Int32Array(docs.length);
  for (let i = 0; i < docs.length; i++) sorted[ends[numbers[i]]++] = docs[i];
  return Array.from(examples, (i, n) => ({
    docs: sorted.subarray(n > 0 ? ends[n - 1] : 0, ends[n]),
    traits: traitsOf(i),
  }));
}

const stepOfLength = (length: number): number => LENGTH_STEPS[Math.min(length, LENGTH_STEPS.length - 1)];

function pick(tallies: Uint8Array, docs: Int32Array): Int32Array {
  const picked = new Int32Array(docs.length);
  for (let i = 0; i < docs.length; i++) picked[i] = tallies[docs[i]];
  return picked;
}

/** Gives items the same number for as long as they have been on the same step of everything. */
class Numbering {
  readonly numbers: Int32Array;
  count = 1;

  constructor(items: number) {
    this.numbers = new Int32Array(items);
  }

  /** A value past the end of `steps` is on the last. */
  refine(values: Int32Array, steps: Uint8Array): void {
    const { numbers } = this;
    const next = new Int32Array(this.count * STEPS).fill(-1);
    let count = 0;
    for (let i = 0; i < numbers.length; i++) {
      const at = numbers[i] * STEPS + steps[Math.min(values[i], steps.length - 1)];
      if (next[at] < 0) next[at] = count++;
      numbers[i] = next[at];
    }
    this.count = count;
  }
}
