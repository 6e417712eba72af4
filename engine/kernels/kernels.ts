import { BINARY, type Kernels } from './binary.js';
import { memory, type Pointer } from './heap.js';
import { pageCache } from './pageCache.js';

/** A window of bits in the kernels' memory. */
export type Bits = Pointer;
/** An open posting list: `BLOCK_POSTINGS_BYTES` of the kernels' memory. */
export type BlockPostings = Pointer;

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

/** The exports of `assembly/`, where each is described. `file` is a file's first page; booleans come back as 0 or 1. */
export const kernels = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(BINARY, 'base64')), {
  env: { memory: memory as WebAssembly.Memory },
  host: {
    fault: (page: number): Pointer => pageCache.fault(page),
    offer: (doc: number, score: number): number => receiver.offer(doc, score),
  },
}).exports as unknown as Kernels;
