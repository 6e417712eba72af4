import type { CompiledRequest, SortOrder } from '../../grammar/CompiledRequest.js';
import type { Explanation } from '../../grammar/SearchResult.js';
import type { Plan } from '../plan/Plan.js';
import { MAX_COLUMN_TEXT } from '../schema/Field.js';
import type { DocId, SegmentView } from '../segment/Segment.js';
import type { Candidate, Page, SortKey } from './Candidate.js';
import { CollectingPass, type Collector, type CollectorGroup } from './Collector.js';
import { filterCache } from './cache/FilterCache.js';
import { hasLongValues } from './columnOf.js';
import type { Deadline } from './Deadline.js';
import { runInSlices } from './runInSlices.js';
import { SegmentScope } from './SegmentScope.js';
import type { Statistics } from './Statistics.js';
import { GroupCollector } from './top/GroupCollector.js';
import { Ranker } from './top/Ranker.js';
import { Sorter } from './top/Sorter.js';
import { TopKeys } from './top/TopKeys.js';
import { TopScores } from './top/TopScores.js';
import { ValueBoost } from './top/ValueBoost.js';
import { BoolWeight } from './weights/BoolWeight.js';
import type { Expansion } from './weights/Expansion.js';
import type { Weight } from './weights/Weight.js';
import { filterWeightOf, weightOf } from './weights/weightOf.js';

/** A request with its queries planned for one schema. */
export interface PlannedSearch {
  readonly plan: Plan;
  readonly selections: readonly { field: string; plan: Plan }[];
  readonly sort: readonly SortOrder[];
  readonly boostBy: CompiledRequest['boostBy'];
  readonly now: number;
  readonly distinct?: string;
  readonly count: boolean;
}

export interface Collecting {
  readonly collector: Collector;
  /** The field whose selection is left out for this collector, so that a facet keeps its other choices. */
  readonly unselected?: string;
}

export interface Found {
  candidates: Candidate[];
  total?: number;
  maxScore?: number;
  groups?: SortKey[];
}

/** A pass over one segment. Each step does a bounded amount of work, and tells whether there is more. */
interface Pass {
  step(): boolean;
}

/**
 * One search over a set of segments, which may be those of all the shards of an index. It makes up to two passes:
 * one that prunes, for the page; and one over every match, for the total and the collectors.
 */
export class Search {
  /** Whether the order needs scores, and so statistics. */
  readonly scores: boolean;
  readonly expansions: Expansion<unknown>[] = [];
  readonly filterCache = filterCache;
  private readonly weight: Weight;
  private readonly selections: { field: string; weight: Weight }[];
  /** The query narrowed by every selection. */
  private readonly hits: Weight;

  constructor(
    readonly views: readonly SegmentView[],
    private readonly planned: PlannedSearch,
    readonly deadline: Deadline,
  ) {
    const { plan, selections, sort } = planned;
    this.scores = sort.some(({ field }) => field === '_score');
    this.weight = weightOf(plan, this);
    this.selections = selections.map((selection) => ({
      field: selection.field,
      weight: filterWeightOf(selection.plan, this),
    }));
    const filter = this.selections.map(({ weight }) => weight);
    this.hits = filter.length === 0 ? this.weight : new BoolWeight([this.weight], [], filter, [], 0);
  }

  get warnings(): string[] {
    const { sort, distinct } = this.planned;
    const warnings: string[] = [];
    for (let i = 0; i <= sort.length; i++) {
      const field = i < sort.length ? sort[i].field : distinct;
      if (field === undefined || field === '_score' || !this.views.some((view) => hasLongValues(view, field))) continue;
      warnings.push(
        `Some values of ${JSON.stringify(field)} are longer than ${MAX_COLUMN_TEXT} characters, and count as missing ` +
          'when sorting or grouping. Declare it as a keyword to keep them.',
      );
    }
    return warnings;
  }

  statistics(): Statistics | Promise<Statistics> {
    const slow = this.expansions.filter((expansion) => expansion.feedsStatistics);
    return slow.length === 0 ? this.gather() : runInSlices(this.expandThenGather(slow), this.deadline);
  }

  /** `statistics` is the sum over the whole alias. With `distinct`, `page.past` is ignored. */
  query(statistics: Statistics, page: Page, collectors: readonly Collecting[] = []): Found | Promise<Found> {
    return runInSlices(this.run(statistics, page, collectors), this.deadline);
  }

  explain(statistics: Statistics, segment: number, doc: DocId): Explanation {
    const scope = new SegmentScope(this.views[segment], segment, this.deadline);
    try {
      const explanation = this.scores ? this.weight.explain(scope, statistics, doc) : undefined;
      if (explanation === undefined)
        return { value: 0, description: 'not scored: the order has no _score', details: [] };
      return this.boost(scope)?.explain(doc, explanation) ?? explanation;
    } finally {
      scope.release();
    }
  }

  private gather(): Statistics {
    const statistics: Statistics = new Map();
    this.weight.gather(statistics);
    return statistics;
  }

