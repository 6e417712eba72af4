import { type Limits, overLimit } from '../../grammar/limits.js';
import type { BucketAggregation } from '../../grammar/SearchRequest.js';
import { nestedIn } from './fieldsOfAggregations.js';

/**
 * Whether every bucket that holds a document counts towards the limit. A plain facet's cost little, so there only
 * those in the result count. A shard's buckets are among those of the whole, so sharding never decides a refusal.
 */
export function countsEveryBucket(aggregation: BucketAggregation): boolean {
  return aggregation.type !== 'terms' || nestedIn(aggregation) !== undefined;
}

/** Counts buckets, and throws `LIMIT` at the first too many. */
export class BucketCount {
  private count = 0;

  constructor(private readonly limits: Limits) {}

  add(buckets: number): void {
    this.count += buckets;
    if (this.count <= this.limits.buckets) return;
    throw overLimit(
      this.limits,
      'buckets',
      'Widen the intervals, nest less or narrow the search: the number of buckets',
    );
  }
}
