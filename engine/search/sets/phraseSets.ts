import type { Pointer } from '../../kernels/heap.js';
import { type Bits, type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { PhrasePlan } from '../../plan/Plan.js';
import { phraseFrequency } from '../../plan/phraseMatches.js';
import { positionsOf } from '../../segment/postings/PostingsReader.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope, setBit } from '../SegmentScope.js';
import { allOf, anyOf } from './BoolSet.js';
import { cheapestFirst } from './cheapestFirst.js';
import type { DocSet, TermSet, WordSet } from './DocSet.js';

/** Reading positions costs about this many times what listing a document does. */
const POSITIONS_COST = 8;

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
    this.lists = cheapestFirst(words, (word) => word.cost).map((word) => word.postings);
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

const DOCS_BETWEEN_CHECKS = 64;

/** Any phrase: with slop, with a choice of terms, or long enough to reach across two values of an array. */
export class LoosePhraseSet implements WordSet {
  readonly cost: number;
  private readonly words: DocSet;
  private readonly withWords: Bits;

  constructor(
    private readonly scope: SegmentScope,
    private readonly plan: PhrasePlan,
    private readonly slots: readonly TermSet[][],
    private readonly breaks: BlockPostings | undefined,
  ) {
    this.words = allOf(
      scope,
      slots.map((terms) => anyOf(scope, terms)),
    );
    this.cost = this.words.cost * POSITIONS_COST;
    this.withWords = scope.newBits();
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    kernels.clearBits(this.withWords);
    this.words.mark(base, among, this.withWords);
    for (let i = 0, count = listDocs(this.withWords, base); i < count; i++) {
      if (i % DOCS_BETWEEN_CHECKS === 0) this.scope.deadline.check();
      if (this.frequencyAmongWords(listedDocs[i]) > 0) setBit(into, listedDocs[i] - base);
    }
  }

  has(doc: DocId): boolean {
    return this.frequency(doc) > 0;
  }

  frequency(doc: DocId): number {
    return this.words.has(doc) ? this.frequencyAmongWords(doc) : 0;
  }

  private frequencyAmongWords(doc: DocId): number {
    const positions = this.slots.map((terms) => {
      if (terms.length === 1) return positionsOf(terms[0].postings, doc);
      return [...new Set(terms.flatMap(({ postings }) => positionsOf(postings, doc)))].sort((a, b) => a - b);
    });
    return phraseFrequency(positions, this.plan, this.breaks === undefined ? [] : positionsOf(this.breaks, doc));
  }
}
