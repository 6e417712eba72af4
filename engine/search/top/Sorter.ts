import { type Bits, kernels } from '../../kernels/kernels.js';
import { EVERY_DOC, WINDOW } from '../../kernels/layout.js';
import type { Column } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope } from '../SegmentScope.js';
import { listedScores, type Scorer, scoreWindow } from '../scorers/Scorer.js';
import type { DocSet } from '../sets/DocSet.js';
import type { Rescorer } from './Rescorer.js';
import type { TopKeys } from './TopKeys.js';

const NO_SCORES = new Float32Array(WINDOW);

/**
 * Finds one segment's first matches in an order that is not led by score. It asks the query only about the blocks
 * whose bounds could still reach the page, unless scores are wanted: the best of those may be anywhere.
 */
export class Sorter {
  private readonly matching: Bits;
  private readonly useful: Bits;
  private readonly windows: number;
  private readonly backwards: boolean;
  private done = 0;

  constructor(
    private readonly scope: SegmentScope,
    private readonly matches: DocSet,
    private readonly top: TopKeys,
    private readonly scorer?: Scorer,
    private readonly boost?: Rescorer,
  ) {
    this.matching = scope.newBits();
    this.useful = scope.newBits();
    this.windows = Math.ceil(scope.segment.documentCount / WINDOW);
    this.backwards = endsBetter(top.lead.column, top.sort[0].desc);
  }

  /** Does one window, and tells whether there is more. */
  step(): boolean {
    const { scope, top, scorer, matching } = this;
    const base = (this.backwards ? this.windows - 1 - this.done : this.done) * WINDOW;
    const majors = scorer === undefined ? top.usefulMajors() : undefined;
    const { column } = top.lead;
    kernels.clearBits(matching);
    if (majors === undefined || column === undefined) {
      this.matches.mark(base, scope.liveDocs(base), matching);
    } else {
      if (majors[0] > column.bounds[1] || majors[1] < column.bounds[0]) return false;
      if (!this.markUseful(column, majors[0], majors[1], base)) return ++this.done < this.windows;
    }
    const count = scorer === undefined ? listDocs(matching, base) : this.score(scorer, base);
    if (count > 0) top.offerAll(listedDocs, scorer === undefined ? NO_SCORES : listedScores, count, this.backwards);
    return ++this.done < this.windows;
  }

  /** Narrows by the bounds of blocks, then by the query, then by the values themselves. False if none is left. */
  private markUseful(column: Column, low: number, high: number, base: number): boolean {
    const { matching, useful } = this;
    column.markRange(low, high, true, base, EVERY_DOC, matching);
    if (!kernels.anyBit(matching)) return false;
    kernels.clearBits(useful);
    this.matches.mark(base, matching, useful);
    kernels.clearBits(matching);
    column.markRange(low, high, false, base, useful, matching);
    if (!kernels.anyBit(matching)) return false;
    this.scope.dropDeleted(base, matching);
    return true;
  }

  private score(scorer: Scorer, base: number): number {
    const { top, boost } = this;
    const count = scoreWindow(scorer, base, this.matching);
    for (let i = 0; i < count; i++) {
      if (boost !== undefined) listedScores[i] = boost.apply(listedDocs[i], listedScores[i]);
      if (listedScores[i] > top.maxScore) top.maxScore = listedScores[i];
    }
    return count;
  }
}

/** Newest first over a log would find each document better than the last; from the far end, none is. */
function endsBetter(column: Column | undefined, desc: boolean): boolean {
  if (column === undefined || column.valueCount < 3) return false;
  const [first, middle, last] = [0, column.valueCount >> 1, column.valueCount - 1].map((index) => column.major(index));
  return desc ? first < middle && middle < last : first > middle && middle > last;
}
