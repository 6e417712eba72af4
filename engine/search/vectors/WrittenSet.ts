import { heapInts } from '../../kernels/heap.js';
import type { Bits } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import type { DocSet } from '../sets/DocSet.js';

/** The documents of a segment that were made by certain writes. */
export class WrittenSet implements DocSet {
  readonly cost: number;

  private constructor(private readonly docs: ReadonlySet<DocId>) {
    this.cost = docs.size;
  }

  /** Nothing if the segment has none of them. */
  static of(segment: Segment, sequences: readonly number[]): WrittenSet | undefined {
    const [first, last] = [segment.sequence(0), segment.sequence(segment.documentCount - 1)];
    const docs = new Set<DocId>();
    for (const sequence of sequences) {
      if (sequence < first || sequence > last) continue;
      const doc = segment.firstDocAfter(sequence - 1);
      if (segment.sequence(doc) === sequence) docs.add(doc);
    }
    return docs.size > 0 ? new WrittenSet(docs) : undefined;
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    for (const doc of this.docs) {
      if (doc < base || doc >= base + WINDOW) continue;
      const word = (doc - base) >> 5;
      heapInts[(into >> 2) + word] |= heapInts[(among >> 2) + word] & (1 << doc);
    }
  }

  has(doc: DocId): boolean {
    return this.docs.has(doc);
  }
}
