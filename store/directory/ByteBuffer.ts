import type { ByteSink } from '../../engine/segment/files.js';

/** A sink that keeps what it is given. Bytes once written never change. */
export class ByteBuffer implements ByteSink {
  private buffer = new Uint8Array(0);
  length = 0;

  write(bytes: Uint8Array): void {
    const end = this.length + bytes.length;
    if (end > this.buffer.length) this.resize(Math.max(end, 2 * this.buffer.length));
    this.buffer.set(bytes, this.length);
    this.length = end;
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  /** Gives back the room that was kept for growth. */
  trim(): Uint8Array {
    if (this.length < this.buffer.length) this.resize(this.length);
    return this.buffer;
  }

  private resize(capacity: number): void {
    const resized = new Uint8Array(capacity);
    resized.set(this.bytes);
    this.buffer = resized;
  }
}
