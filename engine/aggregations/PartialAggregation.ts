import type { SortKey } from '../search/Candidate.js';
import type { FieldType } from '../types/Descriptor.js';
import { TYPES } from '../types/fieldTypes.js';

/**
 * What some of the matches add to an aggregation, as plain JSON. Partials of disjoint sets of documents merge in any
 * grouping. A name that is absent stands for "nothing seen", as from a member without the field.
 */
export type PartialAggregations = Record<string, PartialAggregation>;

export type PartialAggregation = BucketsPartial | StatsPartial | CardinalityPartial | DigestPartial | CustomPartial;

/** A string, or a numeric value as a `SortKey` holds it (a boolean is 0 or 1, a date is milliseconds). */
export type BucketKey = NonNullable<SortKey>;

/** Every bucket that holds a document, in any order. */
export interface BucketsPartial {
  kind: 'buckets';
  /** For `terms` the value, for `histogram` the start of the interval, for `ranges` the index of the range. */
  keys: BucketKey[];
  counts: number[];
  /** For each key, if the aggregation nests others. */
  nested?: PartialAggregations[];
  /** Matches without a value. Only `terms` reports it. */
  missing: number;
}

/** Serves `count`, `min`, `max`, `sum`, `avg` and `weightedAvg`. */
export interface StatsPartial {
  kind: 'stats';
  /** How many values; for `weightedAvg`, the sum of their weights. */
  count: number;
  /** For `weightedAvg`, of each value times its weight. */
  sum: number;
  min: number | null;
  max: number | null;
}

/** Made by `Cardinality.toPartial`. */
export interface CardinalityPartial {
  kind: 'cardinality';
  /** While there are few values: a hash of each. */
  hashes?: number[];
  /** Otherwise: one character for each HyperLogLog register. */
  registers?: string;
}

/** The centroids of a t-digest, by rising mean. Made by `TDigest.toPartial`. */
export interface DigestPartial {
  kind: 'digest';
  means: number[];
  weights: number[];
}

/** The states of a custom aggregation. They are only gathered on the way, so that only the ends need the plugin. */
export interface CustomPartial {
  kind: 'custom';
  states: unknown[];
}

/** A key as users see it: a date is ISO 8601 text, a boolean is one, and an integer past 2^53 is a `bigint`. */
export function valueOfKey(key: BucketKey, type: FieldType | undefined): unknown {
  const descriptor = TYPES[type ?? 'keyword'];
  if (descriptor.indexedAs === 'vectors') return key;
  if (descriptor.indexedAs !== 'pairs') return typeof key === 'string' ? descriptor.show(key) : key;
  return typeof key === 'string' ? key : descriptor.show(typeof key === 'number' ? [key, 0] : key);
}
