import type { RoaringBitmap32 } from 'roaring-wasm';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { DOCS, WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs, setBit } from '../SegmentScope.js';
import type { DocSet } from '../sets/DocSet.js';

/** Asking about one document costs about what listing this many does. */
const PROBE_COST = 16;

const listed = new Uint32Array(listedDocs.buffer, DOCS, WINDOW);

/** A cached set. */
export class RoaringSet implements DocSet {
  readonly cost: number;
  private readonly matchesPerWindow: number;

  constructor(
    private readonly bitmap: RoaringBitmap32,
    documentCount: number,
  ) {
    this.cost = bitmap.size;
    this.matchesPerWindow = this.cost / Math.ceil(documentCount / WINDOW);
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    const { bitmap } = this;
    if (bitmap.hasRange(base, base + WINDOW)) {
      kernels.addBoth(among, among, into);
    } else if (kernels.countBits(among) * PROBE_COST < this.matchesPerWindow) {
      for (let i = 0, count = listDocs(among, base); i < count; i++) {
        if (bitmap.has(listedDocs[i])) setBit(into, listedDocs[i] - base);
      }
    } else {
      kernels.markListed(DOCS, bitmap.rangeUint32Array(base, base + WINDOW, listed).length, base, among, into);
    }
  }

  has(doc: DocId): boolean {
    return this.bitmap.has(doc);
  }
}
