import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import { serves } from '../../engine/types/fieldTypes.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Literal, Query } from '../../grammar/Query.js';
import { dateSpan, END_OF_SPAN, instantText } from '../../grammar/time/dateSpan.js';
import { isRelative } from '../../grammar/time/relativeSpan.js';
import { rewriteQuery } from '../../grammar/walkQuery.js';
import type { FieldInfo } from '../Shard.js';

/** The same request for a gateway that knows `now`, but not `today`, `yesterday` or `now/h`: it is told the instants. */
export function withoutRoundings(request: CompiledRequest, fields: ReadonlyMap<string, FieldInfo>): CompiledRequest {
  const endOf = (literal: Literal | undefined, end: 'first' | 'last'): Literal | undefined => {
    const span = isRelative(literal) && /day|\//i.test(literal) ? dateSpan(literal, request) : undefined;
    return span === undefined ? literal : instantText(span[end]);
  };
  const inQuery = (node: Query, prefix: string): Query => {
    if (!('field' in node) || node.field === undefined || !serves(fields.get(prefix + node.field), 'time')) return node;
    if (node.type === 'range') {
      const bounds = Object.entries(END_OF_SPAN) as [keyof typeof END_OF_SPAN, 'first' | 'last'][];
      return { ...node, ...Object.fromEntries(bounds.map(([bound, end]) => [bound, endOf(node[bound], end)])) };
    }
    const isWords = node.type === 'match' || node.type === 'phrase';
    const literal = isWords ? node.text : node.type === 'equals' || node.type === 'term' ? node.value : undefined;
    const [gte, lte] = [endOf(literal, 'first'), endOf(literal, 'last')];
    return gte === literal ? node : { type: 'range', field: node.field, gte, lte, boost: node.boost };
  };
  const inAggregations = (aggregations: Aggregations): Aggregations => {
    const entries = Object.entries(aggregations).map(([name, aggregation]) => {
      const nested = nestedIn(aggregation);
      const ranges =
        aggregation.type === 'ranges' && serves(fields.get(aggregation.field), 'time')
          ? aggregation.ranges.map(({ name, from, to }) => ({
              name,
              from: endOf(from, 'first'),
              to: endOf(to, 'first'),
            }))
          : undefined;
      return [
        name,
        { ...aggregation, ...(ranges && { ranges }), ...(nested && { aggregations: inAggregations(nested) }) },
      ];
    });
    return Object.fromEntries(entries);
  };
  return {
    ...request,
    query: rewriteQuery(request.query, inQuery),
    selections: request.selections.map(({ field, query }) => ({ field, query: rewriteQuery(query, inQuery) })),
    aggregations: request.aggregations && inAggregations(request.aggregations),
  };
}
