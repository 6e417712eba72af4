import { heapDoubles } from '../../kernels/heap.js';
import type { Bits, Cursor } from '../../kernels/kernels.js';
import { SCORES, WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import type { DocSet } from '../sets/DocSet.js';

/** What `scoreOf` gives for a document that does not match. Scores are never negative. */
export const NO_MATCH = -1;

/** The sums that `addScores` adds to, by place in the window. */
export const windowScores: Float64Array = heapDoubles.subarray(SCORES >> 3, (SCORES >> 3) + WINDOW);

/**
 * Scores one segment's matches. Leaves give 32-bit floats, which are summed in 64 bits and rounded once at the top,
 * so the order of summing does not show.
 */
export interface Scorer {
  readonly matches: DocSet;
  /** Bounds every score. Too high costs time; too low loses hits. */
  readonly maxScore: number;
  /** Every match scores `maxScore`. */
  readonly uniform: boolean;
  /** Adds to `windowScores` for each document of `matching`, all of which match. */
  addScores(base: DocId, matching: Bits): void;
  /** As `addScores`, for a scorer that can itself pass over the documents of `among` that do not match. */
  addScoresAmong?(base: DocId, among: Bits): void;
  scoreOf(doc: DocId): number;
  outline(floor: number): Outline;
}

/**
 * A query as a top-N kernel sees it: a sum of terms. Every match that scores at least the floor holds all of
 * `required`, and scores at most `constant` plus its scores in the cursors. The kernel prunes by that sum; unless the
 * outline is `exact`, what it finds is then put to the scorer itself.
 */
export interface Outline {
  /** The rarest first. */
  readonly required: readonly Cursor[];
  readonly optional: readonly Cursor[];
  readonly constant: number;
  /** Such a match holds at least one of the terms. */
  readonly covers: boolean;
  /** What the kernel finds matches, and with just the kernel's score. */
  readonly exact: boolean;
  /** The required terms are one phrase, and there are no optional ones. */
  readonly phrase: boolean;
}

export const NO_CURSORS: readonly Cursor[] = [];

/** The outline of a scorer that the kernels know nothing of but its bound. */
export function opaqueOutline(maxScore: number): Outline {
  return { required: NO_CURSORS, optional: NO_CURSORS, constant: maxScore, covers: false, exact: false, phrase: false };
}

/** The outline of one term, or of the words of one phrase. */
export function wordOutline(cursors: readonly Cursor[]): Outline {
  return {
    required: cursors,
    optional: NO_CURSORS,
    constant: 0,
    covers: true,
    exact: true,
    phrase: cursors.length > 1,
  };
}
