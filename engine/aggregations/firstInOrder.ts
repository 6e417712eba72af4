/** The first `size` of the numbers below `length`, without sorting them all. */
export function firstInOrder(length: number, size: number, compare: (a: number, b: number) => number): number[] {
  const kept: number[] = [];
  let worst: number | undefined;
  for (let item = 0; item < length && size > 0; item++) {
    if (worst !== undefined && compare(item, worst) > 0) continue;
    if (kept.push(item) < 2 * size + 64) continue;
    kept.sort(compare).length = size;
    worst = kept[size - 1];
  }
  return kept.sort(compare).slice(0, size);
}
