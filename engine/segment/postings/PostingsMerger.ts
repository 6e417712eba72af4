import { heapInts } from '../../kernels/heap.js';
import { type BlockPostings, kernels } from '../../kernels/kernels.js';
import { BLOCK_SIZE, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import { Interleaving } from '../Interleaving.js';
import type { Postings } from '../Segment.js';
import type { PostingsWriter } from './PostingsWriter.js';

const POSITIONS = TRANSIENT + BLOCK_SIZE * 8;
const docs = heapInts.subarray(TRANSIENT >> 2, (TRANSIENT >> 2) + BLOCK_SIZE);
const frequencies = heapInts.subarray((TRANSIENT >> 2) + BLOCK_SIZE, POSITIONS >> 2);
const positions = heapInts.subarray(POSITIONS >> 2, (POSITIONS >> 2) + WINDOW);
const scratch = new Scratch();

/** Passes on the occurrences of live documents, renumbered. */
export class PostingsMerger {
  private newDocs: Int32Array = new Int32Array(0);
  private readonly interleaving: Interleaving | undefined;

  constructor(
    private readonly writer: PostingsWriter,
    interleaved: boolean,
  ) {
    this.interleaving = interleaved ? new Interleaving(writer) : undefined;
  }

  add(doc: number, position: number): void {
    if (this.newDocs[doc] >= 0) this.interleaving?.add(this.newDocs[doc], position);
  }

  copy(postings: Postings | undefined, newDocs: Int32Array): void {
    this.newDocs = newDocs;
    if (postings === undefined || this.interleaving !== undefined) {
      postings?.replay(this);
      return;
    }
    scratch.release();
    const list = postings.open(scratch);
    for (let block = 0; block * BLOCK_SIZE < postings.count; block++) {
      this.copyBlock(list, kernels.readBlock(list, block, TRANSIENT));
    }
  }

  endList(): void {
    this.interleaving?.flush();
  }

  /** Goes by runs of live documents, whose positions lie together. */
  private copyBlock(list: BlockPostings, size: number): void {
    const { writer, newDocs } = this;
    for (let i = 0, next = 0; i < size; ) {
      if (newDocs[docs[i]] < 0) {
        next += frequencies[i++];
        continue;
      }
      const first = next;
      for (const end = Math.min(size, i + writer.makeRoom()); i < end && newDocs[docs[i]] >= 0; i++) {
        writer.addDocument(newDocs[docs[i]], frequencies[i]);
        next += frequencies[i];
      }
      if (!writer.isPositional) continue;
      for (let from = first; from < next; from += WINDOW) {
        const count = Math.min(WINDOW, next - from);
        kernels.readPositions(list, from, count, POSITIONS);
        writer.addPositions(positions, count);
      }
    }
  }
}
