// Roaring's portable format in plain code, for a process that has no room for its WebAssembly and may lack the addon.
// Values are grouped by their high 16 bits into containers: a sorted array, a bitset, or runs, which Calla never writes.

const COOKIE = 12_346;
const LONGEST_ARRAY = 4096;
const BITSET_BYTES = 8192;

const bytesOfContainer = (count: number): number => (count > LONGEST_ARRAY ? BITSET_BYTES : 2 * count);

export class RoaringBitmap32 {
  constructor(private values: Uint32Array = new Uint32Array()) {}

  static deserialize(portable: Uint8Array): RoaringBitmap32 {
    const bytes = Buffer.from(portable.buffer, portable.byteOffset, portable.length);
    if (bytes.readUInt32LE(0) !== COOKIE) throw new RangeError('This is not a Roaring bitmap without runs.');
    const containers = bytes.readUInt32LE(4);
    const values: number[] = [];
    for (let i = 0; i < containers; i++) {
      const high = bytes.readUInt16LE(8 + 4 * i) * 65_536;
      const count = bytes.readUInt16LE(10 + 4 * i) + 1;
      const start = bytes.readUInt32LE(8 + 4 * (containers + i));
      if (count > LONGEST_ARRAY) {
        for (let low = 0; low < 65_536; low++)
          if (bytes[start + (low >> 3)] & (1 << (low & 7))) values.push(high + low);
      } else {
        for (let at = 0; at < count; at++) values.push(high + bytes.readUInt16LE(start + 2 * at));
      }
    }
    return new RoaringBitmap32(Uint32Array.from(values));
  }

  /** Once, with values that rise. */
  addMany(values: Uint32Array): void {
    this.values = values;
  }

  toUint32Array(): Uint32Array {
    return this.values;
  }

  serialize(): Uint8Array {
    const containers = this.containers();
    let start = 8 + 8 * containers.length;
    const bytes = Buffer.alloc(containers.reduce((sum, { length }) => sum + bytesOfContainer(length), start));
    bytes.writeUInt32LE(COOKIE, 0);
    bytes.writeUInt32LE(containers.length, 4);
    for (const [i, values] of containers.entries()) {
      bytes.writeUInt16LE(values[0] >>> 16, 8 + 4 * i);
      bytes.writeUInt16LE(values.length - 1, 10 + 4 * i);
      bytes.writeUInt32LE(start, 8 + 4 * (containers.length + i));
      for (const [at, value] of values.entries()) {
        const low = value & 0xffff;
        if (values.length > LONGEST_ARRAY) bytes[start + (low >> 3)] |= 1 << (low & 7);
        else bytes.writeUInt16LE(low, start + 2 * at);
      }
      start += bytesOfContainer(values.length);
    }
    return bytes;
  }

  private containers(): Uint32Array[] {
    const { values } = this;
    const containers: Uint32Array[] = [];
    for (let start = 0, end = 1; start < values.length; end++) {
      if (end < values.length && values[end] >>> 16 === values[start] >>> 16) continue;
      containers.push(values.subarray(start, end));
      start = end;
    }
    return containers;
  }
}
