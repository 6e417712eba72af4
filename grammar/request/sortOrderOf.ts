import type { SortOrder } from '../CompiledRequest.js';
import type { Sort } from '../SearchRequest.js';

/** A sort key with its defaults filled in. `_score` alone means best first, and so does `-_score`. */
export function sortOrderOf(key: string | Sort): SortOrder {
  const { field, desc = field === '_score', missing = 'last', mode, near } = spelledOut(key);
  const order: SortOrder = { field, desc, missing, mode: mode ?? (desc ? 'max' : 'min') };
  if (near !== undefined) order.near = near;
  return order;
}

export function spelledOut(key: string | Sort): Sort {
  if (typeof key !== 'string') return key;
  return key.length > 1 && key.startsWith('-') ? { field: key.slice(1), desc: true } : { field: key };
}
