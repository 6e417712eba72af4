import { heapInts } from '../kernels/heap.js';
import { type Bits, kernels } from '../kernels/kernels.js';
import { WINDOW } from '../kernels/layout.js';
import type { DocId, Segment } from '../segment/Segment.js';
import type { Steps } from './runInSlices.js';
import type { SegmentScope } from './SegmentScope.js';
import type { DocSet } from './sets/DocSet.js';

/** Sees every live match of a search, a batch at a time. Segments come one after another, each at most once. */
export interface Collector {
  forSegment(segment: Segment): Steps<SegmentCollector>;
  /** Takes every document of a segment without being shown them, if it can. Tells whether it did. */
  takeAll?(segment: Segment): boolean;
}

/**
 * Takes the first `count` of `docs`, which rise within a batch and from batch to batch. They are lent until the steps
 * that it returns, if any, have been run.
 */
export type SegmentCollector =
  ((docs: Int32Array, count: number) => void) | ((docs: Int32Array, count: number) => Steps);

/** The ticked values of one field. Without `matches`, no document of this segment has them. */
export interface Selection {
  readonly field: string;
  readonly matches: DocSet | undefined;
}

/** Collectors that see the same documents: the matches under every selection but that of `unselected`. */
export interface CollectorGroup {
  readonly unselected: string | undefined;
  readonly collectors: SegmentCollector[];
}

/** Calling a collector costs about as much as showing it this many matches. */
const CALL_COST = 64;

/** One pass over all of a segment's matches, which counts them and shows them to every collector. */
export class CollectingPass {
  /** The matches so far, under all selections. */
  total = 0;
  private readonly matching: Bits;
  private readonly narrowed: [Bits, Bits] | undefined;

  /** The first group is the one that leaves no selection out. */
  constructor(
    private readonly scope: SegmentScope,
    private readonly matches: DocSet,
    private readonly selections: readonly Selection[],
    private readonly groups: readonly CollectorGroup[],
  ) {
    this.matching = scope.newBits();
    this.narrowed = selections.length > 0 ? [scope.newBits(), scope.newBits()] : undefined;
  }

  *run(): Steps {
    const { scope, matching, groups } = this;
    // Other searches use the thread's own list between two steps.
    const list = groups.some(({ collectors }) => collectors.length > 0) ? scope.scratch.allocate(4 * WINDOW) : 0;
    const docs = heapInts.subarray(list >> 2, (list >> 2) + WINDOW);
    for (let base = 0, shown = 0; base < scope.segment.documentCount; base += WINDOW) {
      if (base > 0) yield;
      kernels.clearBits(matching);
      this.matches.mark(base, scope.liveDocs(base), matching);
      for (const { unselected, collectors } of groups) {
        const bits = this.narrow(unselected, base);
        const count = collectors.length > 0 ? kernels.listBits(bits, WINDOW >> 6, base, list) : kernels.countBits(bits);
        if (unselected === undefined) this.total += count;
        for (let i = 0; i < collectors.length && count > 0; i++) {
          const steps = collectors[i](docs, count);
          if (steps) yield* steps;
          shown += count + CALL_COST;
          if (shown < WINDOW) continue;
          shown = 0;
          yield;
        }
      }
    }
  }

  private narrow(unselected: string | undefined, base: DocId): Bits {
    let left = this.matching;
    if (this.narrowed === undefined) return left;
    for (const { field, matches } of this.selections) {
      if (field === unselected) continue;
      const next = this.narrowed[left === this.narrowed[0] ? 1 : 0];
      kernels.clearBits(next);
      matches?.mark(base, left, next);
      left = next;
    }
    return left;
  }
}
