import { heapInts, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { BLOCK_POSTINGS_BYTES, TRANSIENT, WANTED_SPAN, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { DictionaryMeta } from '../format.js';

/** Ordinals of terms, as the start and the end of one run after another. They rise. */
export type Runs = readonly number[];

/** Is lent `count` pairs of a document and a position, and tells whether it wants more. It must not call a kernel. */
export type PairSink = (pairs: Int32Array, count: number) => boolean;

/** The terms that may fill one position of a sequence. */
export interface Slot {
  readonly group: TermGroup;
  readonly offset: number;
}

/** The most that `gatherSequence` takes. */
export const MOST_SLOTS = 16;

const OPENED = new Scratch().allocate(MOST_SLOTS * BLOCK_POSTINGS_BYTES);
/** The postings of more terms are guessed. */
const MOST_COUNTED = 256;
const USUAL_POSTINGS = 16;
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
    readonly positional: boolean,
    readonly runs: Runs,
  ) {
    for (let i = 0; i < runs.length; i += 2) this.size += runs[i + 1] - runs[i];
  }

  /** About how many postings there are to read. */
  get cost(): number {
    if (this.size > MOST_COUNTED) return this.size * USUAL_POSTINGS;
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

  /** Adds to a tally for each document of the segment. Without `openings`, it reads no positions and marks none. */
  tally(into: Pointer, openings: boolean): void {
    const runs = this.open();
    for (let i = 0; i < runs.length; i += 2) kernels.tallyRun(OPENED, runs[i], runs[i + 1], into, Number(openings));
  }

  /** Gives the occurrences in the wanted documents, term by term. */
  gather(sink: PairSink): void {
    const runs = this.open();
    for (let i = 0; i < runs.length; i += 2) {
      drain(sink, (skipped) => kernels.gatherRun(OPENED, runs[i], runs[i + 1], skipped, TRANSIENT, MOST_PAIRS));
    }
  }

  /**
   * Gives the places, rising, at which slots of one term each are filled side by side: in the documents from `from` up
   * to `to`, or else in the wanted ones. The terms have positions, and the rarest is first.
   */
  static gatherSequence(slots: readonly Slot[], sink: PairSink, from = 0, to = 0): void {
    for (const [i, { group, offset }] of slots.entries()) {
      kernels.openSlot(OPENED + i * BLOCK_POSTINGS_BYTES, group.open()[0], offset);
    }
    drain(sink, (skipped) => kernels.gatherSequence(OPENED, slots.length, from, to, skipped, TRANSIENT, MOST_PAIRS));
  }

  private open(): Runs {
    kernels.useDictionary(this.file.origin, this.meta.at, this.meta.count, Number(this.positional));
    return this.runs;
  }
}

/** Runs a kernel again for as long as it finds more than it has room for. */
function drain(sink: PairSink, gather: (skipped: number) => number): void {
  for (let skipped = 0, left = MOST_PAIRS + 1; left > MOST_PAIRS; skipped += MOST_PAIRS) {
    left = gather(skipped);
    if (left > 0 && !sink(PAIRS, Math.min(left, MOST_PAIRS))) return;
  }
}
