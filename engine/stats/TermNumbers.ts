import { LRUCache } from 'lru-cache';
import type { Meter } from '../memory/Meter.js';
import { weighText } from '../memory/weigh.js';
import type { Dictionary } from '../segment/Segment.js';

/** What a thread keeps of these between searches, for all its fields together. */
const BUDGET_BYTES = 32 << 20;
/** Beside its text: a term in the list and in the map. */
const TERM_BYTES = 48;

const kept = new LRUCache<string, TermNumbers>({ maxSize: BUDGET_BYTES, sizeCalculation: ({ bytes }) => bytes });

/**
 * Gives a term one number in every segment, as Lucene's global ordinals do. But it reads only the terms that a match
 * has, and what it knows of a segment outlasts the writing of the next.
 */
export class TermNumbers {
  /** By number. */
  readonly terms: string[] = [];
  bytes = 512;
  private readonly numbers = new Map<string, number>();
  private readonly dictionaries = new WeakMap<Dictionary, Int32Array>();

  /** A number means nothing but its term, so indexes with a field of one name may share them. */
  static of(field: string): TermNumbers {
    return kept.get(field) ?? new TermNumbers();
  }

  /** Leaves it for later searches, unless it has outgrown the budget. */
  keep(field: string): void {
    // The cache weighs a value only when it is new to it.
    kept.delete(field);
    kept.set(field, this);
  }

  /** For each ordinal, one more than the number of its term, or 0 until `learn` has read it. */
  known(dictionary: Dictionary, meter: Meter): Int32Array {
    let known = this.dictionaries.get(dictionary);
    if (known === undefined) {
      this.count(4 * dictionary.size, meter);
      known = new Int32Array(dictionary.size);
      this.dictionaries.set(dictionary, known);
    }
    return known;
  }

  learn(term: string, meter: Meter): number {
    let number = this.numbers.get(term);
    if (number === undefined) {
      this.count(TERM_BYTES + weighText(term), meter);
      number = this.terms.push(term) - 1;
      this.numbers.set(term, number);
    }
    return number;
  }

  private count(bytes: number, meter: Meter): void {
    meter.add(bytes);
    this.bytes += bytes;
  }
}
