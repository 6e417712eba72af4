import type { Limits } from '../../grammar/limits.js';
import type { Aggregation, BucketAggregation, MetricAggregation } from '../../grammar/SearchRequest.js';
import type { Aggregated, AggregationResult, Bucket } from '../../grammar/SearchResult.js';
import { Meter } from '../memory/Meter.js';
import type { SearchMemory } from '../memory/SearchMemory.js';
import { weigh } from '../memory/weigh.js';
import type { Plugins } from '../plugins/Plugins.js';
import { compareValues } from '../search/Candidate.js';
import type { Steps } from '../search/runInSlices.js';
import type { FieldType } from '../types/Descriptor.js';
import { serves } from '../types/fieldTypes.js';
import { unspelt } from '../types/twins.js';
import { BucketCount } from './bucketLimit.js';
import { Cardinality } from './Cardinality.js';
import { customAggregator } from './CustomAggregator.js';
import { chooseTerms, type TermsView } from './chooseTerms.js';
import { type Aggregations, nestedIn } from './fieldsOfAggregations.js';
import { firstInOrder } from './firstInOrder.js';
import {
  type BucketKey,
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
  memory: SearchMemory;
  plugins: Plugins | undefined;
  typeOf(field: string): FieldType | 'mixed' | undefined;
}

type Finishing = FinishContext & { returned: BucketCount; meter: Meter };

/** A bucket beside its key, a result under its name, and a percentile. */
const BYTES = { bucket: 64, result: 80, percentile: 24 };
const NO_BUCKETS: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };

/** Turns the partials of all matches into the result. */
export function* finishAggregations(
  aggregations: Aggregations,
  partials: PartialAggregations,
  context: FinishContext,
): Steps<Aggregated> {
  const { limits, memory, plugins, typeOf } = context;
  const meter = new Meter(memory, 'aggregations', true);
  const finishing = { limits, memory, plugins, typeOf, returned: new BucketCount(limits, 'returned'), meter };
  const results = yield* finishAll(aggregations, partials, finishing);
  meter.settle();
  return results;
}

function partialOf(partials: PartialAggregations, name: string): PartialAggregation | undefined {
  return Object.hasOwn(partials, name) ? partials[name] : undefined;
}

function* finishAll(aggregations: Aggregations, partials: PartialAggregations, context: Finishing): Steps<Aggregated> {
  const results: [string, AggregationResult][] = [];
  for (const name of Object.keys(aggregations)) {
    const aggregation = aggregations[name];
    results.push([name, yield* finish(aggregation, partialOf(partials, name), context)]);
    if (context.meter.add(BYTES.result)) yield;
  }
  return Object.fromEntries(results);
}

function* finish(
  aggregation: Aggregation,
  partial: PartialAggregation | undefined,
  context: Finishing,
): Steps<AggregationResult> {
  switch (aggregation.type) {
    case 'terms':
    case 'ranges':
    case 'histogram':
      return yield* finishBuckets(aggregation, partial?.kind === 'buckets' ? partial : NO_BUCKETS, context);
    case 'cardinality': {
      const sketch = new Cardinality();
      if (partial?.kind === 'cardinality') sketch.merge(partial);
      yield;
      return { value: sketch.value };
    }
    case 'percentiles': {
      const digest = new TDigest();
      if (partial?.kind === 'digest') digest.merge(partial);
      yield;
      const values: (number | null)[] = [];
      for (const percent of aggregation.at) {
        values.push(digest.percentile(percent));
        if (context.meter.add(BYTES.percentile)) yield;
      }
      return { values };
    }
    case 'custom': {
      const { name, options } = aggregation;
      const custom = customAggregator(context.plugins, name);
      const states = partial?.kind === 'custom' && partial.states.length > 0 ? partial.states : [custom.start(options)];
      const result = custom.finish(
        states.reduce((a, b) => custom.merge(a, b, options)),
        options,
      );
      context.meter.add(weigh(result));
      yield;
      return result;
    }
    default:
      return { value: statisticOf(aggregation.type, partial?.kind === 'stats' ? partial : NO_STATS) };
  }
}

function statisticOf(type: MetricAggregation['type'], stats: StatsPartial): number | null {
  if (type === 'count' || type === 'sum' || type === 'min' || type === 'max') return stats[type];
  return stats.count === 0 ? null : stats.sum / stats.count;
}

function* finishBuckets(
  aggregation: BucketAggregation,
  partial: BucketsPartial,
  context: Finishing,
): Steps<AggregationResult> {
  const { keys, counts } = partial;
  const nested = nestedIn(aggregation);
  const given = context.typeOf(aggregation.field);
  const type = given === 'mixed' ? undefined : given;
  const showsValue = aggregation.type === 'terms' || (type !== undefined && serves({ type }, 'time'));
  const showKey = (key: BucketKey): unknown => (given === 'mixed' ? unspelt(String(key)) : valueOfKey(key, type));
  const view: TermsView = {
    shown: (place) => showKey(keys[place]),
    sortKey(place) {
      const value = given === 'mixed' ? unspelt(String(keys[place])) : undefined;
      return typeof value === 'number' ? value : keys[place];
    },
    *figure(place, name) {
      const inside = partialOf(partial.nested?.[place] ?? {}, name);
      const { value, values } = yield* finish((nested as Aggregations)[name], inside, context);
      return values?.[0] ?? value;
    },
  };
  const { places, sum } =
    aggregation.type === 'terms'
      ? yield* chooseTerms(aggregation, partial, view)
      : { places: yield* placesOf(aggregation, keys), sum: 0 };
  context.returned.add(places.length);
  const buckets: Bucket[] = [];
  for (const place of places) {
    const key =
      aggregation.type === 'ranges'
        ? aggregation.ranges[buckets.length].name
        : showsValue
          ? showKey(keys[place])
          : keys[place];
    const bucket: Bucket = { key, count: counts[place] ?? 0 };
    if (nested !== undefined) bucket.aggregations = yield* finishAll(nested, partial.nested?.[place] ?? {}, context);
    buckets.push(bucket);
    if (context.meter.add(BYTES.bucket + weigh(key))) yield;
  }
  if (aggregation.type !== 'terms') return { buckets };
  return { buckets, other: buckets.reduce((rest, { count }) => rest - count, sum), missing: partial.missing };
}

/** Where the buckets of the result are in the partial. -1 is a range without documents. */
function* placesOf(aggregation: BucketAggregation, keys: readonly BucketKey[]): Steps<number[]> {
  if (aggregation.type !== 'ranges')
    return yield* firstInOrder(keys.length, keys.length, (a, b) => compareValues(keys[a], keys[b]));
  const places = new Map(keys.map((key, place) => [key, place]));
  return aggregation.ranges.map((_, index) => places.get(index) ?? -1);
}
