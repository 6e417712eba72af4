import type { Deadline } from '../../engine/search/Deadline.js';
import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import { within } from '../awaitable.js';
import { deadlineFor } from '../deadlines.js';
import type { ReaderRecipe } from '../Shard.js';
import { SharedReader } from '../SharedReader.js';
import { type Placement, placeSearch } from '../threads/placeSearch.js';
import { runOnThread } from '../threads/runOnThread.js';
import { traffic } from '../threads/traffic.js';
import { keptSnapshots } from './keptSnapshots.js';
import { asRequest, cursorOf, type PreparedSearch, pinFor, prepareSearch, type SearchTarget } from './prepareSearch.js';
import { runSteps } from './runSteps.js';

/** A whole search, as it crosses to another thread. */
export interface SearchJob {
  kind: 'search';
  name: string;
  limits: Limits;
  recipe: ReaderRecipe;
  request: SearchRequest;
}

/**
 * One search from request to result: pin, compile, place, and run its steps there. Only a search that is `served`
 * leaves this thread whole, since only then do others wait for the thread.
 */
export async function runSearch(
  target: SearchTarget,
  asked: string | SearchRequest,
  served: boolean,
): Promise<SearchResult> {
  const started = performance.now();
  const request = asRequest(asked);
  const deadline = deadlineFor(request, target.limits);
  const cursor = cursorOf(request);
  const pinned = pinFor(target, request, cursor, deadline);
  const reader = pinned instanceof Promise ? await pinned : pinned;
  const shared = new SharedReader(reader);
  try {
    let prepared: PreparedSearch | undefined;
    const prepare = (): PreparedSearch => (prepared ??= prepareSearch(target, reader, request, cursor));
    const { keepAliveMs } = request;
    const movable = served && keepAliveMs == null && cursor?.snapshot == null;
    const { worker, spread } = placeSearch(reader, () => prepare().compiled, movable ? request : undefined);
    const keep = keepAliveMs ? () => keptSnapshots.keep(target.origin, shared, keepAliveMs) : undefined;
    const runHere = (): Promise<SearchResult> => runSteps(reader, prepare(), deadline, started, spread, keep);
    const running = worker ? runOnWorker(worker, target, request, deadline, runHere) : runHere();
    return await (served && !worker?.heavy ? traffic.watch(running) : running);
  } finally {
    shared.release();
  }
}

function runOnWorker(
  { thread, recipe, snapshots }: NonNullable<Placement['worker']>,
  { name, limits }: SearchTarget,
  request: SearchRequest,
  deadline: Deadline,
  runHere: () => Promise<SearchResult>,
): Promise<SearchResult> {
  const job: SearchJob = { kind: 'search', name, limits, recipe, request: { ...request, signal: undefined } };
  return within(deadline, runOnThread<SearchJob, SearchResult>(thread, snapshots, job, deadline)).catch((error) => {
    // A request that cannot be sent is no plain data. Running it here says what, if anything, is wrong with it.
    if (error instanceof Error && error.name === 'DataCloneError') return runHere();
    throw error;
  });
}
