import { heapInts } from '../../kernels/heap.js';
import type { Bits } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import type { DocSet } from './DocSet.js';

/** The union of any number of terms, as one bitset of the segment. It needs no kernel memory, so it can be kept. */
export class TermUnionSet implements DocSet {
  cost = 0;
  private readonly words: Int32Array;

  constructor(private readonly documentCount: number) {
    this.words = new Int32Array(Math.ceil(documentCount / 64) * 2);
  }

  add(lists: readonly Postings[]): void {
    heapInts.set(this.words, TRANSIENT >> 2);
    for (const postings of lists) {
      postings.scatter(TRANSIENT);
      this.cost = Math.min(this.cost + postings.count, this.documentCount);
    }
    this.words.set(heapInts.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + this.words.length));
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
