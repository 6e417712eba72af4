import { WINDOW } from '../kernels/layout.js';
import { columnOf } from '../search/columnOf.js';
import type { Dictionary, Segment } from '../segment/Segment.js';
import { type Aggregator, type Batch, termsOf } from './Aggregator.js';
import type { BucketsPartial } from './PartialAggregation.js';

const room = new Float64Array(WINDOW);

/**
 * The usual facet: `terms` of a string field, at the top and with nothing nested. It counts by ordinal, and makes a
 * string only for each value that a segment's matches had.
 */
export class TermCounter implements Aggregator {
  private readonly totals = new Map<string, number>();
  private missing = 0;
  private dictionary: Dictionary | undefined;
  /** By ordinal, for the segment under way. All zeros between segments. */
  private counts = new Int32Array(0);

  constructor(private readonly field: string) {}

  forSegment(segment: Segment): (batch: Batch) => void {
    this.endSegment();
    const column = columnOf(segment, this.field);
    if (column?.dictionary === undefined) {
      return ({ docCount }) => {
        this.missing += docCount;
      };
    }
    this.dictionary = column.dictionary;
    if (this.counts.length < column.dictionary.size) this.counts = new Int32Array(column.dictionary.size);
    return ({ docs, docCount }) => {
      const { count, owners, majors } = column.read(docs, docCount, room);
      countOrdinals(this.counts, majors, count);
      this.missing += docCount - (column.single ? count : countRuns(owners, count));
    };
  }

  partial(): BucketsPartial {
    this.endSegment();
    return { kind: 'buckets', keys: [...this.totals.keys()], counts: [...this.totals.values()], missing: this.missing };
  }

  private endSegment(): void {
    const { dictionary, counts, totals } = this;
    if (dictionary === undefined) return;
    const termAt = termsOf(dictionary);
    for (let ordinal = 0, size = dictionary.size; ordinal < size; ordinal++) {
      if (counts[ordinal] === 0) continue;
      const term = termAt(ordinal);
      totals.set(term, (totals.get(term) ?? 0) + counts[ordinal]);
      counts[ordinal] = 0;
    }
    this.dictionary = undefined;
  }
}

function countOrdinals(counts: Int32Array, ordinals: Float64Array, length: number): void {
  for (let i = 0; i < length; i++) counts[ordinals[i] | 0]++;
}

function countRuns(owners: Int32Array, length: number): number {
  let runs = 0;
  for (let i = 0; i < length; i++) if (i === 0 || owners[i] !== owners[i - 1]) runs++;
  return runs;
}
