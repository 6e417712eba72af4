import { heapDoubles } from '../../kernels/heap.js';
import type { Bits, BlockPostings } from '../../kernels/kernels.js';
import { SCORES, WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs } from '../SegmentScope.js';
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
  approximation(floor: number): Approximation;
}

/**
 * A query as a top-N kernel sees it: a sum of terms. Every match that scores at least the floor holds all of
 * `required`, and scores at most `constant` plus its scores in the terms. The kernel prunes by that sum; unless the
 * approximation is `exact`, what it finds is then put to the scorer itself.
 */
export interface Approximation {
  /** The rarest first. */
  readonly required: readonly BlockPostings[];
  readonly optional: readonly BlockPostings[];
  readonly constant: number;
  /** Such a match holds at least one of the terms. */
  readonly covers: boolean;
  /** What the kernel finds matches, and with just the kernel's score. */
  readonly exact: boolean;
  /** The required terms are one phrase, and there are no optional ones. */
  readonly phrase: boolean;
}

export const NO_TERMS: readonly BlockPostings[] = [];

/** The approximation of a scorer that the kernels know nothing of but its bound. */
export function opaqueApproximation(maxScore: number): Approximation {
  return { required: NO_TERMS, optional: NO_TERMS, constant: maxScore, covers: false, exact: false, phrase: false };
}

/** The approximation of one term, or of the words of one phrase. */
export function wordApproximation(lists: readonly BlockPostings[]): Approximation {
  return {
    required: lists,
    optional: NO_TERMS,
    constant: 0,
    covers: true,
    exact: true,
    phrase: lists.length > 1,
  };
}

/** Where `scoreWindow` puts them, by place in `listedDocs`. */
export const listedScores = new Float32Array(WINDOW);

/** Lists and scores the documents of `matching`, all of which match. Returns how many there are. */
export function scoreWindow(scorer: Scorer, base: DocId, matching: Bits): number {
  const count = listDocs(matching, base);
  if (scorer.uniform) {
    listedScores.fill(scorer.maxScore, 0, count);
  } else if (count > 0) {
    for (let i = 0; i < count; i++) windowScores[listedDocs[i] - base] = 0;
    scorer.addScores(base, matching);
    // Scorers use the list too.
    listDocs(matching, base);
    for (let i = 0; i < count; i++) listedScores[i] = windowScores[listedDocs[i] - base];
  }
  return count;
}

/** Scores a document at a time: phrases, and whatever has a similarity of the user's own. */
export class StepwiseScorer implements Scorer {
  readonly uniform = false;

  constructor(
    readonly matches: DocSet,
    readonly maxScore: number,
    readonly scoreOf: (doc: DocId) => number,
    private readonly shape: Approximation = opaqueApproximation(maxScore),
  ) {}

  addScores(base: DocId, matching: Bits): void {
    for (let i = 0, count = listDocs(matching, base); i < count; i++) {
      windowScores[listedDocs[i] - base] += this.scoreOf(listedDocs[i]);
    }
  }

  approximation(): Approximation {
    return this.shape;
  }
}

export class ConstantScorer implements Scorer {
  readonly uniform = true;

  constructor(
    readonly matches: DocSet,
    readonly maxScore: number,
  ) {}

  addScores(_base: DocId, matching: Bits): void {
    for (let i = 0, count = listDocs(matching, 0); i < count; i++) windowScores[listedDocs[i]] += this.maxScore;
  }

  scoreOf(doc: DocId): number {
    return this.matches.has(doc) ? this.maxScore : NO_MATCH;
  }

  approximation(): Approximation {
    return opaqueApproximation(this.maxScore);
  }
}
