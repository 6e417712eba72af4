import type { Aggregation } from '../../grammar/SearchRequest.js';

export type Aggregations = Record<string, Aggregation>;

/** Every field that the aggregations read, nested ones included. */
export function fieldsOfAggregations(
  aggregations: Aggregations,
  counts: (of: Aggregation) => boolean = () => true,
): string[] {
  return Object.values(aggregations).flatMap((aggregation) => [
    ...(counts(aggregation) ? [aggregation.field] : []),
    ...(counts(aggregation) && aggregation.type === 'weightedAvg' ? [aggregation.weight] : []),
    ...fieldsOfAggregations(nestedIn(aggregation) ?? {}, counts),
  ]);
}

/** The aggregations inside each bucket, if there are any. */
export function nestedIn(aggregation: Aggregation): Aggregations | undefined {
  const nested = 'aggregations' in aggregation ? aggregation.aggregations : undefined;
  return nested !== undefined && Object.keys(nested).length > 0 ? nested : undefined;
}
