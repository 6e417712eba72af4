import { heapInts } from '../../kernels/heap.js';
import { type BlockPostings, kernels } from '../../kernels/kernels.js';
import { BLOCK_POSTINGS_BYTES, BLOCK_SIZE, END, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { Deletions } from '../Deletions.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { DocId, OccurrenceSink, Postings } from '../Segment.js';
import { sumOverDeleted } from '../sumOverDeleted.js';

// For reads that finish within one call.
const lasting = new Scratch();
const OPENED = lasting.allocate(BLOCK_POSTINGS_BYTES);
const BLOCK = lasting.allocate(BLOCK_SIZE * 8);

/** Where one term's postings are. */
export class PostingsReader implements Postings {
  constructor(
    private readonly file: SegmentInput,
    private readonly at: number,
    readonly count: number,
    private readonly positional: boolean,
  ) {}

  open(scratch: Scratch): BlockPostings {
    return this.openAt(scratch.allocate(BLOCK_POSTINGS_BYTES));
  }

  scatter(into: number, end: DocId = END): void {
    kernels.scatter(OPENED, this.file.origin, this.at, this.count, Number(this.positional), end, into);
  }

  liveCount(deletions: Deletions): number {
    if (deletions.count === 0) return this.count;
    if (this.count < BLOCK_SIZE) return this.count - this.countIn(deletions);
    const deleted = sumOverDeleted(this.file, this.at, deletions, {
      all: () => this.countIn(deletions),
      some: (docs) => {
        const postings = this.openAt(OPENED);
        let holding = 0;
        for (const doc of docs) holding += Math.sign(kernels.termFrequency(postings, doc));
        return holding;
      },
    });
    return this.count - deleted;
  }

  docs(): Int32Array {
    const docs = new Int32Array(this.count);
    const postings = this.openAt(OPENED);
    for (let block = 0, done = 0; done < this.count; block++) {
      const size = kernels.readBlock(postings, block, BLOCK);
      for (let i = 0; i < size; i++) docs[done++] = heapInts[(BLOCK >> 2) + i];
    }
    return docs;
  }

  read(): { doc: DocId; positions: number[] }[] {
    const postings: { doc: DocId; positions: number[] }[] = [];
    this.replay({
      add: (doc, position) => {
        if (postings.at(-1)?.doc !== doc) postings.push({ doc, positions: [] });
        if (this.positional) postings[postings.length - 1].positions.push(position);
      },
    });
    return postings;
  }

  replay(sink: OccurrenceSink): void {
    const postings = this.openAt(OPENED);
    const docs = BLOCK >> 2;
    for (let block = 0; block * BLOCK_SIZE < this.count; block++) {
      const size = kernels.readBlock(postings, block, BLOCK);
      if (!this.positional) {
        for (let i = 0; i < size; i++) sink.add(heapInts[docs + i], 0);
        continue;
      }
      let total = 0;
      for (let i = 0; i < size; i++) total += heapInts[docs + BLOCK_SIZE + i];
      for (let i = 0, next = 0; i < size; i++) {
        for (const end = next + heapInts[docs + BLOCK_SIZE + i]; next < end; next++) {
          if (next % WINDOW === 0) kernels.readPositions(postings, next, Math.min(WINDOW, total - next), TRANSIENT);
          sink.add(heapInts[docs + i], heapInts[(TRANSIENT >> 2) + (next % WINDOW)]);
        }
      }
    }
  }

  private countIn(deletions: Deletions): number {
    const postings = this.openAt(OPENED);
    let count = 0;
    for (let block = 0; block * BLOCK_SIZE < this.count; block++) {
      const size = kernels.readBlock(postings, block, BLOCK);
      for (let i = 0; i < size; i++) if (deletions.has(heapInts[(BLOCK >> 2) + i])) count++;
    }
    return count;
  }

  private openAt(postings: BlockPostings): BlockPostings {
    kernels.openPostings(postings, this.file.origin, this.at, this.count, Number(this.positional));
    return postings;
  }
}

/** The positions of a term in a document, rising; none if it lacks the term. */
export function positionsOf(postings: BlockPostings, doc: DocId): number[] {
  const positions: number[] = [];
  for (let left = kernels.termFrequency(postings, doc); left > 0; left -= WINDOW) {
    const size = Math.min(WINDOW, left);
    kernels.readPositions(postings, kernels.firstPosition(postings, doc) + positions.length, size, TRANSIENT);
    for (let i = 0; i < size; i++) positions.push(heapInts[(TRANSIENT >> 2) + i]);
  }
  return positions;
}
