import type { CompiledRequest, SortOrder } from '../../grammar/CompiledRequest.js';
import type { Explanation } from '../../grammar/SearchResult.js';
import type { Plan } from '../plan/Plan.js';
import type { DocId, Segment, SegmentView } from '../segment/Segment.js';
import type { Candidate, Page, SortKey } from './Candidate.js';
import { CollectingPass, type Collector, type CollectorGroup } from './Collector.js';
import { filterCache } from './cache/FilterCache.js';
import { hasLongValues, longValuesWarning } from './columnOf.js';
import type { Deadline } from './Deadline.js';
import type { Steps } from './runInSlices.js';
import { SegmentScope } from './SegmentScope.js';
import type { Statistics } from './Statistics.js';
import { GroupCollector } from './top/GroupCollector.js';
import { PagePass, type SegmentCounts } from './top/PagePass.js';
import { inTurn, type Rescorer } from './top/Rescorer.js';
import { TopKeys } from './top/TopKeys.js';
import { TopScores } from './top/TopScores.js';
import { ValueBoost } from './top/ValueBoost.js';
import { findNearest, type NearestPlan } from './vectors/findNearest.js';
import { NeighbourScores, type Neighbours } from './vectors/NeighbourScores.js';
import { BoolWeight } from './weights/BoolWeight.js';
import type { Expansion } from './weights/Expansion.js';
import type { TermCounts } from './weights/TermCounts.js';
import type { TermLookup } from './weights/TermLookup.js';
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
  /** In the first stage of `nearest`: the page is the matches that are nearest to this. */
  readonly probe?: NearestPlan;
  /** In the second: what scores the matches. */
  readonly neighbours?: Neighbours;
  /** The fields of the segments that sorts, boosts and collectors must not find. */
  readonly hides?: (field: string) => boolean;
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

/** More look-ups of terms than this, over all the segments, are made in steps. */
const LOOKUPS_PER_STEP = 1024;
/** So many are readied for a segment in one step. */
const FEW_COLLECTORS = 8;
/** A candidate with its score as its only key, and the match that is made of it. */
const SCORED_MATCH_BYTES = 360;

/**
 * One search over a set of segments, which may be those of all the shards of an index. It makes up to two passes:
 * one that prunes, for the page; and one over every match, for the total and the collectors.
 */
export class Search {
  /** Whether the order needs scores, and so statistics. */
  readonly scores: boolean;
  /** Whether boosts or neighbours change the query's own scores. */
  readonly rescores: boolean;
  readonly plan: Plan;
  readonly expansions: Expansion<unknown>[] = [];
  readonly lookups: TermLookup[] = [];
  readonly filterCache = filterCache;
  private readonly weight: Weight;
  private readonly selections: { field: string; weight: Weight }[];
  /** The query narrowed by every selection. */
  private readonly hits: Weight;

