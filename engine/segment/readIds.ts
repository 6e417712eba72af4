import { heapBytes, heapInts } from '../kernels/heap.js';
import { kernels } from '../kernels/kernels.js';
import { ID_READ_BYTES, TRANSIENT } from '../kernels/layout.js';
import type { DocId, SegmentView } from './Segment.js';

/** So many ids, each as long as the kernel takes, fit its memory. */
export const MOST_IDS = 1024;

const READS = TRANSIENT;
const TEXT = READS + MOST_IDS * ID_READ_BYTES;

const readAt = (i: number): number => (READS + i * ID_READ_BYTES) >> 2;

/** The ids of up to `MOST_IDS` documents of any segments. It takes a fraction of the time of `Segment.id` for each. */
export function readIds(
  views: readonly SegmentView[],
  places: readonly (readonly [view: number, doc: DocId])[],
): string[] {
  for (let i = 0; i < places.length; i++) {
    const { file, ordinals, index, blocks } = views[places[i][0]].segment.idLayout;
    const read = readAt(i);
    heapInts[read] = file.origin;
    heapInts[read + 1] = ordinals;
    heapInts[read + 2] = index;
    heapInts[read + 3] = blocks;
    heapInts[read + 4] = places[i][1];
  }
  const length = kernels.readIds(READS, places.length, TEXT);
  // To make one string and cut it up is cheaper than to make each, and is right if every character is one byte.
  const text = heapBytes.toString('utf8', TEXT, TEXT + length);
  const ids = new Array<string>(places.length);
  for (let i = 0, start = 0; i < places.length; i++) {
    const end = heapInts[readAt(i) + 5];
    if (end === start) ids[i] = views[places[i][0]].segment.id(places[i][1]);
    else
      ids[i] = text.length === length ? text.slice(start, end) : heapBytes.toString('utf8', TEXT + start, TEXT + end);
    start = end;
  }
  return ids;
}
