import { heapInts } from '../../kernels/heap.js';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { TRANSIENT } from '../../kernels/layout.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import { windowOf } from '../SegmentScope.js';
import type { DocSet } from './DocSet.js';

/** Any documents of one segment, as a bitset. It needs no kernel memory, so it can be kept. */
export class DocBits implements DocSet {
  /** The postings that were added, up to the size of the segment. */
  cost = 0;
  readonly words: Int32Array;

  constructor(readonly documentCount: number) {
    this.words = new Int32Array(Math.ceil(documentCount / 64) * 2);
  }

  get count(): number {
    let count = 0;
    for (let word of this.words) {
      word -= (word >>> 1) & 0x55555555;
      word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
      count += Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    return count;
  }

  has(doc: DocId): boolean {
    return (this.words[doc >> 5] & (1 << doc)) !== 0;
  }

  add(doc: DocId): void {
    this.words[doc >> 5] |= 1 << doc;
  }

  addPostings(lists: readonly Postings[]): this {
    heapInts.set(this.words, TRANSIENT >> 2);
    for (const postings of lists) {
      postings.scatter(TRANSIENT);
      this.cost = Math.min(this.cost + postings.count, this.documentCount);
    }
    this.words.set(heapInts.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + this.words.length));
    return this;
  }

  addAll({ words }: DocBits): this {
    for (let i = 0; i < words.length; i++) this.words[i] |= words[i];
    return this;
  }

  keepOnly({ words }: DocBits): this {
    for (let i = 0; i < words.length; i++) this.words[i] &= words[i];
    return this;
  }

  /** Those from `from` up to `to`, rising. Both are multiples of 32, or past the end. */
  docs(from = 0, to = Infinity): DocId[] {
    const docs: DocId[] = [];
    for (let i = from >> 5; i < Math.min(this.words.length, to / 32); i++) {
      for (let word = this.words[i]; word !== 0; word &= word - 1) docs.push((i << 5) + 31 - Math.clz32(word & -word));
    }
    return docs;
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    kernels.addBoth(windowOf(this.words, base), among, into);
  }
}
