import type { SearchResult } from '../../grammar/SearchResult.js';

/** After searches have queued up, they are expected to for this long. */
const CROWDED_FOR_MS = 100;

/** What this thread has lately seen of the searches that it serves. */
class Traffic {
  /** How long one takes, as a moving average. */
  usualMs = 0;
  private crowdedUntil = 0;
  private searchedThisTurn = false;
  private underWay = 0;

  /** A quick search ends before the next starts, so a queue shows as several in one turn of the event loop. */
  isCrowded(): boolean {
    const now = performance.now();
    if (this.searchedThisTurn || this.underWay > 0) this.crowdedUntil = now + CROWDED_FOR_MS;
    return now < this.crowdedUntil;
  }

  /** What `isCrowded` lately found, for one who asks before a search has begun. */
  get wasCrowded(): boolean {
    return performance.now() < this.crowdedUntil;
  }

  async watch(search: Promise<SearchResult>): Promise<SearchResult> {
    if (!this.searchedThisTurn) {
      this.searchedThisTurn = true;
      setImmediate(() => {
        this.searchedThisTurn = false;
      });
    }
    this.underWay++;
    try {
      const result = await search;
      this.usualMs += (result.tookMs - this.usualMs) / 16;
      return result;
    } finally {
      this.underWay--;
    }
  }
}

export const traffic = new Traffic();
