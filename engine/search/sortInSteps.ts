import type { Steps } from './runInSlices.js';

/** So many items are sorted, or merged, in one step. */
export const SORTED_AT_ONCE = 1024;

/** A stable sort. It may reorder `items`, or return another array. */
export function* sortInSteps<T>(items: T[], compare: (a: T, b: T) => number): Steps<T[]> {
  if (items.length <= SORTED_AT_ONCE) return items.sort(compare);
  const half = items.length >> 1;
  const left = yield* sortInSteps(items.slice(0, half), compare);
  yield;
  const right = yield* sortInSteps(items.slice(half), compare);
  if (compare(left[half - 1], right[0]) <= 0) return left.concat(right);
  for (let i = 0, j = 0; i + j < items.length; ) {
    if ((i + j) % SORTED_AT_ONCE === 0) yield;
    items[i + j] = j === right.length || (i < half && compare(left[i], right[j]) <= 0) ? left[i++] : right[j++];
  }
  return items;
}
