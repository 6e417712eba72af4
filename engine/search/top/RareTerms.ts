import { type BlockPostings, kernels, type Receiver, receiveOffers } from '../../kernels/kernels.js';
import { MAX_RARE_TERMS, WINDOW } from '../../kernels/layout.js';
import type { SegmentScope } from '../SegmentScope.js';
import { floorAt } from './TopCollector.js';

/** A term is rare if at most one document in this many holds it. */
const RARE = 128;
/** How far `guessFloor` looks. */
const REACH = 128 * WINDOW;

/**
 * The rare terms of an `or`. They weigh far more than the common ones, so the page is nearly always theirs, and once the
 * floor is above what the common ones can score, only the documents of the rare ones need be looked at.
 */
export class RareTerms implements Receiver {
  private wanted = 0;
  private least = Infinity;

  private constructor(
    private readonly scope: SegmentScope,
    private readonly lists: readonly BlockPostings[],
    /** Bounds the sum of the other terms. `-Infinity` if there are none. */
    readonly commonCeiling: number,
  ) {}

  static among(terms: readonly BlockPostings[], scope: SegmentScope): RareTerms | undefined {
    if (terms.length > MAX_RARE_TERMS) return undefined;
    const lists: BlockPostings[] = [];
    let ceiling = 0;
    for (const postings of terms) {
      if (kernels.postingsCount(postings) * RARE <= scope.segment.documentCount) lists.push(postings);
      else ceiling += kernels.ceilingOf(postings);
    }
    if (lists.length === 0) return undefined;
    return new RareTerms(scope, lists, lists.length === terms.length ? -Infinity : ceiling);
  }

  /**
   * A floor that the best `size` matches all reach, and that is about `commonCeiling` or above. It is the least score of the
   * first `size` documents whose rare terms alone reach that. `-Infinity` if there are not so many.
   */
  guessFloor(size: number): number {
    const { lists, scope } = this;
    this.wanted = size;
    receiveOffers(this);
    kernels.topRareOr(scope.newList(lists), lists.length, 0, REACH, this.commonCeiling);
    receiveOffers();
    return this.wanted === 0 ? floorAt(Math.fround(this.least)) : -Infinity;
  }

  offer(doc: number, score: number): number {
    if (this.scope.deletions.has(doc)) return this.commonCeiling;
    this.least = Math.min(this.least, score);
    return --this.wanted === 0 ? Infinity : this.commonCeiling;
  }
}
