import { BucketCount, deferrableIn, makesBuckets } from '../../engine/aggregations/bucketLimit.js';
import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import { isOfField } from '../../engine/types/twins.js';
import { type AskedAggregations, askedIn, hasTopHits, withoutTopHits } from '../../grammar/AskedAggregations.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type CompiledRequest, plainRequest, sortOrderOf } from '../../grammar/CompiledRequest.js';
import { shown } from '../../grammar/Input.js';
import { overLimit } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { BucketAggregation, TopHitsAggregation } from '../../grammar/SearchRequest.js';
import type { Aggregated, AggregationResult, Bucket, SearchResult } from '../../grammar/SearchResult.js';
import { withTwins } from '../mixedFields.js';
import type { ShardReader } from '../Shard.js';
import { bucketCondition } from './bucketCondition.js';
import { forAllAggregations } from './forAllAggregations.js';
import type { PreparedSearch } from './prepareSearch.js';
import { warnOfUnknownFields } from './warnOfUnknownFields.js';

const DEFAULT_TOP_HITS = 3;
const SEARCHES_AT_ONCE = 8;
/** How a member of any kind, and of any release, says that it would make too many buckets. */
const TOO_MANY_MADE = /number of buckets is over|search\.max_buckets|more buckets than/;

/** Some of the matches: all of them, or those of a bucket. */
interface Scope {
  selections(): CompiledRequest['selections'];
  within?: { bucket: Bucket; field: string };
}

/** A result, and the aggregations that were run for it. */
interface Pass {
  result: SearchResult;
  done: Aggregations;
}

export function canDefer(aggregations: Aggregations): boolean {
  return Object.values(aggregations).some((aggregation) => deferrableIn(aggregation).length > 0);
}

/**
 * A search, and then one more within each of its buckets that lacks something: its top hits, and if one pass would
 * have made too many buckets, what is nested in it. Those are plain searches of the same snapshot, so any member can
 * answer them, and none is spent on a bucket that is not returned.
 */
export class Rounds {
  private readonly waiting: (() => Promise<void>)[] = [];
  private readonly buckets: BucketCount;
  private hitCount = 0;
  private readonly checked = new Set<TopHitsAggregation>();
  private readonly warnings = new Set<string>();
  private shards!: SearchResult['shards'];

  constructor(
    private readonly reader: ShardReader,
    private readonly prepared: PreparedSearch,
    private readonly run: (search: PreparedSearch, isFirst: boolean) => Promise<SearchResult>,
  ) {
    this.buckets = new BucketCount(prepared.limits, 'returned');
  }

  async result(): Promise<SearchResult> {
    const { prepared, waiting } = this;
    const { compiled, aggregations: asked = {} } = prepared;
    const { result, done } = await inOnePassOrLess(compiled.aggregations ?? {}, (aggregations) =>
      this.run({ ...prepared, compiled: { ...compiled, aggregations } }, true),
    );
    if (done === compiled.aggregations && !hasTopHits(asked)) return result;
    this.shards = result.shards;
    const aggregations = this.complete(asked, done, result.aggregations, { selections: () => compiled.selections });
    while (waiting.length > 0) {
      const outcomes = await Promise.allSettled(waiting.splice(-SEARCHES_AT_ONCE).map((search) => search()));
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    }
    const warnings = [...new Set([...result.warnings, ...this.warnings])];
    return { ...result, aggregations, warnings, shards: this.shards };
  }

  /** A result for each aggregation asked. Those that are not `done` are empty until their search has had its turn. */
  private complete(asked: AskedAggregations, done: Aggregations, results: Aggregated, scope: Scope): Aggregated {
    const entries = Object.entries(asked);
    const all = Object.fromEntries(entries.map(([name]) => [name, Object.hasOwn(done, name) ? results[name] : {}]));
    const deferred: typeof entries = [];
    for (const [name, aggregation] of entries) {
      if (aggregation.type === 'topHits') this.planTopHits(aggregation, all[name], scope);
      else if (!Object.hasOwn(done, name)) deferred.push([name, aggregation]);
      else if (makesBuckets(aggregation))
        this.completeBuckets(askedIn(aggregation), done[name] as BucketAggregation, all[name], scope);
    }
    if (deferred.length > 0) this.waiting.push(() => this.aggregate(Object.fromEntries(deferred), all, scope));
    return all;
  }

