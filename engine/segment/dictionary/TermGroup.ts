import { heapInts, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { BLOCK_POSTINGS_BYTES, TRANSIENT, WANTED_SPAN, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { DictionaryMeta } from '../format.js';

/** Ordinals of terms, as the start and the end of one run after another. They rise. */
export type Runs = readonly number[];

/** Is lent `count` pairs of a document and a position. It must not call a kernel. */
export type PairSink = (pairs: Int32Array, count: number) => void;

const OPENED = new Scratch().allocate(BLOCK_POSTINGS_BYTES);
const MOST_PAIRS = 1 << 20;
const PAIRS = heapInts.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + 2 * MOST_PAIRS);

/** Cuts rising documents into batches that `want` can take. */
export function batchesOf(docs: Int32Array): Int32Array[] {
  const batches: Int32Array[] = [];
  for (let start = 0, end = 0; start < docs.length; start = end) {
    end = Math.min(start + WINDOW, docs.length);
    while (docs[end - 1] - docs[start] >= WANTED_SPAN) end--;
    batches.push(end - start === docs.length ? docs : docs.subarray(start, end));
  }
  return batches;
}

/** Names the documents that every group gathers in, until the next call. */
export function want(batch: Int32Array): void {
  heapInts.set(batch, TRANSIENT >> 2);
  kernels.wantDocs(TRANSIENT, batch.length);
}

/** Any number of terms of one dictionary, whose postings are read together with no object for each. */
export class TermGroup {
  readonly size: number = 0;
  private postings = -1;

  constructor(
    private readonly file: SegmentInput,
    private readonly meta: DictionaryMeta,
    private readonly positional: boolean,
    readonly runs: Runs,
  ) {
    for (let i = 0; i < runs.length; i += 2) this.size += runs[i + 1] - runs[i];
  }

  /** The sum of their counts of documents. */
  get count(): number {
    if (this.postings >= 0) return this.postings;
    const runs = this.open();
    let count = 0;
    for (let i = 0; i < runs.length; i += 2) count += kernels.countRun(runs[i], runs[i + 1]);
    this.postings = count;
    return count;
  }

  /** Sets the bit of each document in a bitset, in the kernels' memory, that is as long as the segment. */
  scatter(into: Pointer): void {
    const runs = this.open();
    for (let i = 0; i < runs.length; i += 2) kernels.scatterRun(OPENED, runs[i], runs[i + 1], into);
  }

  /** Gives the occurrences in the wanted documents, term by term. Without `positions`, a term has one in a document. */
  gather(sink: PairSink, positions = true): void {
    const runs = this.open();
    for (let i = 0; i < runs.length; i += 2) {
      for (let skipped = 0, left = Infinity; left > MOST_PAIRS; skipped += MOST_PAIRS) {
        left = kernels.gatherRun(OPENED, runs[i], runs[i + 1], Number(positions), skipped, TRANSIENT, MOST_PAIRS);
        if (left > 0) sink(PAIRS, Math.min(left, MOST_PAIRS));
      }
    }
  }

  private open(): Runs {
    kernels.useDictionary(this.file.origin, this.meta.at, this.meta.count, Number(this.positional));
    return this.runs;
  }
}
