import type { StatsPartial } from './PartialAggregation.js';

export const NO_STATS: StatsPartial = { kind: 'stats', count: 0, sum: 0, min: null, max: null };

/** The count, sum and extremes of some numbers. */
export class Stats {
  private count = 0;
  private sum = 0;
  /** What rounding has dropped from `sum` (Neumaier), so that the order of the documents hardly shows. */
  private dropped = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;

  add(value: number, weight: number): void {
    this.include(weight, value * weight, value, value);
  }

  merge({ count, sum, min, max }: StatsPartial): void {
    this.include(count, sum, min ?? this.min, max ?? this.max);
  }

  toPartial(): StatsPartial {
    const empty = this.min > this.max;
    return {
      kind: 'stats',
      count: this.count,
      sum: Number.isFinite(this.sum) ? this.sum + this.dropped : this.sum,
      min: empty ? null : this.min,
      max: empty ? null : this.max,
    };
  }

  private include(count: number, addend: number, min: number, max: number): void {
    const sum = this.sum + addend;
    this.dropped += Math.abs(this.sum) >= Math.abs(addend) ? this.sum - sum + addend : addend - sum + this.sum;
    this.sum = sum;
    this.count += count;
    if (min < this.min) this.min = min;
    if (max > this.max) this.max = max;
  }
}
