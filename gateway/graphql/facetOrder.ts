import type { TermsAggregation } from '../../engine/aggregations/fieldsOfAggregations.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { MetricAggregation } from '../../grammar/SearchRequest.js';
import { lowerCase } from './conversions.js';
import type { FacetOrderInput } from './types.generated.js';

/** No selection has an aggregation of this name. */
const FIGURE = 'order';

/** A selection gives its aggregations no names to order by, so the input spells its figure out, and that is nested here. */
export function withOrder(terms: TermsAggregation, order: FacetOrderInput | null | undefined): TermsAggregation {
  if (!order) return terms;
  const desc = order.desc ?? undefined;
  const needed = <Key extends 'field' | 'at' | 'weight'>(key: Key): NonNullable<FacetOrderInput[Key]> => {
    const value = order[key];
    if (value !== null && value !== undefined) return value;
    throw new CallaError('BAD_QUERY', `A facet's order by ${order.by} lacks "${key}". Add it to the order.`);
  };
  const byFigure = (figure: MetricAggregation): TermsAggregation => ({
    ...terms,
    order: { by: FIGURE, desc },
    aggregations: { ...terms.aggregations, [FIGURE]: figure },
  });
  switch (order.by) {
    case 'COUNT':
    case 'KEY':
      if (typeof order.field !== 'string') return { ...terms, order: { by: order.by.toLowerCase(), desc } };
      throw new CallaError('BAD_QUERY', `A facet's order by ${order.by} takes no "field". Leave it out.`);
    case 'VALUE_COUNT':
      return byFigure({ type: 'count', field: needed('field') });
    case 'WEIGHTED_AVG':
      return byFigure({ type: 'weightedAvg', field: needed('field'), weight: needed('weight') });
    case 'PERCENTILE':
      return byFigure({ type: 'percentiles', field: needed('field'), at: [needed('at')] });
    default:
      return byFigure({ type: lowerCase(order.by) as Lowercase<typeof order.by>, field: needed('field') });
  }
}
