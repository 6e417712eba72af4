import { type Bits, type BlockPostings, kernels, type Receiver, receiveOffers } from '../../kernels/kernels.js';
import { MAX_RANKED_TERMS, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { DocId } from '../../segment/Segment.js';
import { listedDocs, type SegmentScope, writeList } from '../SegmentScope.js';
import { type Approximation, listedScores, NO_MATCH, type Scorer, scoreWindow } from '../scorers/Scorer.js';
import { firstFloor } from './firstFloor.js';
import { RareTerms } from './RareTerms.js';
import type { Rescorer } from './Rescorer.js';
import type { TopCollector } from './TopCollector.js';

/** How far a kernel runs before the deadline is looked at again. */
const STRIDE = 16 * WINDOW;
/** The same, for a query whose matches cost no more to list than one window. */
const LONG_STRIDE = 16 * STRIDE;
/** Once this many of a kernel's offers in one window have come to nothing, bitsets are the cheaper way. */
const MAX_WASTED_OFFERS = 128;

const TERMS = new Scratch().allocate(MAX_RANKED_TERMS * 4);

/**
 * Finds one segment's best matches by score. Where it can, it lets a kernel prune by the query's approximation;
 * elsewhere it scores every match of a window. It chooses afresh at each step, as the floor rises.
 */
export class Ranker implements Receiver {
  private approximation!: Approximation;
  private wasted = 0;
  /** If the kernel was stopped, the first document that it had not settled. */
  private stoppedAt = -1;
  /** Windows to score in full before a kernel gets another try. It doubles with each stop. */
  private restingWindows = 0;
  private patience = 1;
  private matching: Bits = 0;
  /** A floor that is known before the page is full. */
  private guessedFloor = -Infinity;
  private hasGuessed = false;

  constructor(
    private readonly scope: SegmentScope,
    private readonly scorer: Scorer,
    readonly top: TopCollector,
    private readonly boost: Rescorer | undefined,
    private next: DocId,
  ) {}

  /** Does a bounded amount of work, and tells whether there is more. */
  step(): boolean {
    const floor = this.floor();
    const end = this.scope.segment.documentCount;
    if (this.next >= end || Math.fround(this.scorer.maxScore) < floor) return false;
    const approximation = this.restingWindows-- > 0 ? undefined : this.scorer.approximation(floor);
    if (approximation !== undefined && suitsKernel(approximation, floor)) this.runKernel(approximation, end);
    else this.scoreEveryMatch();
    return this.next < end;
  }

  offer(doc: DocId, sum: number): number {
    if (this.scope.deletions.has(doc)) return this.kernelFloor();
    const { exact } = this.approximation;
    const score = exact ? sum : this.scorer.scoreOf(doc);
    if (exact || (score !== NO_MATCH && score >= this.floor())) {
      this.pass(doc, Math.fround(score));
    } else if (++this.wasted === MAX_WASTED_OFFERS) {
      this.stoppedAt = doc + 1;
      return Infinity;
    }
    return this.kernelFloor();
  }

  private runKernel(approximation: Approximation, end: DocId): void {
    const { required, optional } = approximation;
    const from = this.next;
    const to = Math.min(end, from - (from % WINDOW) + this.stride(approximation));
    const total = required.length + optional.length;
    const isAnyOf = approximation.exact && (total === 1 || required.length === 0);
    const rare = isAnyOf && total > 1 ? RareTerms.among(optional, this.scope) : undefined;
    if (isAnyOf && !this.hasGuessed) this.guessFloor(required.length > 0 ? required : optional, rare);
    writeList(required, TERMS);
    writeList(optional, TERMS + required.length * 4);
    this.approximation = approximation;
    this.wasted = 0;
    this.stoppedAt = -1;
    const floor = this.kernelFloor();

    receiveOffers(this);
    if (approximation.phrase) kernels.topPhrase(TERMS, total, from, to, floor);
    else if (total === 1) kernels.topTerm(TERMS, from, to, floor);
    else if (required.length > 0) kernels.topAnd(TERMS, required.length, total, from, to, floor);
    else if (rare !== undefined && floor >= rare.commonCeiling) kernels.topRareOr(TERMS, total, from, to, floor);
    else kernels.topOr(TERMS, total, from, to, floor);
    receiveOffers();

    this.next = this.stoppedAt < 0 ? to : this.stoppedAt;
    if (this.stoppedAt < 0) return;
    this.patience *= 2;
    this.restingWindows = this.patience;
  }

  private stride({ exact }: Approximation): number {
    if (!exact) return WINDOW;
    return this.scorer.matches.cost <= WINDOW ? LONG_STRIDE : STRIDE;
  }

  /** For a query that any one of `terms` matches, with at least that term's score. */
  private guessFloor(terms: readonly BlockPostings[], rare: RareTerms | undefined): void {
    this.hasGuessed = true;
    const { filledBy, floor } = this.top;
    if (filledBy === undefined || this.boost !== undefined) return;
    if (floor === -Infinity) this.guessedFloor = firstFloor(terms, filledBy, this.scope);
    if (rare !== undefined && this.floor() < rare.commonCeiling) {
      this.guessedFloor = Math.max(this.guessedFloor, rare.guessFloor(filledBy));
    }
  }

  private scoreEveryMatch(): void {
    const { scope, scorer } = this;
    const base = this.next - (this.next % WINDOW);
    this.matching ||= scope.newBits();
    kernels.clearBits(this.matching);
    scorer.matches.mark(base, scope.liveDocs(base, this.next), this.matching);
    const best = Math.fround(scorer.maxScore);
    let floor = this.floor();
    for (let i = 0, count = scoreWindow(scorer, base, this.matching); i < count && best >= floor; i++) {
      if (listedScores[i] < floor) continue;
      this.pass(listedDocs[i], listedScores[i]);
      floor = this.floor();
    }
    this.next = base + WINDOW;
  }

  private pass(doc: DocId, score: number): void {
    this.top.offer(doc, this.boost === undefined ? score : this.boost.apply(doc, score));
  }

  /** What the query itself must score. */
  private floor(): number {
    if (this.boost !== undefined) return this.boost.floorFor(this.top.floor);
    return Math.max(this.top.floor, this.guessedFloor);
  }

  private kernelFloor(): number {
    return this.floor() - this.approximation.constant;
  }
}

/** If inexact, it has nothing to prune by until the page is full, and would only score each match twice. */
function suitsKernel({ required, optional, constant, covers, exact }: Approximation, floor: number): boolean {
  const terms = required.length + optional.length;
  if (terms === 0 || terms > MAX_RANKED_TERMS) return false;
  return exact || floor > constant || (covers && floor > 0 && constant < Infinity);
}
