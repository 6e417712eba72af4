import { availableParallelism } from 'node:os';
import type { Workload } from '../../store/threads/Thread.js';

/** Each worker has a heap and a page cache of its own, so a big machine does not get one for every core unasked. */
const MOST_BY_DEFAULT = 7;
const MOST_HEAVY = 2;
/** Long, because a new thread starts with a cold cache and cold code. */
const IDLE_MS = 300_000;

let workloads: { ordinary: Workload; heavy: Workload } | undefined;

/** `CALLA_SEARCH_WORKERS` sets how many threads search. By default they leave one core to the main thread. */
export function searchWorkloads(): NonNullable<typeof workloads> {
  if (workloads !== undefined) return workloads;
  const setting = process.env.CALLA_SEARCH_WORKERS ?? '';
  const threads = /^\d{1,3}$/.test(setting) ? Number(setting) : Math.min(availableParallelism() - 1, MOST_BY_DEFAULT);
  const ordinary: Workload = {
    script: 'shards/worker/searchWorker.js',
    threads,
    idleMs: IDLE_MS,
    onUnusable: () => process.emitWarning('Search threads could not start, so searches use one core.', 'CallaWarning'),
  };
  workloads = { ordinary, heavy: { ...ordinary, threads: Math.min(threads, MOST_HEAVY) } };
  return workloads;
}
