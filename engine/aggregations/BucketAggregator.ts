import type { Steps } from '../search/runInSlices.js';
import type { Segment } from '../segment/Segment.js';
import type { Aggregator, Batch, BatchCollector } from './Aggregator.js';
import type { Bucketing, Classifier } from './Bucketing.js';
import type { BucketsPartial, PartialAggregation } from './PartialAggregation.js';
import type { BatchBuffers, Workspace } from './Workspace.js';

/** Rows are passed down when this many have gathered, so that overlapping buckets cannot multiply them without bound. */
const ROWS_AT_A_TIME = 16_384;
/** What a parent's map takes, and a bucket while it counts; and in a partial, a parent, a bucket and what it nests. */
const BYTES = { map: 200, counting: 56, partial: 176, bucket: 16, nested: 48 };

/** Splits each of its parent's buckets by a `Bucketing`, and runs the nested aggregators over the result. */
export class BucketAggregator implements Aggregator {
  /** For each parent, its buckets by the number of their key. */
  private readonly bucketsOf: (Map<number, number> | undefined)[] = [];
  /** The same for parent 0, which at the top is the only one, without the cost of a map. */
  private readonly ofFirstParent: (number | undefined)[] = [];
  private readonly missing: number[] = [];
  /** By bucket. */
  private readonly counts: number[] = [];
  private readonly found: number[] = [];
  /** How many rows it has made for the nested aggregators. */
  private rowCount = 0;

  constructor(
    private readonly field: string,
    private readonly bucketing: Bucketing,
    private readonly nested: readonly (readonly [name: string, aggregator: Aggregator])[],
    private readonly workspace: Workspace,
    private readonly buffers: BatchBuffers,
    /** May throw to stop the search. */
    private readonly onBucket: () => void,
  ) {}

  *forSegment(segment: Segment): Steps<BatchCollector> {
    const column = yield* this.workspace.column(segment, this.field);
    const classify = column && this.bucketing.forColumn(column);
    const collectors: BatchCollector[] = [];
    for (const [, aggregator] of this.nested) collectors.push(yield* aggregator.forSegment(segment));
    return (batch) => {
      this.buffers.values.read(column, batch);
      return this.collect(batch, classify, collectors);
    };
  }

  *partial(parent: number): Steps<BucketsPartial> {
    const { partials } = this.workspace;
    const partial: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: this.missing[parent] ?? 0 };
    if (this.nested.length > 0) partial.nested = [];
    if (partials.add(BYTES.partial)) yield;
    for (const [key, bucket] of this.bucketsOf[parent] ?? []) {
      partial.keys.push(this.bucketing.keys[key]);
      partial.counts.push(this.counts[bucket]);
      if (partials.add(BYTES.bucket + BYTES.nested * this.nested.length)) yield;
      if (partial.nested === undefined) continue;
      const inside: [string, PartialAggregation][] = [];
      for (const [name, aggregator] of this.nested) inside.push([name, yield* aggregator.partial(bucket)]);
      partial.nested.push(Object.fromEntries(inside));
    }
    return partial;
  }

  private *collect(batch: Batch, classify: Classifier | undefined, collectors: readonly BatchCollector[]): Steps {
    const { slots, parents } = this.buffers;
    for (let row = 0; row < batch.rowCount; ) {
      row = this.split(batch, row, classify);
      for (const collect of collectors) {
        yield;
        const steps = collect({ docs: batch.docs, docCount: batch.docCount, rowCount: this.rowCount, slots, parents });
        if (steps) yield* steps;
      }
      if (row < batch.rowCount) yield;
    }
  }

  /** Counts the batch's rows from `first` on into buckets, until it has made enough rows. Returns where it stopped. */
  private split({ rowCount, slots, parents }: Batch, first: number, classify: Classifier | undefined): number {
    const { buffers, counts, found, ofFirstParent } = this;
    const { values } = buffers;
    const { starts } = values;
    let made = 0;
    let row = first;
    for (
      const end = Math.min(rowCount, first + this.bucketing.rowsPerStep);
      row < end && made < ROWS_AT_A_TIME;
      row++
    ) {
      const parent = parents[row];
      const slot = slots[row];
      if (starts[slot] === starts[slot + 1] || classify === undefined) {
        this.missing[parent] = (this.missing[parent] ?? 0) + 1;
        continue;
      }
      for (let i = 0, count = classify(values, starts[slot], starts[slot + 1], found); i < count; i++) {
        const bucket = (parent === 0 ? ofFirstParent[found[i]] : undefined) ?? this.bucket(parent, found[i]);
        counts[bucket]++;
        buffers.slots[made] = slot;
        buffers.parents[made++] = bucket;
      }
    }
    this.rowCount = made;
    return row;
  }

  private bucket(parent: number, key: number): number {
    const { states } = this.workspace;
    if (this.bucketsOf[parent] === undefined) {
      states.add(BYTES.map);
      this.bucketsOf[parent] = new Map();
    }
    const buckets = this.bucketsOf[parent];
    let bucket = buckets.get(key);
    if (bucket === undefined) {
      this.onBucket();
      states.add(BYTES.counting);
      bucket = this.counts.push(0) - 1;
      buckets.set(key, bucket);
      if (parent === 0) this.ofFirstParent[key] = bucket;
    }
    return bucket;
  }
}
