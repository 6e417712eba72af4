import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import type { Searchable } from '../../shards/Searchable.js';
import { SearchBalancer } from '../../shards/threads/SearchBalancer.js';
import { searchOnWorker } from '../../shards/threads/searchOnWorker.js';
import { WorkerPool, workerPool } from '../../shards/threads/WorkerPool.js';
import { looksHeavy } from './looksHeavy.js';

const HEAVY_THREADS = 2;

/**
 * Picks the thread for each of a gateway's searches. A search yields as it reads the index, but not while it
 * compiles patterns or highlights a page. So one that has much of that to do runs on threads kept for its kind, where
 * it holds up neither this thread nor the ordinary searches on the shared workers.
 */
export class Searcher {
  private readonly balancer = new SearchBalancer();
  private readonly heavyPool = new WorkerPool(Math.min(workerPool().size, HEAVY_THREADS));

  search(target: Searchable, request: SearchRequest): Promise<SearchResult> {
    return looksHeavy(request)
      ? searchOnWorker(target, request, this.heavyPool)
      : this.balancer.search(target, request);
  }

  close(): Promise<void> {
    return this.heavyPool.close();
  }
}
