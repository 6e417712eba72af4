import { BINARY } from './binary.js';
import { memory, type Pointer } from './heap.js';
import { pageCache } from './pageCache.js';

/** A window of bits in the kernels' memory. */
export type Bits = Pointer;
/** An open posting list: `BLOCK_POSTINGS_BYTES` of the kernels' memory. */
export type BlockPostings = Pointer;

/** The exports of `assembly/`, where each is described. `file` is a file's first page; booleans come back as 0 or 1. */
interface Kernels {
  addBoth(a: Bits, b: Bits, into: Bits): void;
  addWithout(a: Bits, b: Bits, into: Bits): void;
  anyBit(bits: Bits): number;
  clearBits(bits: Bits): void;
  countBits(bits: Bits): number;
  listBits(bits: Bits, words: number, base: number, docs: Pointer): number;
  markListed(docs: Pointer, count: number, base: number, among: Bits, into: Bits): void;
  removeBits(bits: Bits, from: Bits): void;
  spanBits(bits: Bits, from: number, to: number): void;

  arrayValue(file: number, array: number, index: number): number;
  arrayLowerBound(file: number, array: number, count: number, target: number): number;
  gather(file: number, array: number, indexes: Pointer, count: number, out: Pointer): void;
  join(
    file: number,
    owners: number,
    count: number,
    index: number,
    docs: Pointer,
    docCount: number,
    places: Pointer,
    indexes: Pointer,
  ): number;
  markRange(
    file: number,
    array: number,
    owners: number,
    count: number,
    low: number,
    high: number,
    rough: number,
    base: number,
    among: Bits,
    into: Bits,
  ): void;

  openNorms(
    norms: Pointer,
    file: number,
    bytes: number,
    lengths: number,
    owners: number,
    count: number,
    k1: number,
    b: number,
    average: number,
  ): void;
  openPostings(postings: BlockPostings, file: number, at: number, count: number, positional: number): void;
  weigh(postings: BlockPostings, norms: Pointer, weight: number): void;
  markTerm(postings: BlockPostings, base: number, among: Bits, into: Bits): void;
  scatter(postings: BlockPostings, into: Pointer): void;
  scoreTerm(postings: BlockPostings, base: number, among: Bits, best: Pointer): void;
  termFrequency(postings: BlockPostings, doc: number): number;
  scoreFrequency(postings: BlockPostings, doc: number, frequency: number): number;
  readBlock(postings: BlockPostings, block: number, out: Pointer): number;
  firstPosition(postings: BlockPostings, doc: number): number;
  readPositions(postings: BlockPostings, from: number, count: number, out: Pointer): void;

  placeInPhrase(postings: BlockPostings, offset: number): void;
  phraseFrequency(lists: Pointer, words: number, doc: number): number;
  markPhrase(lists: Pointer, words: number, base: number, among: Bits, into: Bits): void;

  topTerm(lists: Pointer, from: number, to: number, floor: number): void;
  topAnd(lists: Pointer, required: number, total: number, from: number, to: number, floor: number): void;
  topOr(lists: Pointer, total: number, from: number, to: number, floor: number): void;
  topPhrase(lists: Pointer, words: number, from: number, to: number, floor: number): void;

  nearSketches(file: number, at: number, from: number, to: number, word: number, edits: number, out: Pointer): number;

  compress(input: Pointer, length: number, output: Pointer): number;
  decompress(input: Pointer, output: Pointer, wanted: number): void;
}

/** Takes the documents that a top-N kernel finds, in rising order. */
export interface Receiver {
  /** Returns what later documents must score. `Infinity` stops the kernel. */
  offer(doc: number, score: number): number;
}

const NOBODY: Receiver = { offer: () => Infinity };
let receiver = NOBODY;

/** Names who takes the offers of the top-N kernels, until the next call. */
export function receiveOffers(next: Receiver = NOBODY): void {
  receiver = next;
}

export const kernels = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(BINARY, 'base64')), {
  env: { memory: memory as WebAssembly.Memory },
  host: {
    fault: (page: number): Pointer => pageCache.fault(page),
    offer: (doc: number, score: number): number => receiver.offer(doc, score),
  },
}).exports as unknown as Kernels;
