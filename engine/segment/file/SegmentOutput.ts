import { crc32 } from 'node:zlib';
import { CallaError } from '../../../grammar/CallaError.js';
import { PAGE_OVERLAP, PAGE_SIZE } from '../../kernels/layout.js';
import type { ByteSink } from '../files.js';
import { MAGIC, MAX_SEGMENT_BYTES, SEGMENT_FORMAT, type SegmentMeta } from '../format.js';
import { ByteWriter } from './ByteWriter.js';

const DRAIN_BYTES = 1 << 20;

/** The body of a segment on its way to a sink, checksummed page by page. */
export class SegmentOutput {
  /** Writers append here, and call `drain` now and then. */
  readonly buffer = new ByteWriter(4096);
  private readonly checksums = new ByteWriter();
  private readonly parts: Record<string, number> = {};
  private drained = 0;
  private counted = 0;

  constructor(private readonly sink: ByteSink) {
    // Also keeps offset 0 free to mean "absent".
    this.buffer.int32(MAGIC);
  }

  get position(): number {
    return this.drained + this.buffer.length;
  }

  /** Appends bytes, and returns their offset. */
  put(bytes: Uint8Array): number {
    const at = this.position;
    this.buffer.append(bytes);
    this.drain();
    return at;
  }

  /** Counts what was written since the last call as `part`. */
  account(part: string): void {
    this.parts[part] = (this.parts[part] ?? 0) + this.position - this.counted;
    this.counted = this.position;
  }

  drain(): void {
    const { length } = this.buffer;
    if (length >= DRAIN_BYTES) this.emit(Math.floor((length - PAGE_OVERLAP) / PAGE_SIZE) * PAGE_SIZE);
  }

  finish(meta: Omit<SegmentMeta, 'parts'>): void {
    const bodyLength = this.position;
    this.seal(this.buffer.length);
    const trailer = this.checksums;
    trailer.text(JSON.stringify({ ...meta, parts: this.parts }));
    const trailerLength = trailer.length;
    for (const value of [bodyLength, trailerLength, SEGMENT_FORMAT]) trailer.int32(value);
    trailer.int32(crc32(trailer.contents()));
    trailer.int32(MAGIC);
    this.buffer.append(trailer.contents());
    this.sink.write(this.buffer.contents());
  }

  private emit(length: number): void {
    const { buffer } = this;
    this.seal(length);
    this.sink.write(buffer.bytes.subarray(0, length));
    buffer.bytes.copyWithin(0, length, buffer.length);
    buffer.length -= length;
    this.drained += length;
  }

  /** A page's checksum covers its overlap too, so that one check vouches for a whole frame. */
  private seal(length: number): void {
    if (this.position > MAX_SEGMENT_BYTES) {
      throw new CallaError('LIMIT', 'A segment cannot hold more than 4 GB. Use smaller batches, or more shards.');
    }
    const bytes = this.buffer.contents();
    for (let at = 0; at < length; at += PAGE_SIZE) {
      this.checksums.int32(crc32(bytes.subarray(at, at + PAGE_SIZE + PAGE_OVERLAP)));
    }
  }
}
