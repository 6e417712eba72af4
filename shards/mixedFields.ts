// A field is mixed if it has twins: in an index that takes any type, or in an alias whose members disagree on it.

import { type Aggregations, nestedIn } from '../engine/aggregations/fieldsOfAggregations.js';
import type { FieldType, ValueType } from '../engine/types/Descriptor.js';
import { TYPES } from '../engine/types/fieldTypes.js';
import { splitTwin, TWIN_TYPES, twinName, twinTypeOf, twinTypesOfLiteral } from '../engine/types/twins.js';
import type { CompiledRequest, SortOrder } from '../grammar/CompiledRequest.js';
import type { Literal, Query } from '../grammar/Query.js';
import type { Aggregation } from '../grammar/SearchRequest.js';
import { type Figure, type Grouping, takesAnyValue, withFieldsRenamed } from '../grammar/stats/Stats.js';
import { parseInterval } from '../grammar/time/calendar.js';
import { rewriteQuery } from '../grammar/walkQuery.js';
import type { FieldInfo } from './Shard.js';
import { valueCondition } from './valueCondition.js';

type Fields = ReadonlyMap<string, FieldInfo>;

const mixedByFields = new WeakMap<Fields, Map<string, FieldType[]>>();

/** The types of the twins of each mixed field, in the order in which they sort. */
export function mixedIn(fields: Fields): ReadonlyMap<string, readonly FieldType[]> {
  let mixed = mixedByFields.get(fields);
  if (mixed === undefined) {
    mixed = new Map();
    for (const { twinOf } of fields.values()) {
      if (twinOf !== undefined)
        mixed.set(
          twinOf,
          TWIN_TYPES.filter((type) => fields.get(twinName(twinOf, type))?.twinOf === twinOf),
        );
    }
    mixedByFields.set(fields, mixed);
  }
  return mixed;
}

/** The type by which the keys of a field's buckets and groups are shown. */
export function keyTypeOf(fields: Fields, name: string): FieldType | 'mixed' | undefined {
  return mixedIn(fields).has(name) ? 'mixed' : fields.get(name)?.type;
}

/** Whether an aggregation reads every value of a mixed field, as it is spelt. The others read one twin. */
export function readsEveryType({ type }: Aggregation): boolean {
  return type === 'terms' || type === 'count' || type === 'cardinality' || type === 'custom';
}

/** A request in which sorts, boosts and figures name the twins that they read. A sort reads each in turn. */
export function withTwins(request: CompiledRequest, fields: Fields): CompiledRequest {
  const mixed = mixedIn(fields);
  if (mixed.size === 0) return request;
  const twin = (field: string, type: FieldType): string => (mixed.has(field) ? twinName(field, type) : field);
  const sortsOf = (order: SortOrder): SortOrder[] => {
    const { field, desc, missing, mode, near } = order;
    const types = mixed.get(field);
    if (types === undefined) return [order];
    if (near !== undefined) return [{ ...order, field: twinName(field, 'geo') }];
    const typed = types
      .filter((type) => type !== 'geo')
      .map((type) => ({ field: twinName(field, type), desc, missing, mode }));
    return [...typed, { ...order, field: twinName(field, 'text') }];
  };
  const aggregations = renamed(request.aggregations, (field, aggregation) =>
    readsEveryType(aggregation) ? field : twin(field, isOfTime(aggregation, mixed.get(field)) ? 'date' : 'number'),
  );
  const stats =
    request.stats &&
    withFieldsRenamed(request.stats, (field, column) =>
      takesAnyValue(column) ? field : twin(field, isColumnOfTime(column, mixed.get(field)) ? 'date' : 'number'),
    );
  const boostBy = request.boostBy.map((by) => ({
    ...by,
    field: twin(by.field, by.halfLifeMs === undefined ? 'number' : 'date'),
  }));
  const named = { ...request, sort: request.sort.flatMap(sortsOf), boostBy, aggregations, stats };
  return inOwnNames(named, fields, mixed);
}

