import { type Aggregations, fieldsOfAggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import { type PartialAggregations, valueOfKey } from '../../engine/aggregations/PartialAggregation.js';
import type { PartialTable } from '../../engine/stats/PartialTable.js';
import type { FieldType } from '../../engine/types/Descriptor.js';
import { TYPES } from '../../engine/types/fieldTypes.js';
import { twinName, twinTypeOf } from '../../engine/types/twins.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { fieldsOfStats, type NamedStats, takesAnyValue } from '../../grammar/stats/Stats.js';
import { mixedIn, readsEveryType } from '../mixedFields.js';
import type { FieldInfo, ShardReader } from '../Shard.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** The last merge that began with a member's fields. Members give the same map for as long as their schema stands. */
const lastMerge = new WeakMap<Fields, { parts: readonly Fields[]; merged: Fields }>();

/**
 * Every field of any member, as the first to have it describes it. Integers beside numbers count as numbers. One
 * on which members disagree gets a twin for each of its types.
 */
export function mergedFields(parts: readonly Fields[]): Fields {
  if (parts.length <= 1) return parts[0] ?? new Map();
  const last = lastMerge.get(parts[0]);
  if (last?.parts.length === parts.length && last.parts.every((part, i) => part === parts[i])) return last.merged;
  const merged = new Map<string, FieldInfo>();
  const add = (field: FieldInfo): void => {
    const known = merged.get(field.name);
    if (known === undefined || TYPES[known.type].widensTo === field.type) merged.set(field.name, field);
  };
  for (const part of parts) {
    for (const [name, field] of part) {
      const known = merged.get(name);
      add(field);
      if (known === undefined) continue;
      const agrees = TYPES[known.type].family === TYPES[field.type].family;
      if (agrees && !merged.has(twinName(name, twinTypeOf(field.type)))) continue;
      for (const each of [known, field])
        add({ ...each, name: twinName(name, twinTypeOf(each.type)), stored: false, twinOf: name });
    }
  }
  lastMerge.set(parts[0], { parts, merged });
  return merged;
}

/** Values that are compared as they are must be of one family. `withTwins` leaves only `distinct` to fail here. */
export function checkTypesAgree(request: CompiledRequest, members: readonly ShardReader[]): void {
  const names = request.sort.map((order) => order.field).filter((name) => name !== '_score' && name !== '_id');
  if (request.distinct !== undefined) names.push(request.distinct);
  names.push(...fieldsOfAggregations(request.aggregations ?? {}, (aggregation) => !readsEveryType(aggregation)));
  names.push(...fieldsOfStats(request.stats, (column) => !takesAnyValue(column)));
  for (const name of names) {
    let first: { member: string; type: FieldType } | undefined;
    for (const member of members) {
      const type = member.fields.get(name)?.type;
      if (type === undefined) continue;
      first ??= { member: member.name, type };
      if (TYPES[type].family === TYPES[first.type].family) continue;
      throw new CallaError(
        'BAD_QUERY',
        `"${name}" is of type ${first.type} in "${first.member}" and ${type} in "${member.name}", so its values ` +
          'cannot be compared. Search them apart, or reindex one with the same type.',
      );
    }
  }
}

/** Turns the facet keys of a member's plain fields into text, where the alias has them `mixed`. */
export function spellKeys(
  aggregations: Aggregations,
  partials: PartialAggregations,
  own: Fields,
  mixed: ReadonlyMap<string, unknown>,
): void {
  for (const [name, aggregation] of Object.entries(aggregations)) {
    const partial = Object.hasOwn(partials, name) ? partials[name] : undefined;
    if (partial?.kind !== 'buckets') continue;
    const { type, field } = aggregation;
    if (type === 'terms' && mixed.has(field) && !mixedIn(own).has(field)) {
      partial.keys = partial.keys.map((key) => String(valueOfKey(key, own.get(field)?.type)));
    }
    for (const inner of partial.nested ?? []) spellKeys(nestedIn(aggregation) ?? {}, inner, own, mixed);
  }
}

/** The same for the keys of the groups of `stats`. */
export function spellGroups(
  { by }: NamedStats,
  table: PartialTable,
  own: Fields,
  mixed: ReadonlyMap<string, unknown>,
): void {
  for (const [i, { field, interval }] of by.entries()) {
    if (interval !== undefined || !mixed.has(field) || mixedIn(own).has(field)) continue;
    table.by[i].keys = table.by[i].keys.map((key) =>
      key === null ? null : String(valueOfKey(key, own.get(field)?.type)),
    );
  }
}
