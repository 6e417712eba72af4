import type { SortKey } from './Candidate.js';

/** A key in a form that a `Map` compares by value. The keys of one field are all strings or all numeric. */
export function keyIdentity(key: SortKey): string | number | null {
  if (key === null || typeof key !== 'object') return key;
  return key[1] === 0 ? key[0] : `${key[0]},${key[1]}`;
}
