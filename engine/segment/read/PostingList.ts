import { heapInts } from '../../kernels/heap.js';
import { type Cursor, kernels } from '../../kernels/kernels.js';
import { BLOCK_SIZE, CURSOR_BYTES, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { Deletions } from '../Deletions.js';
import type { DocId, Postings } from '../Segment.js';
import type { SegmentFile } from './SegmentFile.js';
import { tallyDeleted } from './tallyDeleted.js';

// For reads that finish within one call.
const lasting = new Scratch();
const CURSOR = lasting.allocate(CURSOR_BYTES);
const BLOCK = lasting.allocate(BLOCK_SIZE * 8);

/** Where one term's postings are. */
export class PostingList implements Postings {
  constructor(
    private readonly file: SegmentFile,
    private readonly at: number,
    readonly count: number,
    private readonly positional: boolean,
  ) {}

  open(scratch: Scratch): Cursor {
    return this.openAt(scratch.allocate(CURSOR_BYTES));
  }

  scatter(into: number): void {
    kernels.scatter(this.openAt(CURSOR), into);
  }

  liveCount(deletions: Deletions): number {
    if (deletions.count === 0) return this.count;
    if (this.count < BLOCK_SIZE) return this.count - this.countIn(deletions);
    const deleted = tallyDeleted(this.file, this.at, deletions, {
      all: () => this.countIn(deletions),
      some: (docs) => {
        const cursor = this.openAt(CURSOR);
        let holding = 0;
        for (const doc of docs) holding += Math.sign(kernels.termFrequency(cursor, doc));
        return holding;
      },
    });
    return this.count - deleted;
  }

  docs(): Int32Array {
    const docs = new Int32Array(this.count);
    const cursor = this.openAt(CURSOR);
    for (let block = 0, done = 0; done < this.count; block++) {
      const size = kernels.readBlock(cursor, block, BLOCK);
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

  replay(sink: { add(doc: DocId, position: number): void }): void {
    const cursor = this.openAt(CURSOR);
    for (let block = 0; block * BLOCK_SIZE < this.count; block++) {
      const size = kernels.readBlock(cursor, block, BLOCK);
      const docs = BLOCK >> 2;
      if (!this.positional) {
        for (let i = 0; i < size; i++) sink.add(heapInts[docs + i], 0);
        continue;
      }
      let total = 0;
      for (let i = 0; i < size; i++) total += heapInts[docs + BLOCK_SIZE + i];
      for (let i = 0, next = 0; i < size; i++) {
        for (const end = next + heapInts[docs + BLOCK_SIZE + i]; next < end; next++) {
          if (next % WINDOW === 0) kernels.readPositions(cursor, next, Math.min(WINDOW, total - next), TRANSIENT);
          sink.add(heapInts[docs + i], heapInts[(TRANSIENT >> 2) + (next % WINDOW)]);
        }
      }
    }
  }

  private countIn(deletions: Deletions): number {
    const cursor = this.openAt(CURSOR);
    let count = 0;
    for (let block = 0; block * BLOCK_SIZE < this.count; block++) {
      const size = kernels.readBlock(cursor, block, BLOCK);
      for (let i = 0; i < size; i++) if (deletions.has(heapInts[(BLOCK >> 2) + i])) count++;
    }
    return count;
  }

  private openAt(cursor: Cursor): Cursor {
    kernels.openCursor(cursor, this.file.origin, this.at, this.count, Number(this.positional));
    return cursor;
  }
}

/** The positions of a term in a document, rising; none if it lacks the term. */
export function positionsOf(cursor: Cursor, doc: DocId): number[] {
  const positions: number[] = [];
  for (let left = kernels.termFrequency(cursor, doc); left > 0; left -= WINDOW) {
    const size = Math.min(WINDOW, left);
    kernels.readPositions(cursor, kernels.firstPosition(cursor, doc) + positions.length, size, TRANSIENT);
    for (let i = 0; i < size; i++) positions.push(heapInts[(TRANSIENT >> 2) + i]);
  }
  return positions;
}
