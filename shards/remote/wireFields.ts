// A gateway of the release knows neither `ip` nor `vector`. So such fields travel as keywords, and the keys of an `ip` facet as addresses.
import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import { IP } from '../../engine/types/ip.js';
import { mixedIn } from '../mixedFields.js';
import type { FieldInfo } from '../Shard.js';

type Fields = ReadonlyMap<string, FieldInfo>;

export interface WireField extends FieldInfo {
  isAddress?: true;
}

export function fieldsToWire(fields: Fields): WireField[] {
  return Array.from(fields.values(), (field) =>
    field.type === 'ip'
      ? { ...field, type: 'keyword', isAddress: true }
      : field.space
        ? { ...field, type: 'keyword' }
        : field,
  );
}

/** A gateway that does not know the types may pass on what its members say of them, but does not act on it. */
export function fieldsFromWire(wire: readonly WireField[], knowsTypes: boolean): Fields {
  const fields = wire.map(({ isAddress, twinOf, space, ...field }): FieldInfo => {
    if (knowsTypes && space) return { ...field, type: 'vector', space };
    return knowsTypes ? { ...field, ...(isAddress && { type: 'ip' }), ...(twinOf !== undefined && { twinOf }) } : field;
  });
  return new Map(fields.map((field) => [field.name, field]));
}

export const keysToWire = addressKeys((term) => IP.show(term) as string);
export const keysFromWire = addressKeys((address) => IP.read(address) as string);

/** The keys of a mixed field are spelt out already. */
function addressKeys(convert: (key: string) => string) {
  return function converted(
    partials: PartialAggregations,
    aggregations: Aggregations,
    fields: Fields,
  ): PartialAggregations {
    const entries = Object.entries(partials).map(([name, partial]) => {
      if (partial.kind !== 'buckets') return [name, partial];
      const aggregation = aggregations[name];
      const { type, field } = aggregation;
      const isOfAddresses = type === 'terms' && fields.get(field)?.type === 'ip' && !mixedIn(fields).has(field);
      const keys = isOfAddresses ? partial.keys.map((key) => convert(key as string)) : partial.keys;
      const nested = partial.nested?.map((inner) => converted(inner, nestedIn(aggregation) ?? {}, fields));
      return [name, { ...partial, keys, ...(nested && { nested }) }];
    });
    return Object.fromEntries(entries);
  };
}
