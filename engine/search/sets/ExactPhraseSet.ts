import type { Pointer } from '../../kernels/heap.js';
import { type Bits, type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import { allOf } from './BoolSet.js';
import type { DocSet, WordSet } from './DocSet.js';
import type { TermSet } from './TermSet.js';

/** Reading positions costs about this many times what listing a document does. */
export const POSITIONS_COST = 8;

/** One term at each offset, and no slop: the phrases that the kernels take. */
export class ExactPhraseSet implements WordSet {
  readonly cost: number;
  /** The rarest first. */
  readonly lists: readonly BlockPostings[];
  private readonly list: Pointer;
  private readonly words: DocSet;
  private withWords: Bits = 0;

  constructor(
    private readonly scope: SegmentScope,
    words: readonly TermSet[],
    offsets: readonly number[],
  ) {
    for (let i = 0; i < words.length; i++) kernels.placeInPhrase(words[i].postings, offsets[i]);
    this.lists = words.toSorted((a, b) => a.cost - b.cost).map((word) => word.postings);
    this.list = scope.newList(this.lists);
    this.words = allOf(scope, words);
    this.cost = this.words.cost * POSITIONS_COST;
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    this.withWords ||= this.scope.newBits();
    kernels.clearBits(this.withWords);
    this.words.mark(base, among, this.withWords);
    kernels.markPhrase(this.list, this.lists.length, base, this.withWords, into);
  }

  has(doc: DocId): boolean {
    return this.frequency(doc) > 0;
  }

  frequency(doc: DocId): number {
    return kernels.phraseFrequency(this.list, this.lists.length, doc);
  }
}
