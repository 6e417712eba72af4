import { isAnalysed, serves } from '../engine/types/fieldTypes.js';
import type { Query } from '../grammar/Query.js';
import type { FieldInfo } from './Shard.js';

/** The condition that the documents meet which a facet of `field` counts under this key. */
export function valueCondition(field: string, key: string, info: FieldInfo | undefined): Query {
  // With fewer digits, a date would stand for its whole millisecond.
  if (serves(info, 'time'))
    return { type: 'equals', field, value: key.replace(/(\.\d{3})Z$/, (_, ms) => `${ms}000000Z`) };
  if (isAnalysed(info) && !info.column) return { type: 'term', field, value: key };
  return { type: 'equals', field, value: key, whole: true };
}
