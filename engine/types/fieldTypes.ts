import { shown } from '../../grammar/Input.js';
import type { Descriptor, FieldType, Use } from './Descriptor.js';
import { DATE } from './date.js';
import { GEO } from './geo.js';
import { IP } from './ip.js';
import { BOOLEAN, INTEGER, NUMBER } from './numbers.js';
import { KEYWORD, TEXT } from './strings.js';
import { VECTOR } from './vector.js';

/** The console's page imports these too, so no descriptor may need Node. */
export const TYPES: Readonly<Record<FieldType, Descriptor>> = {
  text: TEXT,
  keyword: KEYWORD,
  number: NUMBER,
  integer: INTEGER,
  boolean: BOOLEAN,
  date: DATE,
  geo: GEO,
  ip: IP,
  vector: VECTOR,
};

export const TYPE_NAMES = Object.keys(TYPES) as FieldType[];

type Typed = { readonly type: FieldType };

export function serves(field: Typed | undefined, use: Use): boolean {
  return field !== undefined && TYPES[field.type].uses.includes(use);
}

/** Whether a field's terms are the words that its analyzer finds, with positions and scores. */
export function isAnalysed<Field extends Typed>(field: Field | undefined): field is Field & { type: 'text' } {
  return field !== undefined && TYPES[field.type].indexedAs === 'words';
}

export function isVector(field: Typed | undefined): boolean {
  return serves(field, 'neighbours');
}

/** Opens a message: `"price" is a number field`. Without a field, it is about the ids. */
export function describeField(field: (Typed & { readonly name: string }) | undefined): string {
  if (field === undefined) return '"_id" holds the ids';
  return `${shown(field.name)} is ${/^[aeio]/.test(field.type) ? 'an' : 'a'} ${field.type} field`;
}

/** The type of an unknown field, given its first value: a string, a number, a boolean or a point. */
export function dynamicType(value: unknown, isId: boolean): FieldType {
  if (typeof value === 'string') return !isId && /^\d{4}-\d\d-\d\d/.test(value) && DATE.read(value) ? 'date' : 'text';
  if (typeof value === 'bigint') return INTEGER.read(value) ? 'integer' : NUMBER.read(value) ? 'number' : 'keyword';
  return typeof value === 'number' ? 'number' : typeof value === 'boolean' ? 'boolean' : 'geo';
}
