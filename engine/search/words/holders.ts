import { heapInts, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { DOCS, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import { DocBits } from '../sets/DocBits.js';

/** It can mark its documents in a bitset, in the kernels' memory, that is as long as the segment. */
export interface Held {
  scatter(into: Pointer): void;
}

const START = TRANSIENT >> 2;

/** The documents that hold any of `all`. */
export function holdersOf(all: readonly Held[], documentCount: number): DocBits {
  const holders = new DocBits(documentCount);
  holders.words.set(heapInts.subarray(START, START + 2 * scatter(all, documentCount)));
  return holders;
}

/** The same, rising. Like `listOf`, it overwrites `listedDocs`. */
export function listHolders(held: Held, documentCount: number): Int32Array {
  return list(scatter([held], documentCount));
}

export function listOf({ words }: DocBits): Int32Array {
  heapInts.set(words, START);
  return list(words.length / 2);
}

export function countOf({ words }: DocBits): number {
  heapInts.set(words, START);
  return kernels.countWords(TRANSIENT, words.length / 2);
}

/** Returns the length of the bitset, in words of 64. */
function scatter(all: readonly Held[], documentCount: number): number {
  const words = Math.ceil(documentCount / 64);
  heapInts.fill(0, START, START + 2 * words);
  for (const held of all) held.scatter(TRANSIENT);
  return words;
}

function list(words: number): Int32Array {
  const docs = new Int32Array(kernels.countWords(TRANSIENT, words));
  for (let base = 0, done = 0; done < docs.length; base += WINDOW) {
    const count = kernels.listBits(TRANSIENT + (base >> 3), Math.min(WINDOW >> 6, words - (base >> 6)), base, DOCS);
    for (let i = 0; i < count; i++) docs[done++] = heapInts[(DOCS >> 2) + i];
  }
  return docs;
}
