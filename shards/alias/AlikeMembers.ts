import { fieldsOfAggregations } from '../../engine/aggregations/fieldsOfAggregations.js';
import { boundsTest } from '../../engine/plan/boundsTest.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { hasLongValues } from '../../engine/search/columnOf.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { type PlannedSearch, Search } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { TermCounts } from '../../engine/search/weights/TermCounts.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { fieldsOfStats } from '../../grammar/stats/Stats.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { planSearch } from '../local/planSearch.js';
import { inOwnNames } from '../mixedFields.js';
import type { Awaitable, ShardReader } from '../Shard.js';

/** A member, and its place in the alias, which leads its ties and addresses. */
export interface Seat {
  readonly number: number;
  readonly reader: ShardReader;
}

/** Who takes part in one search. */
export interface Turnout {
  /** In the order of the alias. */
  asked: readonly Seat[];
  skipped: readonly SkippedMembers[];
}

const likenesses = new WeakMap<Mapping, string>();

/** Members with one likeness make the same plan, warnings and errors of any request. One with hooks must hear of each. */
export function likenessOf({ localSnapshot: snapshot }: ShardReader): string | undefined {
  if (snapshot === undefined || snapshot.hooks?.onSearchStart || snapshot.hooks?.onSearchEnd) return undefined;
  const { mapping, limits, plugins } = snapshot;
  let likeness = likenesses.get(mapping);
  if (likeness === undefined) {
    const { schema, analysisVersion, keepsElements } = mapping.whole;
    // Dynamic fields come in another order each day.
    const fields = Object.entries(schema.fields ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
    const settings = [analysisVersion, keepsElements, mapping.hidings, limits, plugins.specifiers];
    likeness = JSON.stringify([{ ...schema, fields }, settings]);
    likenesses.set(mapping, likeness);
  }
  return likeness;
}

/** What each member holds of one field. Deleted documents widen the bounds, which costs time and nothing else. */
interface Extents {
  least: Float64Array;
  greatest: Float64Array;
  /** The places of the members that warn of long values in it. */
  warning: number[];
}

/** Local members of one likeness, such as the days of a log. One plan tells which of them can match. */
export class AlikeMembers {
  private readonly snapshots: SearchedSnapshot[];
  private readonly extents = new Map<string, Extents>();
  /** Most searches of a log ask about the same days as the last did. */
  private latest: { places: number[]; rest: Rest } | undefined;

  constructor(private readonly seats: readonly Seat[]) {
    this.snapshots = seats.map(({ reader }) => reader.localSnapshot as SearchedSnapshot);
  }

  turnoutFor(request: CompiledRequest, mixed: ReadonlyMap<string, unknown>): Turnout {
    const { seats } = this;
    const own = inOwnNames(request, seats[0].reader.fields, mixed);
    const warnings: string[] = [];
    const planned = this.plan(own, warnings);
    const mayMatch = planned && boundsTest(planned.plan, (field, low, high) => this.overlaps(field, low, high));
    if (planned === undefined || mayMatch === undefined) return { asked: seats, skipped: [] };

    const places: number[] = [];
    for (let place = 0; place < seats.length; place++) if (mayMatch(place)) places.push(place);
    // The first speaks for all of what the request and the schema decide: warnings, errors, the form of a summary.
    const speaking = warnings.length > 0 || places.length === 0 || own.aggregations || own.stats ? [0] : [];
    for (const field of fieldsReadWhole(own)) speaking.push(...this.extentsOf(field).warning.slice(0, 1));
    for (const place of speaking) if (!places.includes(place)) places.push(place);
    if (places.length === seats.length) return { asked: seats, skipped: [] };
    if (speaking.length > 0) places.sort((a, b) => a - b);
    return {
      asked: places.map((place) => seats[place]),
      skipped: [new SkippedMembers(() => this.restBeside(places), planned)],
    };
  }

  /** Undefined where each member must plan for itself: it has its own neighbours, and its own name on an error. */
  private plan(request: CompiledRequest, warnings: string[]): PlannedSearch | undefined {
    try {
      return request.nearest ? undefined : planSearch(this.snapshots[0], request, warnings);
    } catch {
      return undefined;
    }
  }

  private overlaps(field: string, low: number, high: number): (place: number) => boolean {
    const { least, greatest } = this.extentsOf(field);
    return (place) => low <= greatest[place] && high >= least[place];
  }

  private extentsOf(field: string): Extents {
    const known = this.extents.get(field);
    if (known !== undefined) return known;
    const least = new Float64Array(this.seats.length).fill(Infinity);
    const greatest = new Float64Array(this.seats.length).fill(-Infinity);
    const extents: Extents = { least, greatest, warning: [] };
    // A request may name any number of fields that do not exist.
    if (this.snapshots[0].mapping.whole.field(field) === undefined) return extents;
    for (const [place, { views }] of this.snapshots.entries()) {
      for (const { segment } of views) {
        const column = segment.field(field)?.column;
        if (column === undefined || column.valueCount === 0) continue;
        least[place] = Math.min(least[place], column.bounds[0]);
        greatest[place] = Math.max(greatest[place], column.bounds[1]);
      }
      if (views.some((view) => hasLongValues(view, field))) extents.warning.push(place);
    }
    this.extents.set(field, extents);
    return extents;
  }

  private restBeside(places: number[]): Rest {
    const { latest } = this;
    if (latest?.places.length === places.length && latest.places.every((place, i) => place === places[i]))
      return latest.rest;
    const asked = new Set(places);
    const snapshots = this.snapshots.filter((_, place) => !asked.has(place));
    const seats = this.seats.filter((_, place) => !asked.has(place));
    const views = snapshots.flatMap((snapshot) => snapshot.views);
    this.latest = { places, rest: { seats, snapshots, views, termCounts: new TermCounts() } };
    return this.latest.rest;
  }
}

/** Those whose long values are warned of, whether or not a match has one. */
function fieldsReadWhole({ sort, distinct, aggregations, stats }: CompiledRequest): string[] {
  const fields = sort.map(({ field }) => field).filter((field) => field !== '_score');
  if (distinct !== undefined) fields.push(distinct);
  return fields.concat(aggregations ? fieldsOfAggregations(aggregations) : [], fieldsOfStats(stats));
}

interface Rest {
  seats: readonly Seat[];
  snapshots: readonly SearchedSnapshot[];
  views: readonly SegmentView[];
  termCounts: TermCounts;
}

/** Members in which nothing can match. They still count in the statistics, as one list of segments. */
export class SkippedMembers {
  constructor(
    private readonly rest: () => Rest,
    private readonly planned: PlannedSearch,
  ) {}

  get seats(): readonly Seat[] {
    return this.rest().seats;
  }

  statistics(deadline: Deadline): Awaitable<Statistics> {
    const { snapshots, views, termCounts } = this.rest();
    const search = new Search(views, this.planned, deadline, termCounts);
    const statistics = search.quickStatistics() ?? runInSlices(search.statistics(), deadline);
    if (!(statistics instanceof Promise)) return statistics;
    // The caller may give up at its deadline, and release them, before the work notices.
    for (const snapshot of snapshots) snapshot.retain();
    return statistics.finally(() => {
      for (const snapshot of snapshots) snapshot.release();
    });
  }
}
