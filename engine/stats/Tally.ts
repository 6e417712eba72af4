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
  /** A group's count, sum and what was dropped lie side by side, so that a value misses the cache at most once. */
  private cells = new Float64Array(0);

  constructor(private readonly meter: Meter) {}

  reserve(groupCount: number): void {
    this.cells = grown(this.cells, 3 * groupCount, this.meter);
  }

  add(groups: Int32Array, { count, majors }: ColumnValues): void {
    const { cells } = this;
    for (let i = 0; i < count; i++) include(cells, 3 * groups[i], 1, majors[i]);
  }

  merge({ counts, sums, dropped }: PartialSums, groups: Int32Array, from: number, to: number): void {
    const { cells } = this;
    for (let i = from; i < to; i++) {
      include(cells, 3 * groups[i], counts[i], sums[i]);
      cells[3 * groups[i] + 2] += dropped[i];
    }
  }

  *partial(groupCount: number, meter: Meter): Steps<PartialSums> {
    yield;
    const [counts, sums, dropped] = [0, 1, 2].map((first) => listed(this.cells.subarray(first), groupCount, meter, 3));
    return { kind: 'sums', counts, sums, dropped };
  }
}

function include(cells: Float64Array, at: number, count: number, addend: number): void {
  const before = cells[at + 1];
  const sum = before + addend;
  const taken = sum - before;
  cells[at] += count;
  cells[at + 1] = sum;
  cells[at + 2] += before - (sum - taken) + (addend - taken);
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
