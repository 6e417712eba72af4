// Under `dynamic: "any"` a field is text, and holds every value as it is spelt. A value that is also of another type
// is held once more in a twin: an ordinary field of that type, named as in `status:number`.
import type { FieldType } from './Descriptor.js';
import { dynamicType, TYPES } from './fieldTypes.js';

/** In the order in which they sort. */
export const TWIN_TYPES: readonly FieldType[] = ['number', 'date', 'ip', 'boolean', 'geo'];

export function twinName(name: string, type: FieldType): string {
  return `${name}:${type}`;
}

/** What a name is the twin of, if it has the form. `text` stands for the field itself, where that holds strings. */
export function splitTwin(name: string): { base: string; type: FieldType } | undefined {
  const colon = name.lastIndexOf(':');
  const type = name.slice(colon + 1) as FieldType;
  return colon >= 0 && (type === 'text' || TWIN_TYPES.includes(type))
    ? { base: name.slice(0, colon), type }
    : undefined;
}

/** The twin that stands for a type's family. */
export function twinTypeOf(type: FieldType): FieldType {
  return TWIN_TYPES.find((twin) => TYPES[twin].family === TYPES[type].family) ?? 'text';
}

/** The twin for a document's plain value, quoted or not. */
export function twinTypeOfValue(value: unknown): FieldType | undefined {
  if (typeof value === 'string' && (value.length > 64 || !/^[\d.+\-:]|^[\da-f]*:|^(true|false)$/i.test(value)))
    return undefined;
  if (dynamicType(value, false) === 'date') return 'date';
  return (['number', 'boolean', 'ip'] as const).find((type) => TYPES[type].read(value) !== undefined);
}

/** The twins that can read a query's literal. A number is no time, unless it could be a year, and no truth. */
export function twinTypesOfLiteral(literal: string | number | boolean): FieldType[] {
  const isNumber = /^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(String(literal)) && !Number.isNaN(Number(literal));
  if (isNumber)
    return TYPES.number.read(literal) === undefined
      ? []
      : /^\d{4}$/.test(String(literal))
        ? ['number', 'date']
        : ['number'];
  return (['date', 'ip', 'boolean'] as const).filter((type) => TYPES[type].span(literal, { now: 0, timeZone: 'UTC' }));
}

/** Whether `name` is this field, or one of its twins. */
export function isOfField(name: string, field: string): boolean {
  return name === field || splitTwin(name)?.base === field;
}

/** A facet key of a mixed field, which is text: as a number or a boolean if it is spelt just as one is. */
export function unspelt(key: string): string | number | boolean {
  if (key === 'true' || key === 'false') return key === 'true';
  return Number.isFinite(Number(key)) && String(Number(key)) === key ? Number(key) : key;
}
