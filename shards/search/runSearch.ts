import type { Deadline } from '../../engine/search/Deadline.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import { within } from '../awaitable.js';
import { deadlineFor } from '../deadlines.js';
import type { ReaderRecipe, ShardReader } from '../Shard.js';
import { SharedReader } from '../SharedReader.js';
import { type Placement, placeSearch } from '../threads/placeSearch.js';
import { runOnThread } from '../threads/runOnThread.js';
import { traffic } from '../threads/traffic.js';
import { keptSnapshots } from './keptSnapshots.js';
import { asRequest, cursorOf, type PreparedSearch, pinFor, prepareSearch, type SearchTarget } from './prepareSearch.js';
import { runSteps } from './runSteps.js';

/** All the steps of a search, as they cross to another thread. */
export interface SearchJob {
  kind: 'search';
  recipe: ReaderRecipe;
  prepared: PreparedSearch;
  spentMs: number;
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
  let reader = pinFor(target, request, cursor, deadline);
  if (reader instanceof Promise) reader = await reader;
  const shared = new SharedReader(reader);
  try {
    const prepared = prepareSearch(target, reader, request, cursor);
    const { keepAliveMs } = request;
    const keep = keepAliveMs ? () => keptSnapshots.keep(target.origin, shared, keepAliveMs) : undefined;
    const movable = served && keepAliveMs == null && cursor?.snapshot == null;
    const { worker, spread } = placeSearch(prepared.compiled, reader, movable);
    const running = worker
      ? runOnWorker(worker, reader, prepared, deadline, started)
      : runSteps(reader, prepared, deadline, started, spread, keep);
    const result = await (served && !worker?.heavy ? traffic.watch(running) : running);
    if (request.q !== undefined) result.interpretation ??= { corrected: [], dropped: [] };
    return result;
  } finally {
    shared.release();
  }
}

async function runOnWorker(
  { thread, recipe, snapshots }: NonNullable<Placement['worker']>,
  reader: ShardReader,
  prepared: PreparedSearch,
  deadline: Deadline,
  started: number,
): Promise<SearchResult> {
  const job: SearchJob = { kind: 'search', recipe, prepared, spentMs: performance.now() - started };
  try {
    return await within(deadline, runOnThread<SearchJob, SearchResult>(thread, snapshots, job, deadline));
  } catch (error) {
    // The options of a custom aggregation may be anything, and so may not be able to cross.
    if (error instanceof Error && error.name === 'DataCloneError') return runSteps(reader, prepared, deadline, started);
    throw error;
  }
}
