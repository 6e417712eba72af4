import { heapBytes, heapDoubles, heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { BLOCK_SIZE, DOUBLES, TRANSIENT, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import { ByteWriter } from '../file/ByteWriter.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import type { ListMeta } from '../format.js';

const INDEXES = TRANSIENT;
const VALUES = INDEXES + WINDOW * 4;
/** The kernel puts an end mark after the indexes. */
const COUNTS = VALUES + 16;

/** An array of doubles on disk, in blocks that are bit-packed where they can be. */
export class PackedArray {
  readonly at: number;
  readonly count: number;

  constructor(
    private readonly file: SegmentInput,
    meta: ListMeta,
  ) {
    this.at = meta.at;
    this.count = meta.count;
  }

  value(index: number): number {
    return kernels.arrayValue(this.file.origin, this.at, index);
  }

  /** In a rising array, the index of the first value at or after `target`; `count` if there is none. */
  lowerBound(target: number): number {
    return kernels.arrayLowerBound(this.file.origin, this.at, this.count, target);
  }

  /** The values at the first `count` of `indexes`. */
  gather(indexes: Int32Array, count: number, room?: Float64Array): Float64Array {
    const values = room !== undefined && room.length >= count ? room : new Float64Array(count);
    if (count <= 8) {
      for (let i = 0; i < count; i++) values[i] = this.value(indexes[i]);
      return values;
    }
    for (let from = 0; from < count; from += WINDOW) {
      const size = Math.min(WINDOW, count - from);
      heapInts.set(indexes.subarray(from, from + size), INDEXES >> 2);
      kernels.gather(this.file.origin, this.at, INDEXES, size, VALUES);
      values.set(heapDoubles.subarray(VALUES >> 3, (VALUES >> 3) + size), from);
    }
    return values;
  }

  /** Adds 1 to `counts` at the value of each of the first `count` of `indexes`, which rise. Neither is over a window. */
  countValues(indexes: Int32Array, count: number, counts: Int32Array): void {
    heapInts.set(indexes.subarray(0, count), INDEXES >> 2);
    heapInts.set(counts, COUNTS >> 2);
    kernels.countValues(this.file.origin, this.at, INDEXES, count, COUNTS);
    counts.set(heapInts.subarray(COUNTS >> 2, (COUNTS >> 2) + counts.length));
  }
}

const OFFSETS = new Scratch().allocate(BLOCK_SIZE * 8);
const PACKED = OFFSETS + BLOCK_SIZE * 4;

/** Writes doubles in blocks: whole numbers that lie close as packed offsets from their least, others as they are. */
export class PackedArrayWriter {
  private readonly block: number[] = [];
  private readonly headers = new ByteWriter();
  private size = 0;
  count = 0;

  constructor(private readonly output: SegmentOutput) {}

  add(value: number): void {
    this.block[this.size++] = value;
    this.count++;
    if (this.size === BLOCK_SIZE) this.flush();
  }

  finish(): ListMeta {
    if (this.size > 0) this.flush();
    return { at: this.output.put(this.headers.contents()), count: this.count };
  }

  private flush(): void {
    const { block, size, headers, output } = this;
    let least = Infinity;
    let greatest = -Infinity;
    let whole = true;
    for (let i = 0; i < size; i++) {
      const value = block[i];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      whole &&= Number.isSafeInteger(value);
    }
    const packs = least === greatest || (whole && greatest - least < 2 ** 31);
    if (packs) for (let i = 0; i < size; i++) heapInts[(OFFSETS >> 2) + i] = block[i] - least;
    const bits = packs ? kernels.pack(OFFSETS, size, PACKED) : DOUBLES;
    headers.double(least);
    headers.double(greatest);
    headers.int32(bits === 0 ? 0 : output.position);
    headers.int32(bits);
    if (packs) output.buffer.append(heapBytes, PACKED, PACKED + 16 * bits);
    else for (let i = 0; i < size; i++) output.buffer.double(block[i]);
    output.drain();
    this.size = 0;
  }
}

export function writePackedArray(output: SegmentOutput, values: Iterable<number>): ListMeta {
  const writer = new PackedArrayWriter(output);
  for (const value of values) writer.add(value);
  return writer.finish();
}
