import { isAnalysed, serves } from '../engine/types/fieldTypes.js';
import type { Query } from '../grammar/Query.js';
import { toNanoseconds } from '../grammar/time/dateSpan.js';
import type { FieldInfo } from './Shard.js';

/** The condition that the documents meet which a facet of `field` counts under this key. */
export function valueCondition(field: string, key: string, info: FieldInfo | undefined): Query {
  if (serves(info, 'time')) return { type: 'equals', field, value: toNanoseconds(key) };
  if (isAnalysed(info) && !info.column) return { type: 'term', field, value: key };
  return { type: 'equals', field, value: key, whole: true };
}
