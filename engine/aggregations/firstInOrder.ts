import type { Steps } from '../search/runInSlices.js';
import { sortInSteps } from '../search/sortInSteps.js';

const ITEMS_PER_STEP = 4096;

/** The first `size` of the numbers below `length`, without sorting them all. */
export function* firstInOrder(
  length: number,
  size: number,
  compare: (a: number, b: number) => number,
): Steps<number[]> {
  let kept: number[] = [];
  let worst: number | undefined;
  for (let item = 0; item < length && size > 0; item++) {
    if (item % ITEMS_PER_STEP === ITEMS_PER_STEP - 1) yield;
    if (worst !== undefined && compare(item, worst) > 0) continue;
    if (kept.push(item) < 2 * size + 64) continue;
    kept = yield* sortInSteps(kept, compare);
    kept.length = size;
    worst = kept[size - 1];
  }
  return (yield* sortInSteps(kept, compare)).slice(0, size);
}