  constructor(
    readonly views: readonly SegmentView[],
    private readonly planned: PlannedSearch,
    readonly deadline: Deadline,
    readonly termCounts?: TermCounts,
  ) {
    const { plan, selections, sort } = planned;
    this.plan = plan;
    this.scores = sort.some(({ field }) => field === '_score');
    this.rescores = planned.boostBy.length > 0 || planned.neighbours !== undefined;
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
      if (field === undefined || field === '_score' || this.planned.hides?.(field)) continue;
      if (!this.views.some((view) => hasLongValues(view, field))) continue;
      warnings.push(longValuesWarning(field, 'count as missing when sorting or grouping'));
    }
    return warnings;
  }

  /** The statistics, unless they take more than one step. */
  quickStatistics(): Statistics | undefined {
    if (this.lookups.length * this.views.length > LOOKUPS_PER_STEP) return undefined;
    return this.expansions.some((expansion) => expansion.feedsStatistics) ? undefined : this.gather();
  }

  *statistics(): Steps<Statistics> {
    for (const expansion of this.expansions) {
      if (expansion.feedsStatistics) for (const index of this.views.keys()) yield* expansion.prepare(index);
    }
    for (const lookup of this.lookups) {
      lookup.liveTotal();
      yield;
    }
    return this.gather();
  }

  *explain(statistics: Statistics, segment: number, doc: DocId): Steps<Explanation> {
    if (this.scores) for (const expansion of this.expansions) yield* expansion.prepare(segment);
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

  /** `statistics` is the sum over the whole alias. With `distinct`, `page.past` is ignored. */
  *query(statistics: Statistics, page: Page, collectors: readonly Collecting[] = []): Steps<Found> {
    const { plan, probe, sort, distinct, count } = this.planned;
    if (probe) return { candidates: yield* findNearest(this.views, plan, probe, page.size, this.deadline) };
    const { memory } = this.deadline;
    const byScoreAlone = sort.length === 1 && this.scores && sort[0].desc && !page.reverse && distinct === undefined;
    const top = byScoreAlone ? new TopScores(page) : new TopKeys(sort, page, distinct, memory);
    const counts: SegmentCounts | undefined = count && collectors.length === 0 && byScoreAlone ? [] : undefined;
    if (page.size > 0 || this.scores) yield* new PagePass(this, statistics, top, counts).run(this.hits);
    const candidates = page.size === 0 ? [] : top instanceof TopKeys ? yield* top.candidates() : top.candidates();
    if (byScoreAlone) memory.charge(candidates.length * SCORED_MATCH_BYTES, 'sorting');
    const found: Found = { candidates, total: undefined, maxScore: undefined, groups: undefined };
    if (this.scores && top.maxScore >= 0) found.maxScore = top.maxScore;

    const sawEveryMatch =
      candidates.length < page.size && !page.past && page.minScore === undefined && distinct === undefined;
    if (collectors.length === 0 && (!count || sawEveryMatch)) {
      if (count) found.total = candidates.length;
      return found;
    }
    const groups = count && distinct !== undefined ? new GroupCollector(distinct, memory) : undefined;
    const total = yield* this.collect(
      groups === undefined ? collectors : [...collectors, { collector: groups }],
      counts,
    );
    if (count) found.total = total;
    found.groups = groups?.groups.keys;
    return found;
  }

  /** Shows every match to the collectors, and returns how many there are. */
  private *collect(collectors: readonly Collecting[], counts?: SegmentCounts): Steps<number> {
    const { views } = this;
    const onlyCounts = collectors.length + this.selections.length === 0;
    const sole = collectors.length === 1 && this.selections.length === 0 ? collectors[0].collector : undefined;
    let total = 0;
    for (let index = 0; index < views.length; index++) {
      const { segment, deletions } = views[index];
      const counted = deletions.count === segment.documentCount ? 0 : counts?.[index];
      total += counted ?? 0;
      if (counted !== undefined) continue;
      for (const expansion of this.expansions) yield* expansion.prepare(index);
      const known = onlyCounts || sole?.takeAll ? this.weight.liveCount?.(index) : undefined;
      const isTaken =
        known !== undefined &&
        (onlyCounts || (known === segment.documentCount && sole?.takeAll?.(this.shown(segment))));
      total += isTaken ? known : yield* this.collectIn(index, collectors);
      if (isTaken && !onlyCounts) yield;
    }
    return total;
  }

  private *collectIn(index: number, collectors: readonly Collecting[]): Steps<number> {
    if (index > 0) yield;
    const scope = new SegmentScope(this.views[index], index, this.deadline);
    try {
      const matches = this.weight.matches(scope);
      if (matches === undefined) return 0;
      const selections = this.selections.map(({ field, weight }) => ({ field, matches: weight.matches(scope) }));
      const groups: CollectorGroup[] = [{ unselected: undefined, collectors: [] }];
      const segment = this.shown(scope.segment);
      for (const { collector, unselected } of collectors) {
        const field = this.selections.find((selection) => selection.field === unselected)?.field;
        const group = groups.find((other) => other.unselected === field);
        const collect = yield* collector.forSegment(segment);
        if (group === undefined) groups.push({ unselected: field, collectors: [collect] });
        else group.collectors.push(collect);
        if (collectors.length > FEW_COLLECTORS) yield;
      }
      const pass = new CollectingPass(scope, matches, selections, groups);
      yield* pass.run();
      return pass.total;
    } finally {
      scope.release();
    }
  }

  boost(scope: SegmentScope): Rescorer | undefined {
    const { boostBy, now, neighbours } = this.planned;
    const byValues = boostBy.length > 0 ? new ValueBoost(boostBy, now, this.shown(scope.segment)) : undefined;
    return inTurn(neighbours && new NeighbourScores(neighbours, scope.segment), byValues);
  }

  /** A segment for those who look its fields up by name. A plan names only what it may read. */
  shown(segment: Segment): Segment {
    const { hides } = this.planned;
    if (hides === undefined) return segment;
    const field: Segment['field'] = (name) => (hides(name) ? undefined : segment.field(name));
    return Object.assign(Object.create(segment), { field });
  }
}
