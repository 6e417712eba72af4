import type { PlannedSearch } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { isWorthSpreading } from '../../engine/stats/isWorthSpreading.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Thread } from '../../store/threads/Thread.js';
import type { ShardAnswer, ShardPage, Spread, StepOptions } from '../Shard.js';
import { AnswerMerger } from '../search/AnswerMerger.js';
import { canCrossThreads } from '../threads/Originals.js';
import { freeThreads } from '../threads/placeSearch.js';
import { runOnThread } from '../threads/runOnThread.js';
import { matchingShare } from './matchingShare.js';
import { QueryStep } from './QueryStep.js';

/** The query step over a part of a snapshot's `views`. */
export interface QueryJob {
  kind: 'query';
  part: number[];
  request: CompiledRequest;
  statistics: Statistics;
  page: ShardPage;
}

/** How many documents each thread has been given; `undefined` is the calling one. */
type Assigned = Map<Thread | undefined, number>;

/** The members of an alias have one `Spread`, and so balance their segments together. */
const assignedBySearch = new WeakMap<Spread, Assigned>();

/** Runs the query step of a spread search, a part of the segments on each thread. Undefined if all stay here. */
export function spreadQuery(
  search: { snapshot: SearchedSnapshot; request: CompiledRequest; planned: PlannedSearch; options: StepOptions },
  statistics: Statistics,
  page: ShardPage,
): Promise<ShardAnswer> | undefined {
  const { snapshot, request, planned } = search;
  const { spread, deadline } = search.options;
  if (spread === undefined || !matchesEnough(snapshot, request, planned, spread) || !canCrossThreads(snapshot))
    return undefined;
  const assigned = assignedBySearch.get(spread) ?? new Map([undefined, ...freeThreads(1)].map((thread) => [thread, 0]));
  assignedBySearch.set(spread, assigned);
  const parts = assignSegments(snapshot, assigned);
  if (parts.every(([thread]) => thread === undefined)) return undefined;

  // The workers must have their jobs before this thread starts on its own part.
  const answers = parts.toReversed().map(async ([thread, part]) => {
    if (thread === undefined) return new QueryStep(snapshot, request, planned, deadline, part).run(statistics, page);
    const job: QueryJob = { kind: 'query', part, request, statistics, page };
    return runOnThread<QueryJob, ShardAnswer>(thread, [snapshot], job, deadline);
  });
  return Promise.all(answers).then((all) => {
    const merger = new AnswerMerger(request, page, deadline);
    for (const answer of all) merger.add(answer);
    return merger.finish();
  });
}

function matchesEnough(
  { views, documentCount }: SearchedSnapshot,
  { stats }: CompiledRequest,
  { plan }: PlannedSearch,
  spread: Spread,
): boolean {
  if (documentCount === 0) return false;
  const largest = views.reduce((a, b) => (b.segment.documentCount > a.segment.documentCount ? b : a));
  const share = matchingShare(plan, largest.segment);
  if (
    stats &&
    !isWorthSpreading(
      stats,
      largest.segment,
      share * documentCount,
      plan.kind === 'constant' && plan.condition.kind === 'all',
    )
  )
    return false;
  return share >= spread.leastShare && share * documentCount >= spread.leastMatches;
}

/** Gives each segment, largest first, to the thread with the fewest documents. Those that get none are left out. */
function assignSegments({ views }: SearchedSnapshot, assigned: Assigned): [Thread | undefined, part: number[]][] {
  // A thread may have ended between two pages of a scan.
  for (const thread of assigned.keys()) if (thread?.state === 'stopped') assigned.delete(thread);
  const parts = new Map([...assigned.keys()].map((thread) => [thread, [] as number[]]));
  const sizes = views.map(({ segment }, view) => ({ view, size: segment.documentCount }));
  for (const { view, size } of sizes.sort((a, b) => b.size - a.size)) {
    const [thread, documents] = [...assigned].reduce((a, b) => (b[1] < a[1] ? b : a));
    assigned.set(thread, documents + size);
    parts.get(thread)?.push(view);
  }
  return [...parts].filter(([, part]) => part.length > 0);
}
