import { type Bits, kernels } from '../kernels/kernels.js';
import { WINDOW } from '../kernels/layout.js';
import type { DocId, Segment } from '../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope } from './SegmentScope.js';
import type { DocSet } from './sets/DocSet.js';

/** Sees every live match of a search, a batch at a time. Segments come one after another, each at most once. */
export interface Collector {
  forSegment(segment: Segment): SegmentCollector;
}

/** Takes the first `count` of `docs`, which rise within a batch and from batch to batch, and are only lent. */
export type SegmentCollector = (docs: Int32Array, count: number) => void;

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

/** One pass over all of a segment's matches, which counts them and shows them to every collector. */
export class CollectingPass {
  /** The matches so far, under all selections. */
  total = 0;
  private base: DocId = 0;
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

  /** Does one window, and tells whether there is more. */
  step(): boolean {
    const { scope, base, matching } = this;
    kernels.clearBits(matching);
    this.matches.mark(base, scope.liveDocs(base), matching);
    for (const { unselected, collectors } of this.groups) {
      const bits = this.narrow(unselected);
      const count = collectors.length > 0 ? listDocs(bits, base) : kernels.countBits(bits);
      if (unselected === undefined) this.total += count;
      if (count > 0) for (const collect of collectors) collect(listedDocs, count);
    }
    this.base += WINDOW;
    return this.base < scope.segment.documentCount;
  }

  private narrow(unselected: string | undefined): Bits {
    let left = this.matching;
    if (this.narrowed === undefined) return left;
    for (const { field, matches } of this.selections) {
      if (field === unselected) continue;
      const next = this.narrowed[left === this.narrowed[0] ? 1 : 0];
      kernels.clearBits(next);
      matches?.mark(this.base, left, next);
      left = next;
    }
    return left;
  }
}
