// Picks vectors by the bounds that the kernel left in its memory.
import { heapFloats, type Pointer } from '../../kernels/heap.js';
import { CODE_BLOCK } from '../../kernels/layout.js';
import type { SegmentView, Vectors } from '../../segment/Segment.js';

/** The vectors of one segment. */
export interface Part {
  readonly index: number;
  readonly view: SegmentView;
  readonly vectors: Vectors;
}

/** The bounds of up to a window of vectors, from the ordinal `first`, and the greatest of each block. */
export interface Bounded {
  readonly part: Part;
  readonly first: number;
  readonly blocks: number;
  readonly bounds: Pointer;
  readonly greatest: Pointer;
}

export interface Pending {
  readonly part: Part;
  readonly ordinal: number;
  /** By its code, and then by its draft too. */
  bound: number;
}

/** The greatest bound that `wanted` blocks reach; -Infinity if there are fewer. */
export function boundOfBestBlocks(windows: readonly Bounded[], wanted: number): number {
  if (windows.reduce((sum, { blocks }) => sum + blocks, 0) < wanted) return -Infinity;
  const floats = heapFloats;
  const kept = new Float32Array(2 * wanted);
  const keepBest = (count: number): number =>
    kept
      .subarray(0, count)
      .sort()
      .copyWithin(0, count - wanted)[0];
  let count = 0;
  let least = -Infinity;
  for (const { blocks, greatest } of windows) {
    for (let at = greatest >> 2, end = at + blocks; at < end; at++) {
      if (floats[at] <= least) continue;
      kept[count++] = floats[at];
      if (count < kept.length) continue;
      least = keepBest(count);
      count = wanted;
    }
  }
  return count < wanted ? -Infinity : keepBest(count);
}

/** The vectors whose bounds are from `low`, which is finite, up to but not including `high`. */
export function listBetween({ part, first, blocks, bounds, greatest }: Bounded, low: number, high: number): Pending[] {
  const floats = heapFloats;
  const pending: Pending[] = [];
  for (let block = 0; block < blocks; block++) {
    if (floats[(greatest >> 2) + block] < low) continue;
    for (let i = block * CODE_BLOCK; i < (block + 1) * CODE_BLOCK; i++) {
      const bound = floats[(bounds >> 2) + i];
      if (bound >= low && bound < high) pending.push({ part, ordinal: first + i, bound });
    }
  }
  return pending;
}
