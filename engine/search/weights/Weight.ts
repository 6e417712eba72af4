import type { Explanation } from '../../../grammar/SearchResult.js';
import type { DocId } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import type { Scorer } from '../scorers/Scorer.js';
import type { DocSet } from '../sets/DocSet.js';

/**
 * A plan bound to the segments of one search. It keeps what it looks up in their dictionaries, so the statistics
 * step and the query step share that work. `matches` and `scorer` give nothing where nothing can match.
 */
export interface Weight {
  /** Bounds its scores before any segment is looked at, so that a full page can skip segments unopened. */
  readonly ceiling: number;
  /** Adds what its scoring will need to know of these segments. */
  gather(statistics: Statistics): void;
  /** How many live documents of a segment match. Nothing if only a pass can tell. */
  liveCount?(index: number): number | undefined;
  matches(scope: SegmentScope): DocSet | undefined;
  /** With `floor`, it may pass over the documents that score less, or score them too low. */
  scorer(scope: SegmentScope, statistics: Statistics, floor?: number): Scorer | undefined;
  /** For a query that the kernels cannot prune. Its expansions must have been prepared before a layer is asked for. */
  layers?(statistics: Statistics): NextLayer | undefined;
  /** Nothing if the document does not match. */
  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined;
}

/** Gives the query narrowed to the most promising of the matches that are left; nothing once none can score `floor`. */
export type NextLayer = (floor: number) => Steps<Weight | undefined>;
