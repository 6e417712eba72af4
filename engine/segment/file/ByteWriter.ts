/** Bytes that grow as they are appended, little-endian. */
export class ByteWriter {
  bytes: Buffer;
  private view: DataView;
  length = 0;

  constructor(capacity = 64) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, capacity);
  }

  /** Makes room for `more` bytes. `bytes` may be another array afterwards. */
  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.length + more));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }

  contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** The contents in memory that holds nothing else, to keep or to move to another thread once no more is written. */
  trimmed(): Uint8Array {
    const { buffer } = this.bytes;
    return this.length === buffer.byteLength ? new Uint8Array(buffer) : new Uint8Array(this.contents());
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  int32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  double(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** Up to 32 bits, seven to a byte, lowest first. */
  varint(value: number): void {
    this.reserve(5);
    for (; value >>> 7 !== 0; value >>>= 7) this.bytes[this.length++] = value | 128;
    this.bytes[this.length++] = value;
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes, length } = this;
    if (end - start > 48) bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), length);
    else for (let i = start; i < end; i++) bytes[length + i - start] = source[i];
    this.length += end - start;
  }

  /** Appends UTF-8, and returns how many bytes that took. */
  text(value: string): number {
    const size = value.length;
    this.reserve(size * 3);
    const { bytes, length } = this;
    let written = 0;
    // A call into the runtime costs more than copying a short ASCII string by hand.
    for (; size < 32 && written < size; written++) {
      const code = value.charCodeAt(written);
      if (code >= 128) break;
      bytes[length + written] = code;
    }
    if (written < size) written = bytes.write(value, length);
    this.length += written;
    return written;
  }

  /** `count` values of `bits` each, one after the other, padded to a byte. */
  packRun(values: Int32Array, count: number, bits: number): void {
    const size = Math.ceil((count * bits) / 8);
    this.reserve(size + 4);
    let at = this.length;
    let word = 0;
    let used = 0;
    for (let i = 0; i < count; i++) {
      word |= values[i] << used;
      used += bits;
      if (used >= 32) {
        this.view.setInt32(at, word, true);
        at += 4;
        used -= 32;
        word = values[i] >>> (bits - used);
      }
    }
    this.view.setInt32(at, word, true);
    this.length += size;
  }
}

/** How many bits the value needs. */
export function bitWidth(value: number): number {
  return 32 - Math.clz32(value);
}
