import { type Bits, kernels } from '../../kernels/kernels.js';
import type { Deletions } from '../../segment/Deletions.js';
import type { DocId } from '../../segment/Segment.js';
import type { DocSet } from './DocSet.js';

export class EverySet implements DocSet {
  readonly cost: number;

  constructor(documentCount: number) {
    this.cost = documentCount;
  }

  mark(_base: DocId, among: Bits, into: Bits): void {
    kernels.addBoth(among, among, into);
  }

  has(): boolean {
    return true;
  }

  liveCount(deletions: Deletions): number {
    return this.cost - deletions.count;
  }
}
