import { heapInts } from '../../kernels/heap.js';
import type { Bits } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import type { DocSet } from './DocSet.js';

/** The union of any number of terms, as one bitset of the segment. It needs no kernel memory, so it can be kept. */
export class ScatteredSet implements DocSet {
  readonly cost: number;
  private readonly words: Int32Array;

  /** Iterating `batches` must leave the kernels' transient memory alone. */
  constructor(documentCount: number, ...batches: Iterable<Postings>[]) {
    const words = heapInts.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + Math.ceil(documentCount / 64) * 2);
    words.fill(0);
    let cost = 0;
    for (const batch of batches) {
      for (const postings of batch) {
        postings.scatter(TRANSIENT);
        cost += postings.count;
      }
    }
    this.cost = Math.min(cost, documentCount);
    this.words = words.slice();
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    const { words } = this;
    const first = base >> 5;
    for (let i = 0, end = Math.min(WINDOW >> 5, words.length - first); i < end; i++) {
      heapInts[(into >> 2) + i] |= words[first + i] & heapInts[(among >> 2) + i];
    }
  }

  has(doc: DocId): boolean {
    return (this.words[doc >> 5] & (1 << doc)) !== 0;
  }
}
