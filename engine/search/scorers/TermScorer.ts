import { type Bits, kernels } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import type { TermSet } from '../sets/TermSet.js';
import { type Approximation, NO_MATCH, type Scorer, wordApproximation } from './Scorer.js';

/** One term under BM25. Its postings have been weighed. */
export class TermScorer implements Scorer {
  readonly uniform = false;

  constructor(
    readonly matches: TermSet,
    readonly maxScore: number,
  ) {}

  addScores(base: DocId, matching: Bits): void {
    this.addScoresAmong(base, matching);
  }

  addScoresAmong(base: DocId, among: Bits): void {
    kernels.scoreTerm(this.matches.postings, base, among, 0);
  }

  scoreOf(doc: DocId): number {
    const frequency = this.matches.frequency(doc);
    return frequency === 0 ? NO_MATCH : kernels.scoreFrequency(this.matches.postings, doc, frequency);
  }

  approximation(): Approximation {
    return wordApproximation([this.matches.postings]);
  }
}
