import { LRUCache } from 'lru-cache';

/** In characters, of keys and values together. */
const MOST_KEPT = 2 ** 21;
const MOST_FOR_A_QUERY = 2 ** 14;

/**
 * The statistics that one member has given for recent queries, as JSON, to guess from. A wrong guess wastes the query
 * step of every member, so none is made from the time a change is seen until some query's statistics come out the same twice.
 */
export class KnownStatistics {
  private readonly byQuery = new LRUCache<string, string>({
    maxSize: MOST_KEPT,
    maxEntrySize: MOST_FOR_A_QUERY,
    sizeCalculation: (statistics, query) => statistics.length + query.length,
  });
  private isChanging = false;

  guess(query: string): string | undefined {
    return this.isChanging ? undefined : this.byQuery.get(query);
  }

  learn(query: string, statistics: string): void {
    const earlier = this.byQuery.get(query);
    if (earlier === statistics) this.isChanging = false;
    else {
      if (earlier !== undefined) this.noteChange();
      this.byQuery.set(query, statistics);
    }
  }

  /** Nearly any write changes a field's length, and so the statistics of every query. */
  noteChange(): void {
    this.byQuery.clear();
    this.isChanging = true;
  }
}