/** The request for one member of an alias that has these mixed fields. A plain field is its own twin. */
export function inOwnNames(
  request: CompiledRequest,
  own: Fields,
  mixed: ReadonlyMap<string, unknown>,
): CompiledRequest {
  if (mixed.size === 0) return request;
  const rename = (name: string): string => {
    const twin = own.has(name) ? undefined : splitTwin(name);
    const plain = twin && mixed.has(twin.base) ? own.get(twin.base) : undefined;
    return plain && twinTypeOf(plain.type) === twin?.type ? plain.name : name;
  };
  const plainField = (name: string): FieldInfo | undefined =>
    mixed.has(name) && !mixedIn(own).has(name) ? own.get(name) : undefined;
  /** What is ticked, or is the key of a bucket, may be a value that only another member could hold. */
  const selected = (node: Query): Query => {
    if (node.type !== 'equals' && node.type !== 'range') return node;
    const twin = node.type === 'equals' && !own.has(node.field) ? splitTwin(node.field) : undefined;
    const spelt = twin?.type === 'text' ? plainField(twin.base) : undefined;
    if (spelt !== undefined) return speltAs(String(literalsOf(node)[0]), spelt);
    const field = rename(node.field);
    const type = plainField(field)?.type;
    const isForeign = type !== undefined && literalsOf(node).some((each) => !TYPES[type].span(each, request));
    return isForeign ? { type: 'none' } : { ...node, field };
  };
  return {
    ...request,
    selections: request.selections.map(({ field, query }) => ({ field, query: rewriteQuery(query, selected) })),
    sort: request.sort.map((order) => ({ ...order, field: rename(order.field) })),
    boostBy: request.boostBy.map((by) => ({ ...by, field: rename(by.field) })),
    aggregations: renamed(request.aggregations, rename),
    stats: request.stats && withFieldsRenamed(request.stats, rename),
  };
}

/** Matches the values of a plain field that a facet of mixed values spells just so. */
function speltAs(key: string, field: FieldInfo): Query {
  const type: ValueType<unknown> = TYPES[field.type];
  const value = type.read(key);
  return value !== undefined && String(type.show(value)) === key
    ? valueCondition(field.name, key, field)
    : { type: 'none' };
}

/** The values and bounds of a condition, which each type reads in its own way. */
export function literalsOf(query: Query): Literal[] {
  if (query.type === 'range') return [query.gt, query.gte, query.lt, query.lte].filter((bound) => bound !== undefined);
  if ('text' in query) return [query.text];
  return query.type === 'equals' || query.type === 'term' ? [query.value] : [];
}

function isOfTime(aggregation: Aggregation, twins: readonly FieldType[] = []): boolean {
  if (aggregation.type === 'histogram')
    return typeof aggregation.interval === 'string' && parseInterval(aggregation.interval) !== undefined;
  const bounds =
    aggregation.type === 'ranges' ? aggregation.ranges.flatMap(({ from, to }) => [from ?? 0, to ?? 0]) : [];
  return (
    bounds.some((bound) => twinTypesOfLiteral(bound)[0] === 'date') ||
    (twins.includes('date') && !twins.includes('number'))
  );
}

function isColumnOfTime(column: Grouping | Figure, twins: readonly FieldType[] = []): boolean {
  if (!('type' in column)) return parseInterval(String(column.interval)) !== undefined;
  return twins.includes('date') && !twins.includes('number');
}

function renamed(
  aggregations: Aggregations | undefined,
  rename: (field: string, of: Aggregation) => string,
): Aggregations | undefined {
  const entries = Object.entries(aggregations ?? {}).map(([name, aggregation]) => [
    name,
    {
      ...aggregation,
      field: rename(aggregation.field, aggregation),
      ...(aggregation.type === 'weightedAvg' && { weight: rename(aggregation.weight, aggregation) }),
      ...(nestedIn(aggregation) && { aggregations: renamed(nestedIn(aggregation), rename) }),
    },
  ]);
  return aggregations && Object.fromEntries(entries);
}
