import { type Bits, kernels } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { DocId, Elements } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope, setBit } from '../SegmentScope.js';
import type { DocSet } from './DocSet.js';

const ownerRoom = new Float64Array(WINDOW);

/** The documents that own one of the `matching` elements. */
export class OwnerSet implements DocSet {
  readonly cost: number;
  private readonly theirs: Bits;
  private readonly found: Bits;

  constructor(
    private readonly scope: SegmentScope,
    private readonly elements: Elements,
    private readonly matching: DocSet,
  ) {
    this.cost = matching.cost;
    this.theirs = scope.newBits();
    this.found = scope.newBits();
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    const { theirs, found } = this;
    const { owners } = this.elements;
    const [first, end] = [owners.lowerBound(base), owners.lowerBound(base + WINDOW)];
    for (let from = first - (first % WINDOW); from < end; from += WINDOW) {
      this.scope.deadline.check();
      kernels.spanBits(theirs, Math.max(first - from, 0), Math.min(end - from, WINDOW));
      kernels.clearBits(found);
      this.matching.mark(from, theirs, found);
      const count = listDocs(found, from);
      const docs = owners.gather(listedDocs, count, ownerRoom);
      kernels.clearBits(found);
      for (let i = 0; i < count; i++) setBit(found, docs[i] - base);
      kernels.addBoth(found, among, into);
    }
  }

  has(doc: DocId): boolean {
    const { owners } = this.elements;
    for (let i = owners.lowerBound(doc), end = owners.lowerBound(doc + 1); i < end; i++) {
      if (this.matching.has(i)) return true;
    }
    return false;
  }
}
