import { AggregationRun } from '../../engine/aggregations/AggregationRun.js';
import type { Candidate, Page } from '../../engine/search/Candidate.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { type Found, type PlannedSearch, Search } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Awaitable, ShardAnswer, ShardMatch, ShardPage } from '../Shard.js';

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
    const { snapshot, request } = this;
    const aggregations = page.hitsOnly ? undefined : request.aggregations;
    const run = aggregations && new AggregationRun(aggregations, snapshot, request, this.deadline);
    const found = this.search.query(statistics, enginePage(page), run?.collectors(request.selections));
    if (!(found instanceof Promise)) return this.answerOf(found, run);
    // The caller may give up at its deadline and release the reader before the engine has noticed.
    snapshot.retain();
    return found.then((later) => this.answerOf(later, run)).finally(() => snapshot.release());
  }

  private answerOf({ candidates, total, maxScore, groups }: Found, run: AggregationRun | undefined): ShardAnswer {
    const matches = candidates.map((candidate) => this.matchOf(candidate));
    const aggregations = run?.partials();
    const warnings = run === undefined ? this.search.warnings : this.search.warnings.concat(run.warnings);
    return { matches, total, maxScore, groups, aggregations, warnings };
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
