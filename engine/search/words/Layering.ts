import type { Steps } from '../runInSlices.js';
import { DocBits } from '../sets/DocBits.js';
import { floorAbove } from '../top/TopCollector.js';
import type { Lot, Sieve } from './Sieve.js';

/** Covers the rounding of a bound and of a score. */
const MARGIN = 1 + 2 ** -20;
const GROWTH = 8;

/** A tie is enough, even where the floor stops it: a later layer may have an earlier document. */
const mayReach = ({ bound }: Lot, floor: number): boolean => floorAbove(Math.fround(bound * MARGIN)) >= floor;

/** Deals out the matches of all segments in ever larger layers, by their bounds, until the rest cannot reach the page. */
export class Layering {
  /** The most promising is last. */
  private readonly lots: Lot[] = [];

  constructor(
    sieves: readonly Sieve[],
    /** How many documents the next layer should have at most. */
    private size: number,
  ) {
    this.add(sieves.map((sieve) => sieve.whole()));
  }

  /** The documents by segment. Nothing once no other could score `floor`. */
  *next(floor: number): Steps<(DocBits | undefined)[] | undefined> {
    const { lots } = this;
    const layer: DocBits[] = [];
    let count = 0;
    while (lots.length > 0 && mayReach(lots[lots.length - 1], floor) && count < this.size) {
      const lot = lots.pop() as Lot;
      const parts = lot.sieve.split(lot);
      if (parts !== undefined) {
        this.add(parts);
        yield;
      } else if (count > 0 && count + lot.count > this.size) {
        lots.push(lot);
        break;
      } else {
        const { index, documentCount } = lot.sieve;
        layer[index] ??= new DocBits(documentCount);
        if (lot.docs instanceof DocBits) layer[index].addAll(lot.docs);
        else for (const doc of lot.docs) layer[index].add(doc);
        count += lot.count;
      }
    }
    this.size *= GROWTH;
    return count === 0 ? undefined : layer;
  }

  private add(more: readonly Lot[]): void {
    for (const lot of more) this.lots.push(lot);
    this.lots.sort((a, b) => a.bound - b.bound);
  }
}
