import { columnOf } from '../search/columnOf.js';
import type { Segment } from '../segment/Segment.js';
import type { Aggregator, Batch } from './Aggregator.js';
import { BatchValues } from './BatchValues.js';
import type { Bucketing } from './Bucketing.js';
import type { BucketsPartial } from './PartialAggregation.js';

/** Rows are passed down when this many have gathered, so that overlapping buckets cannot multiply them without bound. */
const ROWS_AT_A_TIME = 16_384;

/** Splits each of its parent's buckets by a `Bucketing`, and runs the nested aggregators over the result. */
export class BucketAggregator implements Aggregator {
  /** For each parent, its buckets by the number of their key. */
  private readonly bucketsOf: (Map<number, number> | undefined)[] = [];
  private readonly missing: number[] = [];
  /** By bucket. */
  private readonly counts: number[] = [];
  private readonly values = new BatchValues();

  constructor(
    private readonly field: string,
    private readonly bucketing: Bucketing,
    private readonly nested: readonly (readonly [name: string, aggregator: Aggregator])[],
    /** Either may throw to stop the search. */
    private readonly guard: { onBucket(): void; onRows(): void },
  ) {}

  forSegment(segment: Segment): (batch: Batch) => void {
    const column = columnOf(segment, this.field);
    const classify = column && this.bucketing.forColumn(column);
    const collectors = this.nested.map(([, aggregator]) => aggregator.forSegment(segment));
    const found: number[] = [];
    const slots: number[] = [];
    const parents: number[] = [];
    return (batch) => {
      const values = this.values.read(column, batch);
      let rowCount = 0;
      const passDown = (): void => {
        for (const collect of collectors)
          collect({ docs: batch.docs, docCount: batch.docCount, rowCount, slots, parents });
        rowCount = 0;
        this.guard.onRows();
      };
      for (let row = 0; row < batch.rowCount; row++) {
        const parent = batch.parents[row];
        const slot = batch.slots[row];
        const start = values.starts[slot];
        const end = values.starts[slot + 1];
        if (start === end || classify === undefined) {
          this.missing[parent] = (this.missing[parent] ?? 0) + 1;
          continue;
        }
        for (let i = 0, count = classify(values, start, end, found); i < count; i++) {
          const bucket = this.bucket(parent, found[i]);
          this.counts[bucket]++;
          slots[rowCount] = slot;
          parents[rowCount++] = bucket;
        }
        if (rowCount >= ROWS_AT_A_TIME) passDown();
      }
      if (rowCount > 0) passDown();
    };
  }

  partial(parent: number): BucketsPartial {
    const buckets = [...(this.bucketsOf[parent] ?? [])];
    const partial: BucketsPartial = {
      kind: 'buckets',
      keys: buckets.map(([key]) => this.bucketing.keys[key]),
      counts: buckets.map(([, bucket]) => this.counts[bucket]),
      missing: this.missing[parent] ?? 0,
    };
    if (this.nested.length === 0) return partial;
    partial.nested = buckets.map(([, bucket]) =>
      Object.fromEntries(this.nested.map(([name, aggregator]) => [name, aggregator.partial(bucket)])),
    );
    return partial;
  }

  private bucket(parent: number, key: number): number {
    this.bucketsOf[parent] ??= new Map();
    const buckets = this.bucketsOf[parent];
    let bucket = buckets.get(key);
    if (bucket === undefined) {
      this.guard.onBucket();
      bucket = this.counts.push(0) - 1;
      buckets.set(key, bucket);
    }
    return bucket;
  }
}
