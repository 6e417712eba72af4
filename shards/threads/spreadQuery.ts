import type { Statistics } from '../../engine/search/Statistics.js';
import { AnswerMerger } from '../alias/AnswerMerger.js';
import type { LocalSearch } from '../local/LocalSearch.js';
import { QueryStep } from '../local/QueryStep.js';
import type { ShardAnswer, ShardPage, StepOptions } from '../Shard.js';
import { matchingShare } from './matchingShare.js';
import { canCrossThreads } from './Originals.js';
import type { SearchWorker } from './SearchWorker.js';
import { type WorkerPool, workerPool } from './WorkerPool.js';

/** When the query step leaves its thread, and where it goes. */
export interface Spreading {
  pool(): WorkerPool;
  /** A fan-out that must look at fewer matches than this stays on one thread: the hops would cost more than they save. */
  leastMatches: number;
}

export const USUAL_SPREADING: Spreading = { pool: workerPool, leastMatches: 400_000 };
export const NO_SPREADING: Spreading = { pool: workerPool, leastMatches: Number.POSITIVE_INFINITY };

/** A search for the top hits alone skips most of its matches. */
const SHARE_SEEN_WITH_PRUNING = 1 / 16;
/** In a big fan-out, a member with less than this share of `leastMatches` still stays. */
const LEAST_SHARE_OF_MEMBER = 1 / 16;

/** This thread, or a worker, with the work that it has been given. */
interface Lane {
  worker: SearchWorker | undefined;
  load: number;
}

/** The members of an alias share their options, and so deal their segments onto the same lanes. */
const lanesOfFanOut = new WeakMap<StepOptions, Lane[]>();

/** Runs a big query step on several threads, a share of the segments on each. Undefined if it should stay here. */
export function spreadQuery(
  search: LocalSearch,
  spreading: Spreading,
  statistics: Statistics,
  page: ShardPage,
): Promise<ShardAnswer> | undefined {
  if (!isBig(search, spreading.leastMatches) || !canCrossThreads(search.snapshot)) return undefined;
  const { snapshot, request, planned, options } = search;
  const lanes =
    lanesOfFanOut.get(options) ?? [undefined, ...spreading.pool().available(1)].map((worker) => ({ worker, load: 0 }));
  lanesOfFanOut.set(options, lanes);
  const parts = deal(search, lanes);
  if (parts.every(({ worker }) => worker === undefined)) return undefined;

  // The workers must have their jobs before this thread starts on its own part.
  const answers = parts.toReversed().map(async ({ worker, part }) => {
    if (worker === undefined)
      return new QueryStep(snapshot, request, planned, options.deadline, part).run(statistics, page);
    return worker.run(
      (idOf) => ({ kind: 'query', snapshot: idOf(snapshot), part, request, statistics, page }) as const,
      options.deadline,
    );
  });
  return Promise.all(answers).then((all) => {
    const merger = new AnswerMerger(request, page);
    for (const answer of all) merger.add(answer);
    return merger.finish();
  });
}

function isBig({ snapshot, request, planned, options }: LocalSearch, leastMatches: number): boolean {
  const seesAll = request.aggregations !== undefined || request.distinct !== undefined || request.boostBy.length > 0;
  const seen = seesAll ? 1 : SHARE_SEEN_WITH_PRUNING;
  const own = snapshot.documentCount;
  const all = Math.max(own, options.fanOutDocuments ?? 0);
  if (all * seen < leastMatches || own === 0) return false;
  const largest = snapshot.views.reduce((a, b) => (b.segment.documentCount > a.segment.documentCount ? b : a));
  const share = seen * matchingShare(planned.plan, largest.segment);
  return all * share >= leastMatches && own * share >= leastMatches * LEAST_SHARE_OF_MEMBER;
}

/** Gives each segment, largest first, to the lane with the least load. Lanes that get none are left out. */
function deal(
  { snapshot }: LocalSearch,
  lanes: readonly Lane[],
): { worker: SearchWorker | undefined; part: number[] }[] {
  const parts = lanes.map((lane) => ({ lane, worker: lane.worker, part: [] as number[] }));
  const sizes = snapshot.views.map(({ segment }, view) => ({ view, size: segment.documentCount }));
  for (const { view, size } of sizes.sort((a, b) => b.size - a.size)) {
    const lightest = parts.reduce((a, b) => (b.lane.load < a.lane.load ? b : a));
    lightest.lane.load += size;
    lightest.part.push(view);
  }
  return parts.filter(({ part }) => part.length > 0);
}
