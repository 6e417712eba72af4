import { columnOf } from '../search/columnOf.js';
import type { Deadline } from '../search/Deadline.js';
import type { Column, Segment } from '../segment/Segment.js';
import type { FieldType } from '../types/Descriptor.js';
import { type Aggregator, type Batch, BatchValues, termsOf } from './Aggregator.js';
import { Cardinality, hashPair, hashText } from './Cardinality.js';
import type { CustomAggregator } from './CustomAggregator.js';
import { type PartialAggregation, valueOfKey } from './PartialAggregation.js';
import { Stats } from './Stats.js';
import { TDigest } from './TDigest.js';

/** A summary of values, of which a `MetricAggregator` keeps one for each bucket. */
export interface Metric<State> {
  start(): State;
  /** `weight` is 1 unless the aggregator has a field of weights. */
  forColumn(column: Column): (state: State, major: number, minor: number, weight: number) => void;
  partial(state: State): PartialAggregation;
}

export class MetricAggregator<State> implements Aggregator {
  private readonly states: (State | undefined)[] = [];
  private readonly values = new BatchValues();
  private readonly weights = new BatchValues();

  /** With `weightField`, a document weighs its least value there, and is left out if it has none. */
  constructor(
    private readonly field: string,
    private readonly metric: Metric<State>,
    private readonly weightField?: string,
  ) {}

  forSegment(segment: Segment): (batch: Batch) => void {
    const { states, metric, weightField } = this;
    const column = columnOf(segment, this.field);
    if (column === undefined) return () => {};
    const weightColumn = weightField === undefined ? undefined : columnOf(segment, weightField);
    const add = metric.forColumn(column);
    return (batch) => {
      const { starts, majors, minors } = this.values.read(column, batch);
      const weights = weightField === undefined ? undefined : this.weights.read(weightColumn, batch);
      for (let row = 0; row < batch.rowCount; row++) {
        const slot = batch.slots[row];
        if (weights !== undefined && weights.starts[slot] === weights.starts[slot + 1]) continue;
        const weight = weights === undefined ? 1 : weights.majors[weights.starts[slot]];
        const parent = batch.parents[row];
        states[parent] ??= metric.start();
        const state = states[parent];
        for (let i = starts[slot]; i < starts[slot + 1]; i++) add(state, majors[i], minors[i], weight);
      }
    };
  }

  partial(parent: number): PartialAggregation {
    return this.metric.partial(this.states[parent] ?? this.metric.start());
  }
}

export const STATS: Metric<Stats> = {
  start: () => new Stats(),
  forColumn: () => (stats, major, _minor, weight) => stats.add(major, weight),
  partial: (stats) => stats.toPartial(),
};

export const PERCENTILES: Metric<TDigest> = {
  start: () => new TDigest(),
  forColumn: () => (digest, major) => digest.add(major),
  partial: (digest) => digest.toPartial(),
};

export const CARDINALITY: Metric<Cardinality> = {
  start: () => new Cardinality(),
  forColumn({ dictionary }) {
    if (dictionary === undefined) return (sketch, major, minor) => sketch.addHash(hashPair(major, minor));
    const termAt = termsOf(dictionary);
    const hashes = new Float64Array(dictionary.size);
    return (sketch, ordinal) => {
      hashes[ordinal] ||= hashText(termAt(ordinal));
      sketch.addHash(hashes[ordinal]);
    };
  },
  partial: (sketch) => sketch.toPartial(),
};

export function customMetric(
  custom: CustomAggregator,
  options: unknown,
  type: FieldType,
  deadline: Deadline,
): Metric<{ state: unknown }> {
  return {
    start: () => ({ state: custom.start(options) }),
    forColumn({ dictionary }) {
      const termAt = dictionary && termsOf(dictionary);
      return (holder, major, minor) => {
        const value = valueOfKey(termAt === undefined ? [major, minor] : termAt(major), type);
        // A plugin may take any time over a value.
        deadline.check();
        holder.state = custom.add(holder.state, value, options);
      };
    },
    partial: ({ state }) => ({ kind: 'custom', states: [state] }),
  };
}
