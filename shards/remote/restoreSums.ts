import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';

/**
 * Older gateways send `null` for a sum that has overflowed, which would add up as 0. Values of one sign show which
 * infinity it was. Otherwise it is NaN.
 */
export function restoreSums(aggregations: Aggregations, partials: PartialAggregations): void {
  for (const [name, aggregation] of Object.entries(aggregations)) {
    const partial = partials[name];
    if (partial?.kind === 'buckets') {
      for (const inside of partial.nested ?? []) restoreSums(nestedIn(aggregation) ?? {}, inside);
    } else if (partial?.kind === 'stats') {
      const sign = Math.sign(Math.sign(partial.min ?? 0) + Math.sign(partial.max ?? 0));
      partial.sum ??= aggregation.type === 'weightedAvg' ? Number.NaN : sign * Number.POSITIVE_INFINITY;
      partial.count ??= Number.NaN;
    }
  }
}
