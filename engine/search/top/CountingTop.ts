import type { DocId } from '../../segment/Segment.js';
import type { Scorer } from '../scorers/Scorer.js';
import type { TopCollector } from './TopCollector.js';

/** To be offered a match costs about as much as a second pass over this many documents, however few of them match. */
const DOCUMENTS_PER_OFFER = 1024;
/** And to begin that pass, as much as this many offers. */
const LEAST_OFFERS = 48;
/** Several required terms are expected to match this many times less than the rarest of them costs. */
const NARROWING = 32;

/**
 * Counts the matches of one segment while `top` finds its page, by having all of them offered. Where they are few, that is
 * cheaper than a pass for the total. Where they turn out not to be, it gives up, and lets the search prune.
 */
export class CountingTop implements TopCollector {
  private offers = 0;

  private constructor(
    private readonly top: TopCollector,
    private readonly mostOffers: number,
  ) {}

  /** Nothing if there are likely to be too many matches. */
  static over(top: TopCollector, scorer: Scorer, documentCount: number): CountingTop | undefined {
    const mostOffers = LEAST_OFFERS + Math.floor(documentCount / DOCUMENTS_PER_OFFER);
    const { cost } = scorer.matches;
    const isFew =
      cost <= mostOffers || (cost <= NARROWING * mostOffers && scorer.approximation(-Infinity).required.length > 1);
    return isFew ? new CountingTop(top, mostOffers) : undefined;
  }

  /** After the pass: how many matches there are, unless it gave up. */
  get count(): number | undefined {
    return this.offers <= this.mostOffers ? this.offers : undefined;
  }

  get floor(): number {
    return this.offers <= this.mostOffers ? -Infinity : this.top.floor;
  }

  offer(doc: DocId, score: number): void {
    this.offers++;
    if (score >= this.top.floor) this.top.offer(doc, score);
  }
}
