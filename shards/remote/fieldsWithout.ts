import { LRUCache } from 'lru-cache';
import { HiddenFields } from '../../engine/schema/HiddenFields.js';
import type { FieldInfo } from '../Shard.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** Much is remembered by the identity of a member's fields, so the same hiding gives the same map. */
const made = new WeakMap<Fields, LRUCache<string, Fields>>();
const KEPT_HIDINGS = 8;

/** What another gateway has left of `fields` once it hides these. */
export function fieldsWithout(fields: Fields, hidings: readonly (readonly string[])[]): Fields {
  const known = made.get(fields) ?? new LRUCache({ max: KEPT_HIDINGS });
  const key = JSON.stringify(hidings);
  const shown = known.get(key) ?? hide(fields, hidings.flat());
  made.set(fields, known.set(key, shown));
  return shown;
}

function hide(fields: Fields, names: readonly string[]): Fields {
  const hidden = new HiddenFields(names).among(
    Array.from(fields.values(), (field) => ({ ...field, ...field.sources })),
  );
  const shown = [...fields.values()].filter(({ name }) => !hidden.has(name));
  return new Map(
    shown.map((field) => [field.name, field.sources ? { ...field, sources: hidden.censor(field.sources) } : field]),
  );
}
