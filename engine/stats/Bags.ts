import { termsOf } from '../aggregations/Aggregator.js';
import { Cardinality, EXACT_CARDINALITY, hashPair, hashText } from '../aggregations/Cardinality.js';
import type { CardinalityPartial, DigestPartial } from '../aggregations/PartialAggregation.js';
import { EXACT_PERCENTILES, TDigest } from '../aggregations/TDigest.js';
import type { Workspace } from '../aggregations/Workspace.js';
import type { Meter } from '../memory/Meter.js';
import { weigh } from '../memory/weigh.js';
import type { Steps } from '../search/runInSlices.js';
import type { Column, ColumnValues } from '../segment/Segment.js';
import { DAY } from '../types/days.js';
import { grown, listed } from './grown.js';
import { PairNumbers } from './PairNumbers.js';
import type { PartialBags, PartialHashes, PartialSamples } from './PartialTable.js';
import type { Tally } from './Tally.js';

const ITEMS_PER_STEP = 65_536;

interface Sketch<Partial> {
  merge(partial: Partial): void;
  toPartial(): Partial;
}

/** Pairs of a group and an item, in the order in which they came. */
interface Page {
  size: number;
  firsts: Int32Array | Float64Array;
  seconds: Float64Array;
}

/**
 * A tally that needs the values themselves. Most groups are small, so those of all go into one log, which a counting
 * sort puts in order at the end. Only a group with more than `most` gets a sketch of its own.
 */
abstract class Bags<Kind extends string, Partial, Own extends Sketch<Partial>> {
  protected abstract readonly log: readonly Page[];
  /** How many items of each group are in the log; `most` + 1 once it needs a sketch, and more to tell which it has. */
  protected sizes = new Int32Array(0);
  private readonly sketches: [group: number, sketch: Own][] = [];

  constructor(
    private readonly kind: Kind,
    private readonly most: number,
    protected readonly meter: Meter,
  ) {}

  protected abstract put(group: number, item: number): void;
  protected abstract newSketch(): Own;
  protected abstract addTo(sketch: Own, item: number): void;

  reserve(groupCount: number): void {
    this.sizes = grown(this.sizes, groupCount, this.meter);
  }

  merge(
    { ends, items, sketches }: PartialBags<Partial> & { kind: Kind },
    groups: Int32Array,
    from: number,
    to: number,
  ): void {
    for (let i = from, item = from === 0 ? 0 : ends[from - 1]; i < to; i++) {
      while (item < ends[i]) this.put(groups[i], items[item++]);
    }
    for (const [i, sketch] of sketches) if (i >= from && i < to) this.sketchOf(groups[i]).merge(sketch);
  }

  protected sketchOf(group: number): Own {
    const { sizes, sketches, most } = this;
    if (sizes[group] <= most + 1) sizes[group] = most + 1 + sketches.push([group, this.newSketch()]);
    return sketches[sizes[group] - most - 2][1];
  }

  *partial(groupCount: number, meter: Meter): Steps<PartialBags<Partial> & { kind: Kind }> {
    const { sizes, most, log } = this;
    const next = new Int32Array(groupCount);
    let total = 0;
    for (let group = 0; group < groupCount; group++) {
      next[group] = total;
      if (sizes[group] <= most) total += sizes[group];
    }
    meter.add(8 * total);
    const items = new Array<number>(total);
    for (const page of log) {
      for (let from = 0; from < page.size; from += ITEMS_PER_STEP) {
        this.distribute(page, from, Math.min(page.size, from + ITEMS_PER_STEP), next, items);
        yield;
      }
    }
    const sketches: [number, Partial][] = [];
    for (const [group, sketch] of this.sketches) {
      sketches.push([group, sketch.toPartial()]);
      meter.add(weigh(sketches.at(-1)));
      yield;
    }
    return { kind: this.kind, ends: listed(next, groupCount, meter), items, sketches };
  }

  private distribute({ firsts, seconds }: Page, from: number, to: number, next: Int32Array, items: number[]): void {
    const { sizes, most } = this;
    for (let i = from; i < to; i++) {
      const group = firsts[i] | 0;
      if (sizes[group] <= most) items[next[group]++] = seconds[i];
      else this.addTo(this.sketchOf(group), seconds[i]);
    }
  }
}

/** For percentiles. */
export class Samples extends Bags<'samples', DigestPartial, TDigest> implements Tally<PartialSamples> {
  private page = { size: 0, firsts: new Int32Array(0), seconds: new Float64Array(0) };
  protected readonly log: Page[] = [];

  constructor(meter: Meter) {
    super('samples', EXACT_PERCENTILES, meter);
  }

  add(groups: Int32Array, { count, majors }: ColumnValues): void {
    for (let i = 0; i < count; i++) this.put(groups[i], majors[i]);
  }

  protected put(group: number, value: number): void {
    const { sizes } = this;
    if (sizes[group] >= EXACT_PERCENTILES) {
      this.sketchOf(group).add(value);
      return;
    }
    if (this.page.size === this.page.firsts.length) this.turnPage();
    const { page } = this;
    sizes[group]++;
    page.firsts[page.size] = group;
    page.seconds[page.size++] = value;
  }

  private turnPage(): void {
    const room = Math.min(ITEMS_PER_STEP, 2 * this.page.size || 64);
    this.meter.add(12 * room);
    this.page = { size: 0, firsts: new Int32Array(room), seconds: new Float64Array(room) };
    this.log.push(this.page);
  }

  protected newSketch(): TDigest {
    return new TDigest(this.meter);
  }

  protected addTo(digest: TDigest, value: number): void {
    digest.add(value);
  }
}

/** For `distinct`. The items are the hashes by which `Cardinality` counts, each once in its group. */
export class Hashes extends Bags<'hashes', CardinalityPartial, Cardinality> implements Tally<PartialHashes> {
  protected readonly log: [PairNumbers];

  constructor(private readonly workspace: Workspace) {
    super('hashes', EXACT_CARDINALITY, workspace.states);
    this.log = [new PairNumbers(this.meter)];
  }

  add(groups: Int32Array, { count, majors, minors }: ColumnValues, { dictionary }: Column): void {
    if (dictionary === undefined) {
      // A day counts as its midnight.
      for (let i = 0; i < count; i++) this.put(groups[i], hashPair(majors[i], minors[i] === DAY ? 0 : minors[i]));
      return;
    }
    const termAt = termsOf(dictionary);
    const hashes = this.workspace.hashesOf(dictionary);
    for (let i = 0; i < count; i++) {
      const ordinal = majors[i] | 0;
      hashes[ordinal] ||= hashText(termAt(ordinal));
      this.put(groups[i], hashes[ordinal]);
    }
  }

  protected put(group: number, hash: number): void {
    const { sizes } = this;
    const pairs = this.log[0];
    const known = pairs.size;
    if (sizes[group] > EXACT_CARDINALITY) this.sketchOf(group).addHash(hash);
    else if (pairs.numberOf(group, hash) === known) sizes[group]++;
  }

  protected newSketch(): Cardinality {
    const sketch = new Cardinality(this.meter);
    sketch.toRegisters();
    return sketch;
  }

  protected addTo(sketch: Cardinality, hash: number): void {
    sketch.addHash(hash);
  }
}
