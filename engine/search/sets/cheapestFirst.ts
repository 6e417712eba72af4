/** `toSorted` takes longer to get going than it takes to put so many in their places one by one. */
const FEW = 16;

/** A copy in the order of rising cost. Those of equal cost keep their order. */
export function cheapestFirst<T>(items: readonly T[], costOf: (item: T) => number): T[] {
  if (items.length > FEW) return items.toSorted((a, b) => costOf(a) - costOf(b));
  const sorted = items.slice();
  for (let i = 1; i < items.length; i++) {
    const cost = costOf(items[i]);
    let place = i;
    for (; place > 0 && costOf(sorted[place - 1]) > cost; place--) sorted[place] = sorted[place - 1];
    sorted[place] = items[i];
  }
  return sorted;
}
