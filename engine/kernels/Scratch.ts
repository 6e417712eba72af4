import { CallaError } from '../../grammar/CallaError.js';
import { type Pointer, SCRATCH, SCRATCH_BYTES } from './heap.js';

const CHUNK_BYTES = 1 << 16;
const freeChunks: Pointer[] = [];
let untouched = SCRATCH;

/** Kernel memory that one piece of work owns until it releases it all at once. It is not zeroed. */
export class Scratch {
  private readonly chunks: Pointer[] = [];
  private next = 0;
  private end = 0;

  /** At most 64 KB, aligned for vectors. */
  allocate(bytes: number): Pointer {
    if (this.next + bytes > this.end) {
      this.next = freeChunks.pop() ?? newChunk();
      this.end = this.next + CHUNK_BYTES;
      this.chunks.push(this.next);
    }
    const pointer = this.next;
    this.next += (bytes + 15) & ~15;
    return pointer;
  }

  /** The scratch may be used again afterwards. */
  release(): void {
    while (this.chunks.length > 0) freeChunks.push(this.chunks.pop() as Pointer);
    this.next = this.end = 0;
  }
}

function newChunk(): Pointer {
  if (untouched === SCRATCH + SCRATCH_BYTES) {
    throw new CallaError(
      'LIMIT',
      `The searches under way need more than ${SCRATCH_BYTES >> 20} MB for their terms. Use fewer words, fields or typos.`,
    );
  }
  untouched += CHUNK_BYTES;
  return untouched - CHUNK_BYTES;
}
