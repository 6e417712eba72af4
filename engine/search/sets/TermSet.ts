import { type Bits, type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { WordSet } from './DocSet.js';

export class TermSet implements WordSet {
  readonly cost: number;
  readonly postings: BlockPostings;

  constructor(scope: SegmentScope, list: Postings) {
    this.cost = list.count;
    this.postings = list.open(scope.scratch);
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    kernels.markTerm(this.postings, base, among, into);
  }

  has(doc: DocId): boolean {
    return this.frequency(doc) > 0;
  }

  frequency(doc: DocId): number {
    return kernels.termFrequency(this.postings, doc);
  }
}
