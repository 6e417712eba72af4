import { compareKeys, compareValues } from '../../engine/search/Candidate.js';
import type { SortOrder } from '../../grammar/CompiledRequest.js';
import type { ShardMatch, Tie } from '../Shard.js';

export type Place = Pick<ShardMatch, 'keys' | 'tie'>;

/** Negative if `a` comes first. Only a match and itself compare as equal. */
export function comparePlaces(sort: readonly SortOrder[], a: Place, b: Place): number {
  return compareKeys(sort, a.keys, b.keys) || compareTies(a.tie, b.tie);
}

function compareTies(a: Tie, b: Tie): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    if (a[i] !== b[i]) return compareValues(a[i], b[i]);
  }
  return a.length - b.length;
}
