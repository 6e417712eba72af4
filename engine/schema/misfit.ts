import { shown } from '../../grammar/Input.js';
import type { SchemaField } from './FieldFactory.js';
import { readPair } from './values.js';

/** Says why a value does not fit its field, and what to do about it. */
export function misfit({ name, type, definition }: SchemaField, value: unknown): string {
  const field = shown(name);
  const opening = `${field} is ${type === 'integer' ? 'an' : 'a'} ${type} field, and ${shown(value)}`;
  const correct = `Correct the value, or declare ${field} as a keyword in the schema.`;
  switch (type) {
    case 'text':
    case 'keyword':
      return `${opening} is not text. Correct the value.`;
    case 'number':
      if (!/^\s*[+-]?\d+\s*$/.test(String(value))) return `${opening} is not a number. ${correct}`;
      return `${opening} would lose digits there. Declare ${field} as an integer or a keyword in the schema.`;
    case 'integer':
      if (Number.isInteger(value)) return `${opening} may have lost digits already. Give it as a string or a bigint.`;
      if (!readPair('number', value) || !/[.e]/i.test(String(value))) {
        return `${opening} is not a 64-bit whole number. ${correct}`;
      }
      return `${opening} is not a whole number. Correct the value, or declare ${field} as a number in the schema.`;
    case 'boolean':
      return `${opening} is neither true nor false. ${correct}`;
    case 'date': {
      const forms = [definition.format ?? [], 'ISO 8601'].flat().join(' or ');
      const remedy = `Correct the value, or in the schema give ${field} a "format" or declare it as a keyword.`;
      return `${opening} is not a date of the years 1 to 9999 in ${forms}. ${remedy}`;
    }
    case 'geo':
      return `${opening} is not a point. ${POINT_FORMS}`;
  }
}

const POINT_FORMS =
  'Give {lat, lon}, [lon, lat], "lat,lon", a geohash or a GeoJSON point, with lat within ±90 and lon within ±180.';
