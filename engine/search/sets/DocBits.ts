import { heapInts, type Pointer } from '../../kernels/heap.js';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { DOCS, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import { windowOf } from '../SegmentScope.js';
import type { DocSet } from './DocSet.js';

/** It can mark its documents in a bitset, in the kernels' memory, that is as long as the segment. */
export interface Held {
  scatter(into: Pointer): void;
}

const START = TRANSIENT >> 2;

/** Any documents of one segment, as a bitset. It can be kept, since it only borrows the kernels' transient memory. */
export class DocBits implements DocSet {
  /** The postings that were added, up to the size of the segment. */
  cost = 0;
  readonly words: Int32Array;

  constructor(readonly documentCount: number) {
    this.words = new Int32Array(Math.ceil(documentCount / 64) * 2);
  }

  /** The documents that hold any of `all`. */
  static holding(all: readonly Held[], documentCount: number): DocBits {
    const holders = new DocBits(documentCount);
    holders.words.set(heapInts.subarray(START, START + 2 * scatter(all, documentCount)));
    return holders;
  }

  /** The `list` of those that hold one, without their bitset. */
  static listHolding(held: Held, documentCount: number): Int32Array {
    return listTransient(scatter([held], documentCount));
  }

  get count(): number {
    heapInts.set(this.words, START);
    return kernels.countWords(TRANSIENT, this.words.length / 2);
  }

  has(doc: DocId): boolean {
    return (this.words[doc >> 5] & (1 << doc)) !== 0;
  }

  add(doc: DocId): void {
    this.words[doc >> 5] |= 1 << doc;
  }

  addPostings(lists: readonly Postings[]): this {
    heapInts.set(this.words, START);
    for (const postings of lists) {
      postings.scatter(TRANSIENT);
      this.cost = Math.min(this.cost + postings.count, this.documentCount);
    }
    this.words.set(heapInts.subarray(START, START + this.words.length));
    return this;
  }

  /** Replaces the window at `base`. */
  setWindow(base: DocId, bits: Bits): void {
    const length = Math.min(WINDOW >> 5, this.words.length - (base >> 5));
    this.words.set(heapInts.subarray(bits >> 2, (bits >> 2) + length), base >> 5);
  }

  addAll({ words }: DocBits): this {
    for (let i = 0; i < words.length; i++) this.words[i] |= words[i];
    return this;
  }

  keepOnly({ words }: DocBits): this {
    for (let i = 0; i < words.length; i++) this.words[i] &= words[i];
    return this;
  }

  /** All of them, rising. It overwrites `listedDocs`. */
  list(): Int32Array {
    heapInts.set(this.words, START);
    return listTransient(this.words.length / 2);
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

/** Returns the length of the bitset, in words of 64. */
function scatter(all: readonly Held[], documentCount: number): number {
  const words = Math.ceil(documentCount / 64);
  heapInts.fill(0, START, START + 2 * words);
  for (const held of all) held.scatter(TRANSIENT);
  return words;
}

function listTransient(words: number): Int32Array {
  const docs = new Int32Array(kernels.countWords(TRANSIENT, words));
  for (let base = 0, done = 0; done < docs.length; base += WINDOW) {
    const count = kernels.listBits(TRANSIENT + (base >> 3), Math.min(WINDOW >> 6, words - (base >> 6)), base, DOCS);
    for (let i = 0; i < count; i++) docs[done++] = heapInts[(DOCS >> 2) + i];
  }
  return docs;
}
