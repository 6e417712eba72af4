import { heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { Vectors } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import type { SegmentScope } from '../SegmentScope.js';
import { DocBits } from '../sets/DocBits.js';
import type { DocSet } from '../sets/DocSet.js';

/** The ordinals of the vectors whose documents are live and among `matches`. */
export function* eligibleVectors(scope: SegmentScope, vectors: Vectors, matches: DocSet): Steps<DocBits> {
  const { count, owners } = vectors;
  const eligible = new DocBits(count);
  const { words } = eligible;
  const bits = scope.newBits();
  const window = heapInts.subarray(bits >> 2, (bits >> 2) + (WINDOW >> 5));
  for (let ordinal = 0; ordinal < count; ) {
    if (ordinal > 0) yield;
    const first = owners?.[ordinal] ?? ordinal;
    const base = first - (first % WINDOW);
    kernels.clearBits(bits);
    matches.mark(base, scope.liveDocs(base), bits);
    if (owners === undefined) {
      eligible.setWindow(base, bits);
      ordinal += WINDOW;
      continue;
    }
    for (; ordinal < count && owners[ordinal] < base + WINDOW; ordinal++) {
      const place = owners[ordinal] - base;
      words[ordinal >> 5] |= ((window[place >> 5] >>> place) & 1) << ordinal;
    }
  }
  // The last documents may have no vector.
  for (let past = count; past < words.length * 32; past++) words[past >> 5] &= ~(1 << past);
  return eligible;
}
