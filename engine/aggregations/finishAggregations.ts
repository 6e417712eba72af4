import type { Limits } from '../../grammar/limits.js';
import type { Aggregation, BucketAggregation, MetricAggregation } from '../../grammar/SearchRequest.js';
import type { Aggregated, AggregationResult, Bucket } from '../../grammar/SearchResult.js';
import type { Plugins } from '../plugins/Plugins.js';
import { compareValues } from '../search/Candidate.js';
import type { FieldType } from '../types/Descriptor.js';
import { serves } from '../types/fieldTypes.js';
import { BucketCount, countsEveryBucket } from './bucketLimit.js';
import { Cardinality } from './Cardinality.js';
import { customAggregator } from './CustomAggregator.js';
import { type Aggregations, nestedIn } from './fieldsOfAggregations.js';
import { firstInOrder } from './firstInOrder.js';
import {
  type BucketsPartial,
  type PartialAggregation,
  type PartialAggregations,
  type StatsPartial,
  valueOfKey,
} from './PartialAggregation.js';
import { NO_STATS } from './Stats.js';
import { TDigest } from './TDigest.js';

export interface FinishContext {
  limits: Limits;
  plugins: Plugins | undefined;
  typeOf(field: string): FieldType | undefined;
}

type Finishing = FinishContext & { returned: BucketCount };

const DEFAULT_SIZE = 10;
const NO_BUCKETS: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };

/** Turns the partials of all matches into the result. */
export function finishAggregations(
  aggregations: Aggregations,
  partials: PartialAggregations,
  context: FinishContext,
): Aggregated {
  const { limits, plugins, typeOf } = context;
  countMade(aggregations, partials, new BucketCount(limits));
  return finishAll(aggregations, partials, { limits, plugins, typeOf, returned: new BucketCount(limits) });
}

function countMade(aggregations: Aggregations, partials: PartialAggregations, made: BucketCount): void {
  for (const [name, aggregation] of Object.entries(aggregations)) {
    const partial = partialOf(partials, name);
    if (partial?.kind !== 'buckets') continue;
    if (countsEveryBucket(aggregation as BucketAggregation)) made.add(partial.keys.length);
    for (const inside of partial.nested ?? []) countMade(nestedIn(aggregation) ?? {}, inside, made);
  }
}

function partialOf(partials: PartialAggregations, name: string): PartialAggregation | undefined {
  return Object.hasOwn(partials, name) ? partials[name] : undefined;
}

function finishAll(aggregations: Aggregations, partials: PartialAggregations, context: Finishing): Aggregated {
  const results = Object.entries(aggregations).map(
    ([name, aggregation]) => [name, finish(aggregation, partialOf(partials, name), context)] as const,
  );
  return Object.fromEntries(results);
}

function finish(
  aggregation: Aggregation,
  partial: PartialAggregation | undefined,
  context: Finishing,
): AggregationResult {
  switch (aggregation.type) {
    case 'terms':
    case 'ranges':
    case 'histogram':
      return finishBuckets(aggregation, partial?.kind === 'buckets' ? partial : NO_BUCKETS, context);
    case 'cardinality': {
      const sketch = new Cardinality();
      if (partial?.kind === 'cardinality') sketch.merge(partial);
      return { value: sketch.value };
    }
    case 'percentiles': {
      const digest = new TDigest();
      if (partial?.kind === 'digest') digest.merge(partial);
      return { values: aggregation.at.map((percent) => digest.percentile(percent)) };
    }
    case 'custom': {
      const { name, options } = aggregation;
      const custom = customAggregator(context.plugins, name);
      const states = partial?.kind === 'custom' && partial.states.length > 0 ? partial.states : [custom.start(options)];
      return custom.finish(
        states.reduce((a, b) => custom.merge(a, b, options)),
        options,
      );
    }
    default:
      return { value: statisticOf(aggregation.type, partial?.kind === 'stats' ? partial : NO_STATS) };
  }
}

function statisticOf(type: MetricAggregation['type'], stats: StatsPartial): number | null {
  if (type === 'count' || type === 'sum' || type === 'min' || type === 'max') return stats[type];
  return stats.count === 0 ? null : stats.sum / stats.count;
}

function finishBuckets(aggregation: BucketAggregation, partial: BucketsPartial, context: Finishing): AggregationResult {
  const { keys, counts } = partial;
  const nested = nestedIn(aggregation);
  /** A place of -1 is a bucket without documents. */
  const bucketAt = (place: number, key: unknown): Bucket => {
    context.returned.add(1);
    const bucket: Bucket = { key, count: counts[place] ?? 0 };
    if (nested !== undefined) bucket.aggregations = finishAll(nested, partial.nested?.[place] ?? {}, context);
    return bucket;
  };
  if (aggregation.type === 'ranges') {
    const places = new Map(keys.map((key, place) => [key, place]));
    return { buckets: aggregation.ranges.map(({ name }, index) => bucketAt(places.get(index) ?? -1, name)) };
  }

  const type = context.typeOf(aggregation.field);
  const byKey = (a: number, b: number): number => compareValues(keys[a], keys[b]);
  if (aggregation.type === 'histogram') {
    const places = keys.map((_, place) => place).sort(byKey);
    const isTime = type !== undefined && serves({ type }, 'time');
    return { buckets: places.map((place) => bucketAt(place, isTime ? valueOfKey(keys[place], type) : keys[place])) };
  }

  const places = firstInOrder(
    keys.length,
    aggregation.size ?? DEFAULT_SIZE,
    (a, b) => counts[b] - counts[a] || byKey(a, b),
  );
  const buckets = places.map((place) => bucketAt(place, valueOfKey(keys[place], type)));
  const all = counts.reduce((sum, count) => sum + count, 0);
  return { buckets, other: buckets.reduce((rest, { count }) => rest - count, all), missing: partial.missing };
}
