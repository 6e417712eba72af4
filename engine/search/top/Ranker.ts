import { type Bits, kernels, type Receiver, receiveOffers } from '../../kernels/kernels.js';
import { MAX_RANKED_CURSORS, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { DocId } from '../../segment/Segment.js';
import { listedDocs, type SegmentScope, writeList } from '../SegmentScope.js';
import { NO_MATCH, type Outline, type Scorer } from '../scorers/Scorer.js';
import type { Lift } from './Lift.js';
import { listedScores, scoreWindow } from './scoreWindow.js';
import { floorAt, type Top } from './Top.js';

/** How far a kernel runs before the deadline is looked at again. */
const STRIDE = 16 * WINDOW;
/** Once this many of a kernel's offers in one window have come to nothing, bitsets are the cheaper way. */
const MAX_WASTED_OFFERS = 128;

const CURSORS = new Scratch().allocate(MAX_RANKED_CURSORS * 4);

/**
 * Finds one segment's best matches by score. Where it can, it lets a kernel prune by the query's outline; elsewhere
 * it scores every match of a window. It chooses afresh at each step, as the floor rises.
 */
export class Ranker implements Receiver {
  private outline!: Outline;
  private wasted = 0;
  /** If the kernel was stopped, the first document that it had not settled. */
  private stoppedAt = -1;
  /** Windows to score in full before a kernel gets another try. It doubles with each stop. */
  private restingWindows = 0;
  private patience = 1;
  private matching: Bits = 0;

  constructor(
    private readonly scope: SegmentScope,
    private readonly scorer: Scorer,
    private readonly top: Top,
    private readonly lift: Lift | undefined,
    private next: DocId,
  ) {}

  /** Does a bounded amount of work, and tells whether there is more. */
  step(): boolean {
    const floor = this.floor();
    const end = this.scope.segment.documentCount;
    if (this.next >= end || Math.fround(this.scorer.maxScore) < floor) return false;
    const outline = this.restingWindows-- > 0 ? undefined : this.scorer.outline(floor);
    if (outline !== undefined && suitsKernel(outline, floor)) this.runKernel(outline, end);
    else this.scoreEveryMatch();
    return this.next < end;
  }

  offer(doc: DocId, sum: number): number {
    if (this.scope.deletions.has(doc)) return this.kernelFloor();
    const { exact } = this.outline;
    const score = exact ? sum : this.scorer.scoreOf(doc);
    if (exact || (score !== NO_MATCH && score >= this.floor())) {
      this.pass(doc, Math.fround(score));
    } else if (++this.wasted === MAX_WASTED_OFFERS) {
      this.stoppedAt = doc + 1;
      return Infinity;
    }
    return this.kernelFloor();
  }

  private runKernel(outline: Outline, end: DocId): void {
    const { required, optional } = outline;
    const from = this.next;
    const to = Math.min(end, from - (from % WINDOW) + (outline.exact ? STRIDE : WINDOW));
    const total = required.length + optional.length;
    writeList(required, CURSORS);
    writeList(optional, CURSORS + required.length * 4);
    this.outline = outline;
    this.wasted = 0;
    this.stoppedAt = -1;
    const floor = this.kernelFloor();

    receiveOffers(this);
    if (outline.phrase) kernels.topPhrase(CURSORS, total, from, to, floor);
    else if (total === 1) kernels.topTerm(CURSORS, from, to, floor);
    else if (required.length > 0) kernels.topAnd(CURSORS, required.length, total, from, to, floor);
    else kernels.topOr(CURSORS, total, from, to, floor);
    receiveOffers();

    this.next = this.stoppedAt < 0 ? to : this.stoppedAt;
    if (this.stoppedAt < 0) return;
    this.patience *= 2;
    this.restingWindows = this.patience;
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
    this.top.offer(doc, this.lift === undefined ? score : this.lift.apply(doc, score));
  }

  /** What the query itself must score. */
  private floor(): number {
    return this.lift === undefined ? this.top.floor : floorAt(floorAt(this.top.floor / this.lift.maxFactor));
  }

  private kernelFloor(): number {
    return this.floor() - this.outline.constant;
  }
}

/** An inexact outline has nothing to prune by until the page is full, and would only score each match twice. */
function suitsKernel({ required, optional, constant, covers, exact }: Outline, floor: number): boolean {
  const cursors = required.length + optional.length;
  if (cursors === 0 || cursors > MAX_RANKED_CURSORS) return false;
  return exact || floor > constant || (covers && floor > 0 && constant < Infinity);
}
