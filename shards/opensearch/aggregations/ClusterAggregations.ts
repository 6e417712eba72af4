import { AggregationRun } from '../../../engine/aggregations/AggregationRun.js';
import { countsEveryBucket } from '../../../engine/aggregations/bucketLimit.js';
import type { Aggregations } from '../../../engine/aggregations/fieldsOfAggregations.js';
import type { BucketsPartial, PartialAggregations } from '../../../engine/aggregations/PartialAggregation.js';
import { Meter } from '../../../engine/memory/Meter.js';
import { weigh } from '../../../engine/memory/weigh.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { isOfField } from '../../../engine/types/twins.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { QueryContext } from '../../../grammar/CompiledRequest.js';
import type { Aggregation } from '../../../grammar/SearchRequest.js';
import { type Column, countedValues } from '../layout/columns.js';
import { columnOf } from '../layout/Layout.js';
import { eachBucket, type PointInTime } from '../PointInTime.js';
import type { AggregationReply, Dsl } from '../replies.js';
import { partialOf, requestsOf, TooManyBuckets, type Translated } from './Translated.js';
import { translateAggregation, translateNested } from './translateAggregation.js';

/** A facet with more values than this is read again, page by page. */
const FACET_VALUES = 4096;

interface Top {
  name: string;
  aggregation: Aggregation;
  translated: Translated;
  /** The selections of the other fields. */
  filter: Dsl[];
}

/** The aggregations of one search, from OpenSearch's answer to partials that merge with those of any member. */
export class ClusterAggregations {
  /** The `aggs` of the request. */
  readonly request: Dsl = {};
  private readonly tops: Top[] = [];

  constructor(
    private readonly point: PointInTime,
    aggregations: Aggregations,
    selections: readonly { field: string; query: Dsl }[],
    private readonly context: QueryContext,
    private readonly deadline: Deadline,
  ) {
    const { layout } = point;
    // Setting up a local run refuses what a local shard would, in the same words.
    const { mapping } = layout;
    new AggregationRun(
      withoutCustom(aggregations),
      { mapping, plugins: mapping.plugins, limits: mapping.limits, views: [] },
      context,
      deadline,
    );
    for (const [name, aggregation] of Object.entries(aggregations)) {
      const translated = translateAggregation(
        aggregation,
        layout,
        context,
        isFacet(aggregation) ? FACET_VALUES : undefined,
      );
      if (translated === undefined) continue;
      const filter = selections.filter(({ field }) => !isOfField(aggregation.field, field)).map(({ query }) => query);
      this.request[`top${this.tops.length}`] = { filter: { bool: { filter } }, aggs: requestsOf(translated, 'own') };
      this.tops.push({ name, aggregation, translated, filter });
    }
  }

  /** `query` is that of the search. */
  async partials(replies: Record<string, AggregationReply>, query: Dsl): Promise<PartialAggregations> {
    const partials = this.tops.map(async (top, i) => {
      const reply = replies[`top${i}`];
      try {
        return [top.name, partialOf(top.translated, 'own', reply)] as const;
      } catch (error) {
        if (!(error instanceof TooManyBuckets)) throw error;
        return [
          top.name,
          await this.wholeFacet(top, query, (reply.own_missing as AggregationReply)?.doc_count),
        ] as const;
      }
    });
    return Object.fromEntries(await Promise.all(partials));
  }

  private async wholeFacet({ name, aggregation, filter }: Top, query: Dsl, missing: number): Promise<BucketsPartial> {
    if (!isFacet(aggregation)) {
      throw new CallaError(
        'LIMIT',
        `"${name}" has more buckets than OpenSearch will give. Nest less, or narrow the search.`,
      );
    }
    const column = columnOf(this.point.layout, aggregation.field) as Column;
    const partial: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing };
    const matches = { bool: { filter: [query, ...filter] } };
    const { aggs, partialsIn } = translateNested(aggregation, this.point.layout, this.context);
    const meter = new Meter(this.deadline.memory, 'aggregations');
    const nested: PartialAggregations[] = [];
    for await (const [key, count, bucket] of eachBucket(
      this.point,
      matches,
      countedValues(column),
      this.deadline,
      aggs,
    )) {
      partial.keys.push(column.bucketKey(key));
      partial.counts.push(count);
      if (partialsIn) nested.push(partialsIn(bucket));
      meter.add(weigh([key, count, nested.at(-1)]));
    }
    return partialsIn ? { ...partial, nested } : partial;
  }
}

function isFacet(aggregation: Aggregation): boolean {
  return aggregation.type === 'terms' && !countsEveryBucket(aggregation);
}

/** A custom one is refused when it is translated, whether or not its plugin is loaded here. */
function withoutCustom(aggregations: Aggregations): Aggregations {
  return Object.fromEntries(Object.entries(aggregations).filter(([, { type }]) => type !== 'custom'));
}
