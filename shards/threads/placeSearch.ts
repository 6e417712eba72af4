import { HEAVY_COST, planningCost } from '../../engine/plan/planningCost.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Thread } from '../../store/threads/Thread.js';
import { threadPool } from '../../store/threads/threadPool.js';
import type { ReaderRecipe, ShardReader, Spread } from '../Shard.js';
import { searchWorkloads } from './searchWorkloads.js';
import { traffic } from './traffic.js';

/** Where a search runs. With neither key, all of it runs on the calling thread. */
export interface Placement {
  /** All its steps run on this thread, on a reader that is built again there. */
  worker?: { thread: Thread; heavy: boolean; recipe: ReaderRecipe; snapshots: SearchedSnapshot[] };
  /** Its steps run here, and local members share out the segments of the query step. */
  spread?: Spread;
}

const HERE: Placement = {};

/** In the units of `planningCost`. */
const RICH_HIT_COST = 32;
/** Sending a search and receiving its result costs this thread about as much as running one that takes this long. */
const LEAST_MOVED_MS = 0.2;
/** Enough that a worker does not run dry while this thread, which also speaks HTTP for all, is busy with a search. */
const SEARCHES_PER_THREAD = 6;
/** To spread a search that looks at fewer matches would cost more in hops than it saves. */
const LEAST_SPREAD_MATCHES = 400_000;
/** A search for the top hits alone skips most of its matches. */
const SHARE_SEEN_WITH_PRUNING = 1 / 16;
/** In a spread search, a member with less than this share of the least matches still stays. */
const LEAST_SHARE_OF_MEMBER = 1 / 16;

/**
 * The one rule for where a search runs. A wrong guess costs time, and changes no answer. `movable` is the request as
 * it was asked, if the search may leave this thread whole.
 *
 * 1. If it is movable and heavy, it goes to a thread kept for its kind, where it holds up no ordinary search.
 * 2. If it is movable, and searches that are worth a hop queue up here, it goes to a worker that has room.
 * 3. If it could look at very many matches, it is spread.
 * 4. Otherwise it runs here, where it is quickest.
 */
export function placeSearch(
  reader: ShardReader,
  compile: () => CompiledRequest,
  movable?: SearchRequest,
  leastMatches = LEAST_SPREAD_MATCHES,
): Placement {
  // Parsing cannot yield either, so a very long text is heavy before it is compiled.
  const heavy = movable !== undefined && (textLength(movable) > HEAVY_COST || weightOf(compile()) > HEAVY_COST);
  if (heavy || (movable && traffic.isCrowded() && traffic.usualMs >= LEAST_MOVED_MS)) {
    const snapshots: SearchedSnapshot[] = [];
    const recipe = reader.recipe?.(snapshots);
    const thread = recipe && (heavy ? heavyThread() : leastBusy(freeThreads(SEARCHES_PER_THREAD)));
    if (recipe && thread) return { worker: { thread, heavy, recipe, snapshots } };
  }
  const request = compile();
  const seesAll =
    (request.aggregations ?? request.stats ?? request.distinct) !== undefined || request.boostBy.length > 0;
  const least = seesAll ? leastMatches : leastMatches / SHARE_SEEN_WITH_PRUNING;
  const documents = reader.localDocuments ?? 0;
  if (documents === 0 || documents < least) return HERE;
  return { spread: { leastShare: least / documents, leastMatches: least * LEAST_SHARE_OF_MEMBER } };
}

/** Where to parse the very long text of a served search that cannot itself leave this thread. */
export function placeParsing(reader: ShardReader, request: SearchRequest, isMovable: boolean): Thread | undefined {
  return textLength(request) > HEAVY_COST && !(isMovable && reader.recipe?.([])) ? heavyThread() : undefined;
}

function heavyThread(): Thread | undefined {
  return leastBusy(threadPool.start(searchWorkloads().heavy));
}

function leastBusy(threads: Thread[]): Thread | undefined {
  return threads.sort((a, b) => a.backlog - b.backlog)[0];
}

/** The ordinary search threads that are ready and have fewer than `tasks` to finish. Asking starts the missing ones. */
export function freeThreads(tasks: number): Thread[] {
  return threadPool.start(searchWorkloads().ordinary).filter((each) => each.state === 'ready' && each.backlog < tasks);
}

function textLength({ lql, text }: SearchRequest): number {
  return (lql?.length ?? 0) + (text?.length ?? 0);
}

/** Planning cannot yield. Marking or explaining a page can, but is too much work to leave on the main thread. */
function weightOf(request: CompiledRequest): number {
  const { highlight, explain, locations, limit } = request;
  return planningCost(request) + (highlight || explain || locations ? RICH_HIT_COST * limit : 0);
}
