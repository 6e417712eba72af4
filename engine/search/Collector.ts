import type { Segment } from '../segment/Segment.js';

/** Sees every live match of a search, a batch at a time. Segments come one after another, each at most once. */
export interface Collector {
  forSegment(segment: Segment): SegmentCollector;
}

/** Takes the first `count` of `docs`, which rise within a batch and from batch to batch, and are only lent. */
export type SegmentCollector = (docs: Int32Array, count: number) => void;
