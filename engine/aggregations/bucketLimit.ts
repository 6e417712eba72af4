import { type Limits, overLimit } from '../../grammar/limits.js';
import type { Aggregation } from '../../grammar/SearchRequest.js';
import { DEFAULT_SIZE } from './chooseTerms.js';
import { nestedIn, orderingFigure } from './fieldsOfAggregations.js';

/** Up to so many buckets, a search for each costs less than figures for all the values that are not returned. */
const FEW_BUCKETS = 256;

export function makesBuckets({ type }: Aggregation): boolean {
  return type === 'terms' || type === 'ranges' || type === 'histogram';
}

/** The names of the nested aggregations that could wait until it is known which buckets are returned. */
export function deferrableIn(aggregation: Aggregation): string[] {
  const returnsFew = aggregation.type === 'terms' && (aggregation.size ?? DEFAULT_SIZE) <= FEW_BUCKETS;
  return Object.entries(nestedIn(aggregation) ?? {})
    .filter(([name, nested]) => makesBuckets(nested) || (returnsFew && name !== orderingFigure(aggregation)))
    .map(([name]) => name);
}

/**
 * Whether a member stops once it has made more of these buckets than the limit. Either all of them would be returned,
 * or the search can be run again in rounds that make fewer. So only the buckets of the result decide a refusal.
 */
export function countsEveryBucket(aggregation: Aggregation): boolean {
  return aggregation.type !== 'terms' || deferrableIn(aggregation).length > 0;
}

const TOO_MANY = {
  made: 'Widen the intervals, nest less or narrow the search: the number of buckets',
  returned: 'Widen the intervals, or ask for fewer values: the number of buckets to return',
};

/** Counts buckets, and throws `LIMIT` at the first too many. */
export class BucketCount {
  private count = 0;

  constructor(
    private readonly limits: Limits,
    private readonly which: keyof typeof TOO_MANY,
  ) {}

  add(buckets: number): void {
    this.count += buckets;
    if (this.count > this.limits.buckets) throw overLimit(this.limits, 'buckets', TOO_MANY[this.which]);
  }
}
