import { heapFloats } from '../../kernels/heap.js';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs } from '../SegmentScope.js';
import type { DocSet, TermSet } from '../sets/DocSet.js';
import { type Approximation, NO_MATCH, NO_TERMS, type Scorer, windowScores, wordApproximation } from './Scorer.js';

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

const best = heapFloats.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + WINDOW);

export function bestScoreOf(scorers: readonly Scorer[], doc: DocId): number {
  let score = NO_MATCH;
  for (const scorer of scorers) if (scorer.maxScore > score) score = Math.max(score, scorer.scoreOf(doc));
  return score;
}

/** Scores a document by the best of its terms: the variants of a fuzzy word. */
export class BestTermScorer implements Scorer {
  readonly uniform = false;
  readonly maxScore: number;

  constructor(
    readonly matches: DocSet,
    private readonly terms: readonly TermScorer[],
  ) {
    this.maxScore = terms.reduce((most, term) => Math.max(most, term.maxScore), 0);
  }

  addScores(base: DocId, matching: Bits): void {
    const count = listDocs(matching, 0);
    for (let i = 0; i < count; i++) best[listedDocs[i]] = 0;
    for (const term of this.terms) kernels.scoreTerm(term.matches.postings, base, matching, TRANSIENT);
    for (let i = 0; i < count; i++) windowScores[listedDocs[i]] += best[listedDocs[i]];
  }

  scoreOf(doc: DocId): number {
    return bestScoreOf(this.terms, doc);
  }

  /** Each edit halves a variant's bound, so a full page usually leaves only the word itself. */
  approximation(floor: number): Approximation {
    const lists = this.terms.filter((term) => term.maxScore >= floor).map((term) => term.matches.postings);
    if (lists.length === 1) return wordApproximation(lists);
    return { required: NO_TERMS, optional: lists, constant: 0, covers: true, exact: false, phrase: false };
  }
}
