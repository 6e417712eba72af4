import { crc32 } from 'node:zlib';
import { CallaError } from '../../../grammar/CallaError.js';
import { heapBytes, type Pointer } from '../../kernels/heap.js';
import { PAGE_OVERLAP, PAGE_SIZE } from '../../kernels/layout.js';
import { pageCache, pointerTo } from '../../kernels/pageCache.js';
import type { ReadableFile } from '../files.js';

export function corrupt(file: ReadableFile, what: string): CallaError {
  return new CallaError(
    'CORRUPT',
    `${file.name} is damaged: ${what}. Restore the index from a backup, or roll it back.`,
  );
}

/** The body of a segment, in the page cache. No byte of it is used before its checksum has been verified. */
export class SegmentInput {
  /** The number of its first page, by which kernels and `pointerTo` know it. -2^30 once closed, so reads throw. */
  origin: number;

  constructor(
    readonly file: ReadableFile,
    private readonly length: number,
    private readonly checksums: Buffer,
  ) {
    this.origin = pageCache.map(checksums.length / 4, (page, frame) => this.loadPage(page, frame));
  }

  get pageCount(): number {
    return this.checksums.length / 4;
  }

  /** Fills `into` from `offset`, through the cache. */
  copy(offset: number, into: Uint8Array): void {
    for (let done = 0; done < into.length; ) {
      const from = pointerTo(this.origin, offset + done);
      done += heapBytes.copy(into, done, from, from + PAGE_SIZE - ((offset + done) % PAGE_SIZE));
    }
  }

  loadPage(page: number, frame: Pointer): void {
    const start = page * PAGE_SIZE;
    const bytes = heapBytes.subarray(frame, frame + Math.min(PAGE_SIZE + PAGE_OVERLAP, this.length - start));
    this.file.read(bytes, start);
    if (crc32(bytes) !== this.checksums.readUInt32LE(page * 4)) {
      throw corrupt(this.file, `the page at byte ${start} fails its checksum`);
    }
  }

  close(): void {
    if (this.origin < 0) return;
    pageCache.unmap(this.origin);
    this.origin = -(2 ** 30);
    this.file.close();
  }
}
