import type { Meter } from '../memory/Meter.js';
import { weigh } from '../memory/weigh.js';
import type { Steps } from '../search/runInSlices.js';
import type { Column, Segment } from '../segment/Segment.js';
import type { FieldType } from '../types/Descriptor.js';
import { type Aggregator, type Batch, type BatchCollector, type BatchValues, termsOf } from './Aggregator.js';
import { Cardinality, hashPair, hashText } from './Cardinality.js';
import type { CustomAggregator } from './CustomAggregator.js';
import { type PartialAggregation, valueOfKey } from './PartialAggregation.js';
import { Stats } from './Stats.js';
import { TDigest } from './TDigest.js';
import type { BatchBuffers, Workspace } from './Workspace.js';

/** `weight` is 1 unless the aggregator has a field of weights. */
type Add<State> = (state: State, major: number, minor: number, weight: number) => void;

/** A summary of values, of which a `MetricAggregator` keeps one for each bucket. */
export interface Metric<State> {
  /** How many values make a step. */
  readonly valuesPerStep: number;
  /** The state counts its memory on `meter`, now and as it grows. */
  start(meter: Meter): State;
  /** All that it has counted. */
  bytesOf(state: State): number;
  forColumn(column: Column, workspace: Workspace): Add<State>;
  partial(state: State): PartialAggregation;
}

export class MetricAggregator<State> implements Aggregator {
  private readonly states: (State | undefined)[] = [];

  /** With `weightField`, a document weighs its least value there, and is left out if it has none. */
  constructor(
    private readonly field: string,
    private readonly metric: Metric<State>,
    private readonly workspace: Workspace,
    private readonly buffers: BatchBuffers,
    private readonly weightField?: string,
  ) {}

  *forSegment(segment: Segment): Steps<BatchCollector> {
    const { workspace, buffers, weightField } = this;
    const column = yield* workspace.column(segment, this.field);
    if (column === undefined) return () => {};
    const weightColumn = weightField === undefined ? undefined : yield* workspace.column(segment, weightField);
    const add = this.metric.forColumn(column, workspace);
    return (batch) => {
      buffers.values.read(column, batch);
      return this.collect(
        batch,
        add,
        weightField === undefined ? undefined : buffers.weights.read(weightColumn, batch),
      );
    };
  }

  *partial(parent: number): Steps<PartialAggregation> {
    const { metric, workspace } = this;
    const state = this.states[parent] ?? metric.start(workspace.states);
    const partial = metric.partial(state);
    if (parent < this.states.length) this.states[parent] = undefined;
    workspace.states.add(-metric.bytesOf(state));
    if (workspace.partials.add(weigh(partial))) yield;
    return partial;
  }

  private *collect(batch: Batch, add: Add<State>, weights: BatchValues | undefined): Steps {
    for (
      let row = this.addRows(batch, 0, add, weights);
      row < batch.rowCount;
      row = this.addRows(batch, row, add, weights)
    ) {
      yield;
    }
  }

  /** Adds the batch's rows from `first` on, for one step. Returns where it stopped. */
  private addRows({ rowCount, slots, parents }: Batch, first: number, add: Add<State>, weights?: BatchValues): number {
    const { states, metric } = this;
    const { starts, majors, minors } = this.buffers.values;
    const meter = this.workspace.states;
    let row = first;
    for (let left = metric.valuesPerStep; row < rowCount && left > 0; row++) {
      const slot = slots[row];
      if (weights !== undefined && weights.starts[slot] === weights.starts[slot + 1]) continue;
      const weight = weights === undefined ? 1 : weights.majors[weights.starts[slot]];
      const parent = parents[row];
      states[parent] ??= metric.start(meter);
      const state = states[parent];
      for (let i = starts[slot]; i < starts[slot + 1]; i++, left--) add(state, majors[i], minors[i], weight);
    }
    return row;
  }
}

/** Five boxed numbers in an object. */
const STATS_BYTES = 152;

export const STATS: Metric<Stats> = {
  valuesPerStep: 65_536,
  start(meter) {
    meter.add(STATS_BYTES);
    return new Stats();
  },
  bytesOf: () => STATS_BYTES,
  forColumn: () => (stats, major, _minor, weight) => stats.add(major, weight),
  partial: (stats) => stats.toPartial(),
};

export const PERCENTILES: Metric<TDigest> = {
  valuesPerStep: 16_384,
  start: (meter) => new TDigest(meter),
  bytesOf: (digest) => digest.bytes,
  forColumn: () => (digest, major) => digest.add(major),
  partial: (digest) => digest.toPartial(),
};

export const CARDINALITY: Metric<Cardinality> = {
  valuesPerStep: 8192,
  start: (meter) => new Cardinality(meter),
  bytesOf: (sketch) => sketch.bytes,
  forColumn({ dictionary }, workspace) {
    if (dictionary === undefined) return (sketch, major, minor) => sketch.addHash(hashPair(major, minor));
    const termAt = termsOf(dictionary);
    const hashes = workspace.hashesOf(dictionary);
    return (sketch, ordinal) => {
      hashes[ordinal] ||= hashText(termAt(ordinal));
      sketch.addHash(hashes[ordinal]);
    };
  },
  partial: (sketch) => sketch.toPartial(),
};

/** A day counts as its midnight, which is how it is shown, and how an older index holds it. */
export const DATE_CARDINALITY: Metric<Cardinality> = {
  ...CARDINALITY,
  forColumn: () => (sketch, major, minor) => sketch.addHash(hashPair(major, Math.floor(minor))),
};

/** A plugin's state, weighed anew whenever it has taken twice as many values. */
interface CustomState {
  state: unknown;
  values: number;
  bytes: number;
}

export function customMetric(custom: CustomAggregator, options: unknown, type: FieldType): Metric<CustomState> {
  const reweigh = (holder: CustomState, meter: Meter): CustomState => {
    const before = holder.bytes;
    holder.bytes = weigh(holder);
    meter.add(holder.bytes - before);
    return holder;
  };
  return {
    // A plugin may take any time over a value.
    valuesPerStep: 1,
    start: (meter) => reweigh({ state: custom.start(options), values: 0, bytes: 0 }, meter),
    bytesOf: ({ bytes }) => bytes,
    forColumn({ dictionary }, { states }) {
      const termAt = dictionary && termsOf(dictionary);
      return (holder, major, minor) => {
        const value = valueOfKey(termAt === undefined ? [major, minor] : termAt(major), type);
        holder.state = custom.add(holder.state, value, options);
        if ((holder.values & ++holder.values) === 0) reweigh(holder, states);
      };
    },
    partial: ({ state }) => ({ kind: 'custom', states: [state] }),
  };
}
