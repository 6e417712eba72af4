import { type Bits, type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';

/**
 * The documents of one segment that match something, deleted ones included. A set is asked a window at a time, so
 * that Boolean logic is vector instructions on bitsets. Windows and documents may come in any order, though rising
 * is fastest.
 */
export interface DocSet {
  /** About how much work it is to list. The cheapest set of a conjunction goes first, and narrows the others' work. */
  readonly cost: number;
  /** Sets in `into` the bit of each document of `among` that matches, and changes no other. They are never the same. */
  mark(base: DocId, among: Bits, into: Bits): void;
  has(doc: DocId): boolean;
}

/** The matches of a word or a phrase. */
export interface WordSet extends DocSet {
  /** 0 if the document does not match. Fractional for a phrase with slop. */
  frequency(doc: DocId): number;
}

export class AllDocs implements DocSet {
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
}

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
