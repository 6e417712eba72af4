import type { StatsPartial } from '../../../engine/aggregations/PartialAggregation.js';
import { NO_STATS } from '../../../engine/aggregations/Stats.js';
import type { MetricAggregation } from '../../../grammar/SearchRequest.js';
import type { Column } from '../layout/columns.js';
import { type ClusterField, columnOf, type Layout, type Numeric } from '../layout/Layout.js';
import {
  cardinalityPartial,
  cardinalityRequest,
  type PercentilesReply,
  percentilesPartial,
  percentilesRequests,
} from './sketchScripts.js';
import type { Translated } from './Translated.js';

/** Undefined if the index lacks a field. The types of the fields have been checked. */
export function translateMetric(aggregation: MetricAggregation, layout: Layout): Translated | undefined {
  const column = columnOf(layout, aggregation.field);
  if (column === undefined) return undefined;
  const { path, numeric, text } = layout.field(aggregation.field) as ClusterField;
  const written = (value: number | null) => (value === null ? null : (numeric?.written?.(value) ?? value));
  switch (aggregation.type) {
    case 'count':
      return {
        requests: { count: { value_count: { field: text === undefined ? path : column.path } } },
        partial: ({ count }) => ({ ...NO_STATS, count: count.value as number }),
      };
    case 'cardinality':
      return cardinality(column);
    case 'percentiles':
      return {
        requests: percentilesRequests(path, numeric as Numeric),
        partial: (replies) => percentilesPartial(replies as unknown as PercentilesReply),
      };
    case 'weightedAvg': {
      const weight = columnOf(layout, aggregation.weight) && layout.field(aggregation.weight);
      return weight && weightedAverage({ path, numeric }, weight);
    }
    default:
      return {
        requests: { stats: { stats: { field: path } } },
        partial({ stats }) {
          const { count, sum, min, max } = stats as unknown as StatsPartial;
          return { kind: 'stats', count, sum: Number(sum), min: written(min), max: written(max) };
        },
      };
  }
}

function cardinality(column: Column): Translated {
  return {
    requests: { sketches: cardinalityRequest(column) },
    partial: ({ sketches }) => cardinalityPartial(sketches.value as Parameters<typeof cardinalityPartial>[0]),
  };
}

/** OpenSearch's `weighted_avg` gives no weights to merge by, and fails on a document with several. */
function weightedAverage(values: ClusterField, weights: ClusterField): Translated {
  const sumOf = (term: string | undefined) => {
    const source = `if (doc[params.weights].size() == 0) return 0.0;
      def v = doc[params.weights][0];
      double weight = ${weights.numeric?.major}, sum = 0;
      for (def value : doc[params.values]) { v = value; sum += weight * ${term}; }
      return sum;`;
    return { sum: { script: { source, params: { values: values.path, weights: weights.path } } } };
  };
  return {
    requests: { count: sumOf('1'), sum: sumOf(values.numeric?.major) },
    partial: ({ count, sum }) => ({ ...NO_STATS, count: Number(count.value), sum: Number(sum.value) }),
  };
}
