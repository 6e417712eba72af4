import type { FieldType } from '../schema/Field.js';
import { pairToValue } from '../schema/values.js';
import type { BucketKey } from './PartialAggregation.js';

/** A key as users see it: a date is ISO 8601 text, a boolean is one, and an integer past 2^53 is a `bigint`. */
export function valueOfKey(key: BucketKey, type: FieldType | undefined): unknown {
  if (typeof key === 'string' || type === undefined || type === 'text' || type === 'keyword') return key;
  if (typeof key === 'number') return pairToValue(type, [key, 0]);
  // In an alias, a field of numbers may hold the exact integers of some members.
  return pairToValue(type === 'number' ? 'integer' : type, key);
}
