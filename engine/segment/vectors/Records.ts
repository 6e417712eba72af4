import { crc32 } from 'node:zlib';
import { heapView, memory, type Pointer } from '../../kernels/heap.js';
import { PAGE_OVERLAP, PAGE_SHIFT, TRANSIENT } from '../../kernels/layout.js';
import { pageCache, pointerTo } from '../../kernels/pageCache.js';
import { corrupt, type SegmentInput } from '../file/SegmentInput.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';

const CHECKSUM_BYTES = 4;

export function writeRecord(bytes: Uint8Array, output: SegmentOutput): void {
  output.buffer.int32(crc32(bytes));
  output.put(bytes);
}

/**
 * Records of one size, of which a search wants a few from anywhere. Each has a checksum of its own, so that it can be
 * read without its page. What is read is good until the next read of any file.
 */
export class Records {
  readonly stride: number;

  constructor(
    private readonly body: SegmentInput,
    private readonly start: number,
    bytes: number,
  ) {
    this.stride = CHECKSUM_BYTES + bytes;
  }

  /** Through the page cache if that costs no other page its place. It may lie at any address. */
  one(ordinal: number): Pointer {
    const { body, stride } = this;
    const at = this.start + ordinal * stride;
    if (!pageCache.canSpare(body.origin + (at >>> PAGE_SHIFT))) return this.fromFile(ordinal, 1);
    return stride <= PAGE_OVERLAP ? pointerTo(body.origin, at) + CHECKSUM_BYTES : this.throughCache(ordinal, 1);
  }

  /** Into the kernels' transient memory, and through the page cache only if that has room for everything. */
  run(first: number, count: number): Pointer {
    return pageCache.hasRoomForAll ? this.throughCache(first, count) : this.fromFile(first, count);
  }

  private throughCache(first: number, count: number): Pointer {
    const { body, stride } = this;
    body.copy(this.start + first * stride, new Uint8Array(memory.buffer, TRANSIENT, count * stride));
    return TRANSIENT + CHECKSUM_BYTES;
  }

  private fromFile(first: number, count: number): Pointer {
    const { body, stride } = this;
    const at = this.start + first * stride;
    const records = new Uint8Array(memory.buffer, TRANSIENT, count * stride);
    body.file.read(records, at);
    for (let start = 0; start < records.length; start += stride) {
      const checksum = crc32(records.subarray(start + CHECKSUM_BYTES, start + stride));
      if (checksum !== heapView.getUint32(TRANSIENT + start, true)) {
        throw corrupt(body.file, `the vector at byte ${at + start} fails its checksum`);
      }
    }
    return TRANSIENT + CHECKSUM_BYTES;
  }
}
