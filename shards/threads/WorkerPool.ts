import { availableParallelism } from 'node:os';
import { SearchWorker } from './SearchWorker.js';

/** Each worker has a heap and a page cache of its own, so a big machine does not get one for every core unasked. */
const MOST_BY_DEFAULT = 7;

/** Threads that search. None starts until there is work for it, and one that stops is replaced. */
export class WorkerPool {
  private workers: SearchWorker[] = [];
  /** Set when a worker could not even start, as in a bundle without its file. Searches then stay on their thread. */
  private unusable = false;

  constructor(readonly size: number) {}

  /** The workers that can take a job now, with fewer than `jobs` under way. Asking starts those that are missing. */
  available(jobs: number): SearchWorker[] {
    this.fill();
    return this.workers.filter((worker) => worker.state === 'ready' && worker.jobs < jobs);
  }

  /** The worker with the fewest jobs, started or not; undefined if there can be none. */
  leastBusy(): SearchWorker | undefined {
    this.fill();
    return this.workers.toSorted((a, b) => a.jobs - b.jobs)[0];
  }

  /** Starts every worker now, rather than at the first big search. */
  async start(): Promise<void> {
    this.fill();
    await Promise.all(this.workers.map((worker) => worker.whenStarted()));
  }

  /** Stops the workers and fails their jobs. Later work starts new ones. */
  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map((worker) => worker.stop()));
  }

  private fill(): void {
    this.workers = this.workers.filter((worker) => worker.state !== 'stopped');
    try {
      while (!this.unusable && this.workers.length < this.size) {
        const worker = new SearchWorker();
        this.workers.push(worker);
        void worker.started.then(() => {
          if (worker.state === 'stopped' && worker.crashed) this.giveUp();
        });
      }
    } catch {
      this.giveUp();
    }
  }

  private giveUp(): void {
    if (!this.unusable)
      process.emitWarning('Search threads could not start, so searches use one core.', 'CallaWarning');
    this.unusable = true;
  }
}

let shared: WorkerPool | undefined;

/** The pool of this process. `CALLA_SEARCH_WORKERS` sets its size; by default it leaves one core to the main thread. */
export function workerPool(): WorkerPool {
  if (shared === undefined) {
    const setting = process.env.CALLA_SEARCH_WORKERS ?? '';
    shared = new WorkerPool(
      /^\d{1,3}$/.test(setting) ? Number(setting) : Math.min(availableParallelism() - 1, MOST_BY_DEFAULT),
    );
  }
  return shared;
}
