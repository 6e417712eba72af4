import type { FieldNode, GraphQLObjectType, GraphQLResolveInfo } from 'graphql';
import type { AskedAggregations } from '../../grammar/AskedAggregations.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
import type { Aggregation, NamedRange } from '../../grammar/SearchRequest.js';
import { withoutNulls } from './conversions.js';
import { withOrder } from './facetOrder.js';
import { sortOf } from './requestOf.js';
import { argumentsOf, selectedFields } from './selectedFields.js';
import type * as types from './types.generated.js';

const AGGREGATION_FIELDS = new Set(['facet', 'ranges', 'histogram', 'stats', 'cardinality', 'percentiles', 'topHits']);

export const STATS = ['count', 'min', 'max', 'sum', 'avg', 'weightedAvg'] as const;

/** Sets the aggregations of a selection apart from those of LQL's `facet` clause, which are named after fields. */
export const SELECTED = 'graphql:';

/** An aggregation is named after what it asks, so its resolver finds it again and two that ask the same run once. */
export function aggregationName(what: string, args: object): string {
  return `${SELECTED}${what}${JSON.stringify(args, byName)}`;
}

/** Executors differ in the order of the arguments, and of the fields of an input. */
function byName(_: string, value: unknown): unknown {
  return isRecord(value) ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : value;
}

/** The aggregations that the `selected` fields of an `Aggregable` of `type` need, with those nested in them. */
export function aggregationsOf(
  selected: FieldNode[],
  type: GraphQLObjectType,
  info: GraphQLResolveInfo,
): AskedAggregations | undefined {
  const nodes = selected.filter(({ name }) => AGGREGATION_FIELDS.has(name.value));
  if (nodes.length === 0) return undefined;

  const aggregations: AskedAggregations = {};
  const nodesByName = new Map<string, FieldNode[]>();
  for (const node of nodes) {
    if (node.name.value === 'stats') {
      const args = argumentsOf<types.AggregableStatsArgs>(type, node, info);
      for (const stat of selectedStats([node], info)) aggregations[aggregationName(stat, args)] = metricOf(stat, args);
    } else {
      const name = aggregationName(node.name.value, argumentsOf(type, node, info));
      nodesByName.set(name, [...(nodesByName.get(name) ?? []), node]);
    }
  }
  for (const [name, same] of nodesByName) aggregations[name] = aggregationOf(same, type, info);
  return aggregations;
}

function selectedStats(nodes: FieldNode[], info: GraphQLResolveInfo): (typeof STATS)[number][] {
  const selected = selectedFields(nodes, info);
  return STATS.filter((stat) => selected.some(({ name }) => name.value === stat));
}

/** `same` are the nodes that ask for it, each with a selection of its own. */
function aggregationOf(
  same: FieldNode[],
  type: GraphQLObjectType,
  info: GraphQLResolveInfo,
): AskedAggregations[string] {
  const [node] = same;
  const within = (buckets: FieldNode[]): AskedAggregations | undefined =>
    aggregationsOf(selectedFields(buckets, info, 'Bucket'), type, info);
  switch (node.name.value) {
    case 'facet': {
      const { field, size, order, search } = argumentsOf<types.AggregableFacetArgs>(type, node, info);
      const buckets = selectedFields(same, info).filter(({ name }) => name.value === 'buckets');
      return withOrder(
        { type: 'terms', field, ...withoutNulls({ size, search }), aggregations: within(buckets) },
        order,
      );
    }
    case 'ranges': {
      const { field, ranges } = argumentsOf<types.AggregableRangesArgs>(type, node, info);
      const named = ranges.map(withoutNulls) as NamedRange[];
      return { type: 'ranges', field, ranges: named, aggregations: within(same) };
    }
    case 'histogram': {
      const { field, interval } = argumentsOf<types.AggregableHistogramArgs>(type, node, info);
      return {
        type: 'histogram',
        field,
        interval: Number(interval) || interval,
        aggregations: within(same),
      };
    }
    case 'topHits': {
      const { size, sort } = argumentsOf<types.AggregableTopHitsArgs>(type, node, info);
      return { type: 'topHits', size: size ?? undefined, sort: sort?.map(sortOf), fields: topHitFields(same, info) };
    }
    case 'percentiles':
      return { type: 'percentiles', ...argumentsOf<types.AggregablePercentilesArgs>(type, node, info) };
    default:
      return { type: 'cardinality', ...argumentsOf<types.AggregableCardinalityArgs>(type, node, info) };
  }
}

/** Undefined for all of them. */
function topHitFields(same: FieldNode[], info: GraphQLResolveInfo): string[] | undefined {
  const type = info.schema.getType('TopHit') as GraphQLObjectType;
  const lists = selectedFields(same, info)
    .filter(({ name }) => name.value === 'fields')
    .map((node) => argumentsOf<types.TopHitFieldsArgs>(type, node, info).names);
  return lists.every((names) => names) ? (lists as string[][]).flat() : undefined;
}

function metricOf(stat: (typeof STATS)[number], { field, weight }: types.AggregableStatsArgs): Aggregation {
  if (stat !== 'weightedAvg') return { type: stat, field };
  if (typeof weight === 'string') return { type: stat, field, weight };
  throw new CallaError('BAD_QUERY', 'weightedAvg needs a field to weigh by. Give stats the argument "weight".');
}
