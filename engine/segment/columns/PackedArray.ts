import { heapDoubles, heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { ListMeta } from '../format.js';

const INDEXES = TRANSIENT;
const VALUES = INDEXES + WINDOW * 4;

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
}
