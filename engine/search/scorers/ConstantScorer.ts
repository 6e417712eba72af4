import type { Bits } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs } from '../SegmentScope.js';
import type { DocSet } from '../sets/DocSet.js';
import { type Approximation, NO_MATCH, opaqueApproximation, type Scorer, windowScores } from './Scorer.js';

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
