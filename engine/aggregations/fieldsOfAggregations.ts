import type { Aggregation, BucketAggregation } from '../../grammar/SearchRequest.js';

export type Aggregations = Record<string, Aggregation>;
export type TermsAggregation = Extract<BucketAggregation, { type: 'terms' }>;

/** Every field that the aggregations read, nested ones included. */
export function fieldsOfAggregations(
  aggregations: Aggregations,
  counts: (of: Aggregation) => boolean = () => true,
): string[] {
  const fields: string[] = [];
  for (const aggregation of Object.values(aggregations)) {
    if (counts(aggregation)) fields.push(aggregation.field);
    if (counts(aggregation) && aggregation.type === 'weightedAvg') fields.push(aggregation.weight);
    const nested = nestedIn(aggregation);
    if (nested !== undefined) fields.push(...fieldsOfAggregations(nested, counts));
  }
  return fields;
}

/** The aggregations inside each bucket, if there are any. A compiled request has no `topHits` among them. */
export function nestedIn(aggregation: Aggregation): Aggregations | undefined {
  const nested = 'aggregations' in aggregation ? aggregation.aggregations : undefined;
  return nested !== undefined && Object.keys(nested).length > 0 ? (nested as Aggregations) : undefined;
}

/** The name of the nested figure by which an aggregation orders its buckets, if it does. */
export function orderingFigure(aggregation: Aggregation): string | undefined {
  const by = aggregation.type === 'terms' ? aggregation.order?.by : undefined;
  return by === 'count' || by === 'key' ? undefined : by;
}
