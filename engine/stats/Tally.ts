import type { Meter } from '../memory/Meter.js';
import type { Steps } from '../search/runInSlices.js';
import type { Column, ColumnValues } from '../segment/Segment.js';
import { grown, listed } from './grown.js';
import type { PartialCounts, PartialExtremes, PartialSums, PartialTally } from './PartialTable.js';

/** Sums up one field for every group at once, in arrays that go by the number of the group. */
export interface Tally<Partial extends PartialTally = PartialTally> {
  /** Called before a group of this number or less is named. */
  reserve(groupCount: number): void;
  /** `groups` has the group of each value. */
  add(groups: Int32Array, values: ColumnValues, column: Column): void;
  /** Takes in the partial's groups from `from` up to `to`. `groups` has the number that each has here. */
  merge(partial: Partial, groups: Int32Array, from: number, to: number): void;
  /** Asked once, at the end. */
  partial(groupCount: number, meter: Meter): Steps<Partial>;
}

export class Counts implements Tally<PartialCounts> {
  private counts = new Float64Array(0);

  constructor(private readonly meter: Meter) {}

  reserve(groupCount: number): void {
    this.counts = grown(this.counts, groupCount, this.meter);
  }

  add(groups: Int32Array, { count }: { count: number }): void {
    const { counts } = this;
    for (let i = 0; i < count; i++) counts[groups[i]]++;
  }

  merge({ counts }: PartialCounts, groups: Int32Array, from: number, to: number): void {
    for (let i = from; i < to; i++) this.counts[groups[i]] += counts[i];
  }

  *partial(groupCount: number, meter: Meter): Steps<PartialCounts> {
    yield;
    return { kind: 'counts', counts: listed(this.counts, groupCount, meter) };
  }
}

/** Keeps what rounding drops (Knuth's two-sum), through merges too, so that the order of the documents hardly ever shows. */
export class Sums implements Tally<PartialSums> {
  private readonly counts: Counts;
  private sums = new Float64Array(0);
  private dropped = new Float64Array(0);

  constructor(private readonly meter: Meter) {
    this.counts = new Counts(meter);
  }

  reserve(groupCount: number): void {
    this.counts.reserve(groupCount);
    this.sums = grown(this.sums, groupCount, this.meter);
    this.dropped = grown(this.dropped, groupCount, this.meter);
  }

  add(groups: Int32Array, values: ColumnValues): void {
    const { count, majors } = values;
    this.counts.add(groups, values);
    for (let i = 0; i < count; i++) this.include(groups[i], majors[i]);
  }

  merge(partial: PartialSums, groups: Int32Array, from: number, to: number): void {
    this.counts.merge({ kind: 'counts', counts: partial.counts }, groups, from, to);
    for (let i = from; i < to; i++) {
      this.include(groups[i], partial.sums[i]);
      this.dropped[groups[i]] += partial.dropped[i];
    }
  }

  *partial(groupCount: number, meter: Meter): Steps<PartialSums> {
    const { counts } = yield* this.counts.partial(groupCount, meter);
    const [sums, dropped] = [this.sums, this.dropped].map((list) => listed(list, groupCount, meter));
    return { kind: 'sums', counts, sums, dropped };
  }

  private include(group: number, addend: number): void {
    const before = this.sums[group];
    const sum = before + addend;
    const taken = sum - before;
    this.sums[group] = sum;
    this.dropped[group] += before - (sum - taken) + (addend - taken);
  }
}

export class Extremes implements Tally<PartialExtremes> {
  private values = new Float64Array(0);
  /** Turns the greatest into the least. */
  private readonly sign: number;

  constructor(
    private readonly kind: PartialExtremes['kind'],
    private readonly meter: Meter,
  ) {
    this.sign = kind === 'least' ? 1 : -1;
  }

  reserve(groupCount: number): void {
    this.values = grown(this.values, groupCount, this.meter, this.sign * Number.POSITIVE_INFINITY);
  }

  add(groups: Int32Array, { count, majors }: ColumnValues): void {
    const { values, sign } = this;
    for (let i = 0; i < count; i++) if (sign * majors[i] < sign * values[groups[i]]) values[groups[i]] = majors[i];
  }

  merge({ values: others }: PartialExtremes, groups: Int32Array, from: number, to: number): void {
    const { values, sign } = this;
    for (let i = from; i < to; i++) if (sign * others[i] < sign * values[groups[i]]) values[groups[i]] = others[i];
  }

  *partial(groupCount: number, meter: Meter): Steps<PartialExtremes> {
    yield;
    return { kind: this.kind, values: listed(this.values, groupCount, meter) };
  }
}
