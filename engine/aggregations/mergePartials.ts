import { CallaError } from '../../grammar/CallaError.js';
import { keyIdentity } from '../search/Candidate.js';
import { Cardinality } from './Cardinality.js';
import type { BucketsPartial, PartialAggregation, PartialAggregations } from './PartialAggregation.js';
import { Stats } from './Stats.js';
import { TDigest } from './TDigest.js';

/** The partials that one shard with the documents of all `parts` would give. The parts are not changed. */
export function mergePartials(parts: readonly PartialAggregations[]): PartialAggregations {
  if (parts.length === 1) return parts[0];
  const byName = new Map<string, PartialAggregation[]>();
  for (const part of parts) {
    for (const [name, partial] of Object.entries(part)) {
      const others = byName.get(name);
      if (others === undefined) byName.set(name, [partial]);
      else others.push(partial);
    }
  }
  return Object.fromEntries(Array.from(byName, ([name, partials]) => [name, merge(partials)]));
}

function merge(partials: PartialAggregation[]): PartialAggregation {
  if (partials.length === 1) return partials[0];
  if (allAre('buckets', partials)) return mergeBuckets(partials);
  if (allAre('stats', partials)) return mergeInto(new Stats(), partials);
  if (allAre('cardinality', partials)) return mergeInto(new Cardinality(), partials);
  if (allAre('digest', partials)) return mergeInto(new TDigest(), partials);
  if (allAre('custom', partials)) return { kind: 'custom', states: partials.flatMap((partial) => partial.states) };
  throw new CallaError(
    'SHARD_FAILED',
    'Two members gave different kinds of aggregation. Run one version of Calla on all.',
  );
}

function allAre<Kind extends PartialAggregation['kind']>(
  kind: Kind,
  partials: PartialAggregation[],
): partials is Extract<PartialAggregation, { kind: Kind }>[] {
  return partials.every((partial) => partial.kind === kind);
}

function mergeInto<P>(summary: { merge(partial: P): void; toPartial(): P }, partials: readonly P[]): P {
  for (const partial of partials) summary.merge(partial);
  return summary.toPartial();
}

function mergeBuckets(partials: readonly BucketsPartial[]): BucketsPartial {
  const merged: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };
  const places = new Map<unknown, number>();
  const inside: PartialAggregations[][] = [];
  for (const { keys, counts, nested, missing } of partials) {
    merged.missing += missing;
    keys.forEach((key, i) => {
      const identity = keyIdentity(key);
      let place = places.get(identity);
      if (place === undefined) {
        place = merged.keys.push(key) - 1;
        merged.counts.push(0);
        places.set(identity, place);
      }
      merged.counts[place] += counts[i];
      if (nested === undefined) return;
      inside[place] ??= [];
      inside[place].push(nested[i]);
    });
  }
  if (inside.length > 0) merged.nested = merged.keys.map((_, place) => mergePartials(inside[place] ?? []));
  return merged;
}
