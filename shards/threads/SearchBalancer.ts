import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import type { Searchable } from '../Searchable.js';
import { searchOnWorker } from './searchOnWorker.js';
import { type WorkerPool, workerPool } from './WorkerPool.js';

/** After searches have queued up, they are expected to for this long. */
const CROWDED_FOR_MS = 100;
/** Enough that a worker does not run dry while this thread, which also speaks HTTP for all, is busy with a search. */
const JOBS_FOR_EACH_WORKER = 6;
/** Sending a search and receiving its result costs this thread about as much as running one that takes this long. */
const LEAST_SEARCH_MS = 0.2;

/**
 * Shares a server's searches between its own thread and the workers. One that comes alone runs here, where it is
 * quickest. When they queue up and are slow enough to be worth a hop, workers take as many as they can.
 */
export class SearchBalancer {
  private crowdedUntil = 0;
  private searchedThisTurn = false;
  private underWay = 0;
  /** A moving average. */
  private usualMs = 0;

  constructor(private readonly pool: WorkerPool = workerPool()) {}

  async search<Doc>(target: Searchable<Doc>, request: string | SearchRequest): Promise<SearchResult<Doc>> {
    const hop =
      this.isCrowded() && this.usualMs >= LEAST_SEARCH_MS && this.pool.available(JOBS_FOR_EACH_WORKER).length > 0;
    this.underWay++;
    try {
      const result = await (hop ? searchOnWorker(target, request, this.pool) : target.search(request));
      this.usualMs += (result.tookMs - this.usualMs) / 16;
      return result;
    } finally {
      this.underWay--;
    }
  }

  /** A quick search ends before the next starts, so a queue shows as several in one turn of the event loop. */
  private isCrowded(): boolean {
    const now = performance.now();
    if (this.searchedThisTurn || this.underWay > 0) this.crowdedUntil = now + CROWDED_FOR_MS;
    if (!this.searchedThisTurn) {
      this.searchedThisTurn = true;
      setImmediate(() => {
        this.searchedThisTurn = false;
      });
    }
    return now < this.crowdedUntil;
  }
}
