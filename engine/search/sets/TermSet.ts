import { type Bits, type Cursor, kernels } from '../../kernels/kernels.js';
import type { Deletions } from '../../segment/Deletions.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { WordSet } from './DocSet.js';

export class TermSet implements WordSet {
  readonly cost: number;
  readonly cursor: Cursor;

  constructor(
    scope: SegmentScope,
    private readonly postings: Postings,
  ) {
    this.cost = postings.count;
    this.cursor = postings.open(scope.scratch);
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    kernels.markTerm(this.cursor, base, among, into);
  }

  has(doc: DocId): boolean {
    return this.frequency(doc) > 0;
  }

  frequency(doc: DocId): number {
    return kernels.termFrequency(this.cursor, doc);
  }

  liveCount(deletions: Deletions): number {
    return this.postings.liveCount(deletions);
  }
}