  private *expandThenGather(expansions: readonly Expansion<unknown>[]): Generator<void, Statistics> {
    for (const expansion of expansions) for (const index of this.views.keys()) yield* expansion.prepare(index);
    return this.gather();
  }

  private *run(statistics: Statistics, page: Page, collectors: readonly Collecting[]): Generator<void, Found> {
    const { sort, distinct, count } = this.planned;
    const byScoreAlone = sort.length === 1 && this.scores && sort[0].desc && !page.reverse && distinct === undefined;
    const top = byScoreAlone ? new TopScores(page) : new TopKeys(sort, page, distinct);
    if (page.size > 0 || this.scores) {
      yield* this.eachSegment(
        (scope) => this.pagePass(scope, statistics, top),
        (index) => this.enter(top, index),
      );
    }
    const candidates = page.size > 0 ? top.candidates() : [];
    const found: Found = { candidates, total: undefined, maxScore: undefined, groups: undefined };
    if (this.scores && top.maxScore >= 0) found.maxScore = top.maxScore;

    const sawEveryMatch =
      candidates.length < page.size && !page.past && page.minScore === undefined && distinct === undefined;
    if (collectors.length === 0 && (!count || sawEveryMatch)) {
      if (count) found.total = candidates.length;
      return found;
    }
    const groups = count && distinct !== undefined ? new GroupCollector(distinct) : undefined;
    const total = yield* this.collect(groups === undefined ? collectors : [...collectors, { collector: groups }]);
    if (count) found.total = total;
    found.groups = groups?.groups;
    return found;
  }

  /** Tells whether the segment could have a match for the page. */
  private enter(top: TopScores | TopKeys, index: number): boolean {
    top.enter(this.views[index].segment, index);
    return this.planned.boostBy.length > 0 || Math.fround(this.hits.ceiling) >= top.floor;
  }

  private pagePass(scope: SegmentScope, statistics: Statistics, top: TopScores | TopKeys): Pass | undefined {
    if (!this.scores) {
      const matches = this.hits.matches(scope);
      return matches && new Sorter(scope, matches, top as TopKeys);
    }
    const boost = this.boost(scope);
    const scorer = this.hits.scorer(scope, statistics);
    if (scorer === undefined) return undefined;
    if (top instanceof TopKeys && !top.leadsByScore) return new Sorter(scope, scorer.matches, top, scorer, boost);
    const canSkip = top instanceof TopScores && scorer.uniform && boost === undefined;
    return new Ranker(scope, scorer, top, boost, canSkip ? top.firstUseful(Math.fround(scorer.maxScore)) : 0);
  }

  /** Shows every match to the collectors, and returns how many there are. */
  private *collect(collectors: readonly Collecting[]): Generator<void, number> {
    let total = 0;
    const counts: (number | undefined)[] = [];
    if (collectors.length + this.selections.length === 0) {
      for (let index = 0; index < this.views.length; index++) {
        for (const expansion of this.expansions) yield* expansion.prepare(index);
        counts[index] = this.weight.liveCount?.(index);
        total += counts[index] ?? 0;
      }
      if (!counts.includes(undefined)) return total;
    }
    const passes: CollectingPass[] = [];
    const start = (scope: SegmentScope): Pass | undefined => {
      const matches = this.weight.matches(scope);
      if (matches === undefined) return undefined;
      const selections = this.selections.map(({ field, weight }) => ({ field, matches: weight.matches(scope) }));
      passes.push(new CollectingPass(scope, matches, selections, this.collectorGroups(scope, collectors)));
      return passes.at(-1);
    };
    yield* this.eachSegment(start, (index) => counts[index] === undefined);
    return passes.reduce((sum, pass) => sum + pass.total, total);
  }

  private collectorGroups(scope: SegmentScope, collectors: readonly Collecting[]): CollectorGroup[] {
    const groups: CollectorGroup[] = [{ unselected: undefined, collectors: [] }];
    for (const { collector, unselected } of collectors) {
      const field = this.selections.find((selection) => selection.field === unselected)?.field;
      const group = groups.find((other) => other.unselected === field);
      const collect = collector.forSegment(scope.segment);
      if (group === undefined) groups.push({ unselected: field, collectors: [collect] });
      else group.collectors.push(collect);
    }
    return groups;
  }

  private *eachSegment(
    start: (scope: SegmentScope) => Pass | undefined,
    enter?: (index: number) => boolean,
  ): Generator<void, void> {
    const { views, deadline } = this;
    for (let index = 0; index < views.length; index++) {
      if (views[index].deletions.count === views[index].segment.documentCount) continue;
      if (enter?.(index) === false) continue;
      if (index > 0) yield;
      for (const expansion of this.expansions) yield* expansion.prepare(index);
      const scope = new SegmentScope(views[index], index, deadline);
      try {
        for (const pass = start(scope); pass?.step(); ) yield;
      } finally {
        scope.release();
      }
    }
  }

  private boost(scope: SegmentScope): ValueBoost | undefined {
    const { boostBy, now } = this.planned;
    return boostBy.length > 0 ? new ValueBoost(boostBy, now, scope.segment) : undefined;
  }
}
