import { spansOfRange } from '../../../engine/aggregations/bucketingOf.js';
import { nestedIn } from '../../../engine/aggregations/fieldsOfAggregations.js';
import type {
  BucketKey,
  BucketsPartial,
  PartialAggregations,
} from '../../../engine/aggregations/PartialAggregation.js';
import type { Field } from '../../../engine/schema/Field.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { QueryContext } from '../../../grammar/CompiledRequest.js';
import type { Aggregation, BucketAggregation } from '../../../grammar/SearchRequest.js';
import { countedValues } from '../layout/columns.js';
import { columnOf, type Layout } from '../layout/Layout.js';
import { anyOf, MATCH_ALL } from '../query/conditionQuery.js';
import type { AggregationReply, Dsl } from '../replies.js';
import { histogramRequest } from './histogramRequest.js';
import { partialOf, requestsOf, TooManyBuckets, type Translated } from './Translated.js';
import { translateMetric } from './translateMetric.js';

/** The default of `search.max_buckets`. */
const MOST_BUCKETS = 65_535;

/** Undefined if the index lacks the field, and there is nothing to count. `size` bounds the values of `terms`. */
export function translateAggregation(
  aggregation: Aggregation,
  layout: Layout,
  context: QueryContext,
  size = MOST_BUCKETS,
): Translated | undefined {
  switch (aggregation.type) {
    case 'terms':
    case 'ranges':
    case 'histogram':
      return translateBuckets(aggregation, layout, context, size);
    case 'custom':
      throw new CallaError(
        'UNSUPPORTED',
        `OpenSearch cannot run the custom aggregation "${aggregation.name}". Use a built-in one, or scan the hits.`,
      );
    default:
      return translateMetric(aggregation, layout);
  }
}

/** What goes inside each bucket, and if anything does, how to read it there. */
export function translateNested(
  aggregation: Aggregation,
  layout: Layout,
  context: QueryContext,
): { aggs: Dsl; partialsIn?: (bucket: AggregationReply) => PartialAggregations } {
  const inner = Object.entries(nestedIn(aggregation) ?? {}).flatMap(([name, nested], i) => {
    const translated = translateAggregation(nested, layout, context);
    return translated === undefined ? [] : [{ name, prefix: `n${i}`, translated }];
  });
  if (inner.length === 0) return { aggs: {} };
  return {
    aggs: Object.assign({}, ...inner.map(({ translated, prefix }) => requestsOf(translated, prefix))),
    partialsIn: (bucket) =>
      Object.fromEntries(inner.map(({ name, translated, prefix }) => [name, partialOf(translated, prefix, bucket)])),
  };
}

function translateBuckets(
  aggregation: BucketAggregation,
  layout: Layout,
  context: QueryContext,
  size: number,
): Translated | undefined {
  const { aggs, partialsIn } = translateNested(aggregation, layout, context);
  const partial = (
    reply: AggregationReply,
    keyOf: (key: unknown, place: number) => BucketKey,
    missing = 0,
  ): BucketsPartial => {
    // Each shard is asked for all of its values. One that held some back makes every count doubtful.
    if (reply.sum_other_doc_count || reply.doc_count_error_upper_bound) throw new TooManyBuckets();
    const held = reply.buckets
      .map((bucket, i) => ({ bucket, key: keyOf(bucket.key, i) }))
      .filter(({ bucket }) => bucket.doc_count > 0);
    const [keys, counts] = [held.map(({ key }) => key), held.map(({ bucket }) => bucket.doc_count)];
    return {
      kind: 'buckets',
      keys,
      counts,
      missing,
      ...(partialsIn && { nested: held.map(({ bucket }) => partialsIn(bucket)) }),
    };
  };

  const column = columnOf(layout, aggregation.field);
  if (aggregation.type === 'terms') {
    if (column === undefined) return allMissing();
    const field = column.path;
    return {
      requests: {
        values: { terms: { ...countedValues(column), size, shard_size: size }, aggs },
        missing: { missing: { field } },
      },
      partial: ({ values, missing }) => partial(values, column.bucketKey, missing.doc_count),
    };
  }
  const { path, numeric } = layout.field(aggregation.field) ?? {};
  if (path === undefined || numeric === undefined) return undefined;
  if (aggregation.type === 'histogram') {
    return {
      requests: {
        steps: { ...histogramRequest({ path, numeric, column }, aggregation.interval, context.timeZone, size), aggs },
      },
      partial: ({ steps }) => partial(steps, (key) => Number(key) + 0),
    };
  }
  if (aggregation.ranges.length === 0) return undefined;
  // Filters, since the bounds of OpenSearch's own ranges are doubles.
  const field = layout.mapping.field(aggregation.field) as Field;
  const filters = aggregation.ranges.map((range) => anyOf(spansOfRange(range, field, context).map(numeric.within)));
  return {
    requests: { ranges: { filters: { filters }, aggs } },
    partial: ({ ranges }) => partial(ranges, (_, place) => place),
  };
}

function allMissing(): Translated {
  return {
    requests: { missing: { filter: MATCH_ALL } },
    partial: ({ missing }) => ({ kind: 'buckets', keys: [], counts: [], missing: missing.doc_count }),
  };
}
