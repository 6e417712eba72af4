import type { FieldDefinition } from './Schema.js';
import { readPair } from './values.js';

/** How an unknown field is mapped, given its first value: a string, a number, a boolean or a point. */
export function dynamicDefinition(value: unknown, isId: boolean): FieldDefinition {
  switch (typeof value) {
    case 'string':
      if (!isId && /^\d{4}-\d\d-\d\d/.test(value) && readPair('date', value)) return { type: 'date' };
      return { type: 'text', column: true };
    case 'number':
      return { type: 'number' };
    case 'bigint':
      return { type: readPair('integer', value) ? 'integer' : readPair('number', value) ? 'number' : 'keyword' };
    case 'boolean':
      return { type: 'boolean' };
    default:
      return { type: 'geo' };
  }
}
