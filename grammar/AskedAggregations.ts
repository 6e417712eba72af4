import type { Aggregation, TopHitsAggregation } from './SearchRequest.js';

/** Aggregations as a request has them. Members are asked for all but `topHits`, which are searches of their own. */
export type AskedAggregations = Record<string, Aggregation | TopHitsAggregation>;

export function askedIn(aggregation: AskedAggregations[string]): AskedAggregations {
  return ('aggregations' in aggregation && aggregation.aggregations) || {};
}

export function hasTopHits(aggregations: AskedAggregations): boolean {
  return Object.values(aggregations).some((each) => each.type === 'topHits' || hasTopHits(askedIn(each)));
}

export function withoutTopHits(aggregations: AskedAggregations): Record<string, Aggregation> {
  const entries = Object.entries(aggregations).flatMap(([name, each]) => {
    if (each.type === 'topHits') return [];
    return [[name, 'aggregations' in each ? { ...each, aggregations: withoutTopHits(askedIn(each)) } : each]];
  });
  return Object.fromEntries(entries);
}
