import { fieldsOfAggregations } from '../../engine/aggregations/fieldsOfAggregations.js';
import type { FieldType } from '../../engine/types/Descriptor.js';
import { TYPES } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { FieldInfo, ShardReader } from '../Shard.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** The last merge that began with a member's fields. Members give the same map for as long as their schema stands. */
const lastMerge = new WeakMap<Fields, { parts: readonly Fields[]; merged: Fields }>();

/** Every field of any member, as the first to have it describes it. Integers beside numbers count as numbers. */
export function mergedFields(parts: readonly Fields[]): Fields {
  if (parts.length <= 1) return parts[0] ?? new Map();
  const last = lastMerge.get(parts[0]);
  if (last?.parts.length === parts.length && last.parts.every((part, i) => part === parts[i])) return last.merged;
  const merged = new Map<string, FieldInfo>();
  for (const part of parts) {
    for (const [name, field] of part) {
      const known = merged.get(name);
      if (known === undefined || TYPES[known.type].widensTo === field.type) merged.set(name, field);
    }
  }
  lastMerge.set(parts[0], { parts, merged });
  return merged;
}

/** Conditions are read by each member's own types. Values that are sorted, grouped or aggregated together must agree. */
export function checkTypesAgree(request: CompiledRequest, members: readonly ShardReader[]): void {
  const names = request.sort.map((order) => order.field).filter((name) => name !== '_score' && name !== '_id');
  if (request.distinct !== undefined) names.push(request.distinct);
  if (request.aggregations !== undefined) names.push(...fieldsOfAggregations(request.aggregations));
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
          'cannot be sorted or aggregated together. Search them apart, or index one again with the same type.',
      );
    }
  }
}
