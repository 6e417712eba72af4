import type { Aggregation } from '../../grammar/SearchRequest.js';

export type Aggregations = Record<string, Aggregation>;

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

/** The aggregations inside each bucket, if there are any. */
export function nestedIn(aggregation: Aggregation): Aggregations | undefined {
  const nested = 'aggregations' in aggregation ? aggregation.aggregations : undefined;
  return nested !== undefined && Object.keys(nested).length > 0 ? nested : undefined;
}
