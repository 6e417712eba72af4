import type { Segment } from '../segment/Segment.js';
import type { PartialAggregation } from './PartialAggregation.js';

/**
 * Computes one aggregation for every bucket of its parent at once, so that a column is read once for a batch of
 * matches however many buckets they fall in. At the top, every match is in the one bucket 0.
 */
export interface Aggregator {
  forSegment(segment: Segment): (batch: Batch) => void;
  /** Asked after the last batch. */
  partial(parent: number): PartialAggregation;
}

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
