import { type Bits, kernels } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import type { TermSet } from '../sets/TermSet.js';
import { NO_MATCH, type Outline, type Scorer, wordOutline } from './Scorer.js';

/** One term under BM25. Its cursor has been weighed. */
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
    kernels.scoreTerm(this.matches.cursor, base, among, 0);
  }

  scoreOf(doc: DocId): number {
    const frequency = this.matches.frequency(doc);
    return frequency === 0 ? NO_MATCH : kernels.scoreFrequency(this.matches.cursor, doc, frequency);
  }

  outline(): Outline {
    return wordOutline([this.matches.cursor]);
  }
}