  private completeBuckets(
    asked: AskedAggregations,
    done: BucketAggregation,
    { buckets = [] }: AggregationResult,
    scope: Scope,
  ): void {
    this.buckets.add(buckets.length);
    if (Object.keys(asked).length === 0) return;
    const { field } = done;
    const { fields } = this.reader;
    for (const [place, bucket] of buckets.entries()) {
      const conditions = (): Query[] => [
        ...scope.selections().flatMap((selection) => (isOfField(field, selection.field) ? [] : selection.query)),
        bucketCondition(done, bucket.key, place, fields, this.prepared.compiled.timeZone),
      ];
      const inside = { selections: () => conditions().map(forAllAggregations), within: { bucket, field } };
      bucket.aggregations = this.complete(asked, nestedIn(done) ?? {}, bucket.aggregations ?? {}, inside);
    }
  }

  private async aggregate(asked: AskedAggregations, into: Aggregated, scope: Scope): Promise<void> {
    const { aggregations = {} } = this.requestFor({ aggregations: withoutTopHits(asked) }, scope);
    const { result, done } = await inOnePassOrLess(aggregations, (some) => this.search({ aggregations: some }, scope));
    for (const [name, found] of Object.entries(this.complete(asked, done, result.aggregations, scope))) {
      // Buckets are completed in place, so it is enough that the list is the same.
      Object.assign(into[name], found);
    }
  }

  private planTopHits(aggregation: TopHitsAggregation, into: AggregationResult, scope: Scope): void {
    const { limits } = this.prepared;
    const { size = DEFAULT_TOP_HITS, fields } = aggregation;
    const sort = (aggregation.sort?.length ? aggregation.sort : ['_score']).map(sortOrderOf);
    if (!this.checked.has(aggregation)) {
      const warnings: string[] = [];
      warnOfUnknownFields({ ...plainRequest({ type: 'all' }, 0), sort, fields }, this.reader, warnings);
      for (const warning of warnings) this.warnings.add(warning);
      this.checked.add(aggregation);
    }
    const limit = Math.min(size, scope.within?.bucket.count ?? size);
    this.hitCount += limit;
    if (this.hitCount > limits.resultWindow) {
      throw overLimit(limits, 'resultWindow', 'Ask for fewer buckets, or a smaller size: the number of top hits');
    }
    into.hits = [];
    if (limit === 0) return;
    this.waiting.push(async () => {
      const { hits } = await this.search({ sort, limit, fields }, scope);
      into.hits = hits.map(({ id, index, score, fields }) => ({ id, index, score, fields }));
    });
  }

  private requestFor(asked: Partial<CompiledRequest>, scope: Scope): CompiledRequest {
    const { query, now, timeZone, searchFields, boostBy, nearest } = this.prepared.compiled;
    const same = { now, timeZone, searchFields, boostBy, nearest };
    const request = { ...plainRequest(query, 0), ...same, selections: scope.selections(), count: true, ...asked };
    return withTwins(request, this.reader.fields);
  }

  private async search(asked: Partial<CompiledRequest>, scope: Scope): Promise<SearchResult> {
    const compiled = this.requestFor(asked, scope);
    const scores = compiled.sort.some(({ field }) => field === '_score');
    const result = await this.run({ ...this.prepared, compiled, scores, cursor: undefined, backwards: false }, false);
    for (const warning of result.warnings) this.warnings.add(warning);
    if (result.shards.failed > this.shards.failed) this.shards = result.shards;
    if (scope.within === undefined || scope.within.bucket.count === result.total || this.shards.failed > 0)
      return result;
    throw new CallaError(
      'UNSUPPORTED',
      `A search of ${shown(scope.within.field)} does not find the documents of its bucket ` +
        `${shown(scope.within.bucket.key)}, as top hits and very many nested buckets need. ` +
        'Index the field, and declare it alike in every member.',
    );
  }
}

/** If all of the aggregations at once would make too many buckets, it leaves out those that can wait. */
async function inOnePassOrLess(
  all: Aggregations,
  search: (some: Aggregations) => Promise<SearchResult>,
): Promise<Pass> {
  try {
    return { result: await search(all), done: all };
  } catch (error) {
    const madeTooMany = error instanceof CallaError && error.code === 'LIMIT' && TOO_MANY_MADE.test(error.message);
    if (!madeTooMany || !canDefer(all)) throw error;
  }
  const entries = Object.entries(all).map(([name, aggregation]) => {
    const deferred = deferrableIn(aggregation);
    const kept = Object.entries(nestedIn(aggregation) ?? {}).filter(([inner]) => !deferred.includes(inner));
    return [name, deferred.length === 0 ? aggregation : { ...aggregation, aggregations: Object.fromEntries(kept) }];
  });
  const done = Object.fromEntries(entries);
  return { result: await search(done), done };
}
