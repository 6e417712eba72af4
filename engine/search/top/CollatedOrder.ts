import { LRUCache } from 'lru-cache';
import { type Collation, collationOf, rankAmong } from '../../../grammar/collation.js';
import type { Dictionary, Segment } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';

/** How many terms are sorted, or merged, between pauses. */
const RUN = 2048;
/** Finding the ordinals of more ranks than this would cost more than it could prune. */
const WIDEST_RANGE = 4096;
/** What the orders of all the shards of a thread may take together. */
const BUDGET_BYTES = 32 << 20;

const orders = new LRUCache<string, CollatedOrder>({ max: 4096, maxSize: BUDGET_BYTES });
/** How many values have been compared as strings, for want of an order. */
const misses = new LRUCache<string, number>({ max: 4096 });
const numbers = new WeakMap<Dictionary, number>();
let lastNumber = 0;

const keyOf = (dictionary: Dictionary, locale: string): string => `${numbers.get(dictionary)} ${locale}`;

/** Gives a dictionary its part of the keys, until its segment closes. */
function enrol(dictionary: Dictionary, segment: Segment): void {
  numbers.set(dictionary, ++lastNumber);
  segment.onClose(() => {
    for (const key of [...orders.keys()]) if (key.startsWith(keyOf(dictionary, ''))) orders.delete(key);
  });
}

/**
 * The terms of a dictionary in the order of a language. Sorting them costs about as much as comparing as many values
 * one by one, so a large dictionary is sorted only once its searches have compared that many.
 */
export class CollatedOrder {
  /** By ordinal, how many terms come before it. Equal terms share a rank. */
  readonly ranks: Int32Array;
  private readonly ordinals: Int32Array;
  /** Any search that needs the order goes on with this, so one that runs out of time leaves its work to the next. */
  private readonly sorting: Steps;
  private isSorted = false;

  private constructor(
    private readonly dictionary: Dictionary,
    private readonly collation: Collation,
  ) {
    this.ranks = new Int32Array(dictionary.size);
    this.ordinals = new Int32Array(dictionary.size);
    this.sorting = this.sort();
  }

  /** Sorts the dictionary, if that is worth it by now. */
  static *prepare(segment: Segment, dictionary: Dictionary, locale: string): Steps {
    if (!numbers.has(dictionary)) enrol(dictionary, segment);
    const key = keyOf(dictionary, locale);
    let order = orders.get(key);
    if (order === undefined) {
      const size = 2 * Int32Array.BYTES_PER_ELEMENT * (dictionary.size + 1);
      if ((misses.get(key) ?? 0) + RUN < dictionary.size || size > BUDGET_BYTES) return;
      order = new CollatedOrder(dictionary, collationOf(locale));
      orders.set(key, order, { size });
      misses.delete(key);
    }
    while (!order.sorting.next().done) yield;
  }

  static of(dictionary: Dictionary, locale: string): CollatedOrder | undefined {
    const order = orders.get(keyOf(dictionary, locale));
    return order?.isSorted ? order : undefined;
  }

  /** Notes that `count` values were compared as strings. */
  static missed(dictionary: Dictionary, locale: string, count: number): void {
    const key = keyOf(dictionary, locale);
    misses.set(key, (misses.get(key) ?? 0) + count);
  }

  /** Half a rank less than the next term's, if no term equals it. */
  rankOf(key: string): number {
    return rankAmong(this.ordinals.length, (at) => this.dictionary.term(this.ordinals[at]), key, this.collation);
  }

  /** The least and the greatest ordinal of the terms that rank from `low` to `high`, if those are few. */
  ordinalsBetween(low: number, high: number): [low: number, high: number] | undefined {
    const { ordinals, ranks } = this;
    const start = Math.max(0, Math.ceil(low));
    const span: [number, number] = [ordinals.length, -1];
    for (let at = start; at < ordinals.length && ranks[ordinals[at]] <= high; at++) {
      if (at - start === WIDEST_RANGE) return undefined;
      span[0] = Math.min(span[0], ordinals[at]);
      span[1] = Math.max(span[1], ordinals[at]);
    }
    return span;
  }

  /** Sorts short runs and then merges them all, so that few of the strings are in memory at once. */
  private *sort(): Steps {
    const { dictionary, collation, ordinals, ranks } = this;
    const runs = new Int32Array(dictionary.size);
    /** The next term of each run, the last in the order first. */
    const heads: { term: string; at: number }[] = [];
    const falling: Collation = (a, b) => collation(b, a);
    const enter = (at: number): void => {
      const term = dictionary.term(runs[at]);
      // Runs overlap little, so the one that gave the last term mostly gives the next too.
      const leads = heads.length === 0 || collation(term, heads[heads.length - 1].term) <= 0;
      const place = leads ? heads.length : Math.ceil(rankAmong(heads.length, (i) => heads[i].term, term, falling));
      heads.splice(place, 0, { term, at });
    };
    for (let start = 0; start < runs.length; start += RUN) {
      const terms = Array.from({ length: Math.min(RUN, runs.length - start) }, (_, i) => dictionary.term(start + i));
      const sorted = [...terms.keys()].sort((a, b) => collation(terms[a], terms[b]));
      for (const [i, place] of sorted.entries()) runs[start + i] = start + place;
      enter(start);
      yield;
    }
    for (let done = 0, last = ''; done < runs.length; done++) {
      const { term, at } = heads.pop() as (typeof heads)[number];
      ordinals[done] = runs[at];
      ranks[runs[at]] = done > 0 && collation(last, term) === 0 ? ranks[ordinals[done - 1]] : done;
      last = term;
      if ((at + 1) % RUN !== 0 && at + 1 < runs.length) enter(at + 1);
      if (done % RUN === RUN - 1) yield;
    }
    this.isSorted = true;
  }
}
