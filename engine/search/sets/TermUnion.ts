import { type Bits, kernels } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { DocId, Postings } from '../../segment/Segment.js';
import { DocBits } from './DocBits.js';
import type { DocSet } from './DocSet.js';

/**
 * The documents that hold any of many terms. Those of the first window often fill a page, so the rest of the lists is
 * read only once another is asked for.
 */
export class TermUnion implements DocSet {
  readonly cost: number;
  private whole: DocBits | undefined;

  constructor(
    private readonly documentCount: number,
    private readonly lists: readonly Postings[],
  ) {
    this.cost = Math.min(
      documentCount,
      lists.reduce((sum, { count }) => sum + count, 0),
    );
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    if (base > 0 || this.whole !== undefined) {
      this.all().mark(base, among, into);
      return;
    }
    kernels.clearBits(TRANSIENT);
    for (const postings of this.lists) postings.scatter(TRANSIENT, WINDOW);
    kernels.addBoth(TRANSIENT, among, into);
  }

  has(doc: DocId): boolean {
    return this.all().has(doc);
  }

  private all(): DocBits {
    this.whole ??= new DocBits(this.documentCount).addPostings(this.lists);
    return this.whole;
  }
}
