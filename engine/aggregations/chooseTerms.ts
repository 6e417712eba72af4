import { compareValues } from '../search/Candidate.js';
import type { Steps } from '../search/runInSlices.js';
import { orderingFigure, type TermsAggregation } from './fieldsOfAggregations.js';
import { firstInOrder } from './firstInOrder.js';
import type { BucketKey, BucketsPartial } from './PartialAggregation.js';
import { valueSearch } from './valueSearch.js';

export const DEFAULT_SIZE = 10;
const KEYS_PER_STEP = 2048;

/** What the choice needs to know of a bucket, by its place in the partial. */
export interface TermsView {
  /** The key as the result would show it. */
  shown(place: number): unknown;
  /** The key as a sort by the field would take it. */
  sortKey(place: number): BucketKey;
  figure(place: number, name: string): Steps<number | null | undefined>;
}

/**
 * The places of the buckets that a `terms` aggregation returns, in its order, and the sum of the counts that it chose
 * among. The partial holds every value of every member, which is what makes the choice exact.
 */
export function* chooseTerms(
  aggregation: TermsAggregation,
  { keys, counts }: BucketsPartial,
  view: TermsView,
): Steps<{ places: number[]; sum: number }> {
  const { size = DEFAULT_SIZE, order = { by: 'count' }, search } = aggregation;
  const found = search === undefined ? undefined : yield* placesFound(keys.length, search, view);
  const length = found?.length ?? keys.length;
  const placeOf = found === undefined ? (item: number) => item : (item: number) => found[item];
  const direction = (order.desc ?? order.by === 'count') ? -1 : 1;
  const byKey = (a: number, b: number): number => compareValues(keys[placeOf(a)], keys[placeOf(b)]);

  let compare = (a: number, b: number): number => direction * (counts[placeOf(a)] - counts[placeOf(b)]) || byKey(a, b);
  const name = orderingFigure(aggregation);
  if (name !== undefined) {
    const figures = new Float64Array(length);
    for (let item = 0; item < length; item++) {
      figures[item] = direction * ((yield* view.figure(placeOf(item), name)) ?? Number.NaN);
      if (item % KEYS_PER_STEP === KEYS_PER_STEP - 1) yield;
    }
    compare = (a, b) => compareFigures(figures[a], figures[b]) || byKey(a, b);
  } else if (order.by === 'key') {
    compare = (a, b) => direction * compareValues(view.sortKey(placeOf(a)), view.sortKey(placeOf(b)));
  }

  let sum = 0;
  for (let item = 0; item < length; item++) sum += counts[placeOf(item)];
  return { places: (yield* firstInOrder(length, Math.min(size, length), compare)).map(placeOf), sum };
}

function* placesFound(length: number, search: string, view: TermsView): Steps<number[]> {
  const isFound = valueSearch(search);
  const places: number[] = [];
  for (let place = 0; place < length; place++) {
    if (isFound(String(view.shown(place)))) places.push(place);
    if (place % KEYS_PER_STEP === KEYS_PER_STEP - 1) yield;
  }
  return places;
}

/** Rising, with NaN for no figure last. */
function compareFigures(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}
