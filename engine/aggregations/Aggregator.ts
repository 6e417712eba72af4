import type { Steps } from '../search/runInSlices.js';
import type { Column, Dictionary, Segment } from '../segment/Segment.js';
import type { PartialAggregation } from './PartialAggregation.js';

/**
 * Computes one aggregation for every bucket of its parent at once, so that a column is read once for a batch of
 * matches however many buckets they fall in. At the top, every match is in the one bucket 0.
 */
export interface Aggregator {
  forSegment(segment: Segment): Steps<BatchCollector>;
  /** Asked after the last batch, and once for each parent: what the partial is made of is then let go. */
  partial(parent: number): Steps<PartialAggregation>;
}

/** Takes a batch at once, or in the steps that it returns. */
export type BatchCollector = ((batch: Batch) => void) | ((batch: Batch) => Steps);

/** Some matches of one segment, and the parent's buckets that they are in: one row for each match and bucket. */
export interface Batch {
  /** Rising. */
  readonly docs: Int32Array;
  readonly docCount: number;
  readonly rowCount: number;
  /** For each row, the index in `docs` of its match. */
  readonly slots: ArrayLike<number>;
  /** For each row, its bucket. */
  readonly parents: ArrayLike<number>;
}

const EMPTY = new Float64Array(0);

/** A column's values for one batch. Those of the match in `slot` run from `starts[slot]` to `starts[slot + 1]`. */
export class BatchValues {
  starts: Int32Array = new Int32Array(0);
  majors: Float64Array = EMPTY;
  minors: Float64Array = EMPTY;

  read(column: Column | undefined, { docs, docCount }: Batch): this {
    if (this.starts.length <= docCount) this.starts = new Int32Array(2 * docCount + 1);
    const { starts } = this;
    if (column === undefined) {
      starts.fill(0, 0, docCount + 1);
      return this;
    }
    const { count, owners, majors, minors } = column.read(docs, docCount);
    for (let slot = 0, value = 0; slot <= docCount; slot++) {
      while (value < count && owners[value] < slot) value++;
      starts[slot] = value;
    }
    this.majors = majors;
    this.minors = minors;
    return this;
  }
}

/** Facets mostly have few values and are asked for again and again, so small dictionaries are decoded only once. */
const LARGEST_REMEMBERED = 512;

const remembered = new WeakMap<Dictionary, string[]>();

/** Looks up the terms of a dictionary by ordinal. */
export function termsOf(dictionary: Dictionary): (ordinal: number) => string {
  if (dictionary.size > LARGEST_REMEMBERED) return (ordinal) => dictionary.term(ordinal);
  const terms = remembered.get(dictionary) ?? new Array<string>(dictionary.size);
  remembered.set(dictionary, terms);
  return (ordinal) => (terms[ordinal] ??= dictionary.term(ordinal));
}
