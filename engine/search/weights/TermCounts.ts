import { LRUCache } from 'lru-cache';

/** In characters, with an allowance for each entry: a few thousand terms. */
const MOST_KEPT = 2 ** 18;
const ENTRY_SIZE = 48;

/** How many live documents of one list of segments hold each of the terms that were last asked about. */
export class TermCounts {
  private readonly counts = new LRUCache<string, number>({
    maxSize: MOST_KEPT,
    sizeCalculation: (_, key) => key.length + ENTRY_SIZE,
  });

  of(field: string, term: string, count: () => number): number {
    const key = `${field.length} ${field}${term}`;
    let known = this.counts.get(key);
    if (known === undefined) {
      known = count();
      this.counts.set(key, known);
    }
    return known;
  }
}
