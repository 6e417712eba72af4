import type { Deadline } from '../search/Deadline.js';
import type { FieldType } from '../types/Descriptor.js';
import { termsOf } from './BatchValues.js';
import { Cardinality, hashPair, hashText } from './Cardinality.js';
import type { CustomAggregator } from './CustomAggregator.js';
import type { Metric } from './MetricAggregator.js';
import { valueOfKey } from './PartialAggregation.js';
import { Stats } from './Stats.js';
import { TDigest } from './TDigest.js';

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
