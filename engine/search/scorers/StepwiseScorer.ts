import type { Bits } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs } from '../SegmentScope.js';
import type { DocSet } from '../sets/DocSet.js';
import { type Approximation, opaqueApproximation, type Scorer, windowScores } from './Scorer.js';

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
