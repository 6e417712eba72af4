import { columnOf } from '../search/columnOf.js';
import type { Segment } from '../segment/Segment.js';
import { type Aggregator, type Batch, BatchValues } from './Aggregator.js';
import type { Bucketing, Classifier } from './Bucketing.js';
import type { BucketsPartial } from './PartialAggregation.js';

/** Rows are passed down when this many have gathered, so that overlapping buckets cannot multiply them without bound. */
const ROWS_AT_A_TIME = 16_384;

/** Splits each of its parent's buckets by a `Bucketing`, and runs the nested aggregators over the result. */
export class BucketAggregator implements Aggregator {
  /** For each parent, its buckets by the number of their key. */
  private readonly bucketsOf: (Map<number, number> | undefined)[] = [];
  /** The same for parent 0, which at the top is the only one, without the cost of a map. */
  private readonly ofFirstParent: (number | undefined)[] = [];
  private readonly missing: number[] = [];
  /** By bucket. */
  private readonly counts: number[] = [];
  private readonly values = new BatchValues();
  private readonly found: number[] = [];
  /** The rows for the nested aggregators. */
  private readonly slots: number[] = [];
  private readonly parents: number[] = [];
  private rowCount = 0;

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
    return (batch) => {
      this.values.read(column, batch);
      for (let row = 0; row < batch.rowCount; ) {
        row = this.split(batch, row, classify);
        const { rowCount, slots, parents } = this;
        for (const collect of collectors)
          collect({ docs: batch.docs, docCount: batch.docCount, rowCount, slots, parents });
        this.guard.onRows();
      }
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

  /** Counts the batch's rows from `first` on into buckets, until it has made enough rows. Returns where it stopped. */
  private split({ rowCount, slots, parents }: Batch, first: number, classify: Classifier | undefined): number {
    const { values, counts, found, ofFirstParent } = this;
    const { starts } = values;
    let made = 0;
    let row = first;
    for (; row < rowCount && made < ROWS_AT_A_TIME; row++) {
      const parent = parents[row];
      const slot = slots[row];
      if (starts[slot] === starts[slot + 1] || classify === undefined) {
        this.missing[parent] = (this.missing[parent] ?? 0) + 1;
        continue;
      }
      for (let i = 0, count = classify(values, starts[slot], starts[slot + 1], found); i < count; i++) {
        const bucket = (parent === 0 ? ofFirstParent[found[i]] : undefined) ?? this.bucket(parent, found[i]);
        counts[bucket]++;
        this.slots[made] = slot;
        this.parents[made++] = bucket;
      }
    }
    this.rowCount = made;
    return row;
  }

  private bucket(parent: number, key: number): number {
    this.bucketsOf[parent] ??= new Map();
    const buckets = this.bucketsOf[parent];
    let bucket = buckets.get(key);
    if (bucket === undefined) {
      this.guard.onBucket();
      bucket = this.counts.push(0) - 1;
      buckets.set(key, bucket);
      if (parent === 0) this.ofFirstParent[key] = bucket;
    }
    return bucket;
  }
}
