import { AggregationRun } from '../../engine/aggregations/AggregationRun.js';
import type { Candidate, Page } from '../../engine/search/Candidate.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { Steps } from '../../engine/search/runInSlices.js';
import { type PlannedSearch, Search } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { TableRun } from '../../engine/stats/TableRun.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Awaitable, ShardAnswer, ShardMatch, ShardPage } from '../Shard.js';
import { runOn } from './runOn.js';

const MATCHES_PER_STEP = 8192;

/** The query step over the segments of one index, on this thread. Ties are sequence numbers, whatever the shard. */
export class QueryStep {
  readonly search: Search;

  /** With `part`, only those of the snapshot's `views`. */
  constructor(
    private readonly snapshot: SearchedSnapshot,
    private readonly request: CompiledRequest,
    planned: PlannedSearch,
    private readonly deadline: Deadline,
    private readonly part?: readonly number[],
  ) {
    const views = part === undefined ? snapshot.views : part.map((view) => snapshot.views[view]);
    this.search = new Search(views, planned, deadline);
  }

  run(statistics: Statistics, page: ShardPage): Awaitable<ShardAnswer> {
    return runOn(this.snapshot, this.answer(statistics, page), this.deadline);
  }

  private *answer(statistics: Statistics, page: ShardPage): Steps<ShardAnswer> {
    const { snapshot, request } = this;
    const asked = page.hitsOnly ? undefined : request.aggregations;
    const run = asked && new AggregationRun(asked, snapshot, request, this.deadline);
    const stats = page.hitsOnly ? undefined : request.stats;
    const tableRun = stats && new TableRun(stats, snapshot, request, this.deadline);
    const collectors = run?.collectors(request.selections) ?? [];
    if (tableRun) collectors.push({ collector: tableRun });
    const { candidates, total, maxScore, groups } = yield* this.search.query(statistics, enginePage(page), collectors);
    const matches =
      candidates.length <= MATCHES_PER_STEP
        ? candidates.map((candidate) => this.matchOf(candidate))
        : yield* this.matchesInSteps(candidates);
    const aggregations = run && (yield* run.partials());
    const warnings = run === undefined ? this.search.warnings : this.search.warnings.concat(run.warnings);
    const table = tableRun && (yield* tableRun.partial());
    if (tableRun) warnings.push(...tableRun.warnings);
    return { matches, total, maxScore, groups, aggregations, table, warnings };
  }

  private *matchesInSteps(candidates: readonly Candidate[]): Steps<ShardMatch[]> {
    const matches: ShardMatch[] = [];
    for (const candidate of candidates) if (matches.push(this.matchOf(candidate)) % MATCHES_PER_STEP === 0) yield;
    return matches;
  }

  private matchOf({ keys, sequence, score, group, segment, doc }: Candidate): ShardMatch {
    return {
      keys,
      tie: [sequence],
      score,
      group,
      address: [this.part === undefined ? segment : this.part[segment], doc],
    };
  }
}

function enginePage({ size, past, reverse, minScore }: ShardPage): Page {
  return { size, past: past && { keys: past.keys, sequence: sequenceOf(past.tie) }, reverse, minScore };
}

function sequenceOf(tie: NonNullable<ShardPage['past']>['tie']): number {
  if (tie === 'none') return Number.POSITIVE_INFINITY;
  // A tie that is no sequence number was made by a member that has been swapped for this one.
  return tie === 'all' || typeof tie[0] !== 'number' ? -1 : tie[0];
}
