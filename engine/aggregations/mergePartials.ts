import { CallaError } from '../../grammar/CallaError.js';
import type { Meter } from '../memory/Meter.js';
import { weigh } from '../memory/weigh.js';
import { keyIdentity } from '../search/Candidate.js';
import type { Steps } from '../search/runInSlices.js';
import { Cardinality } from './Cardinality.js';
import type { BucketsPartial, PartialAggregation, PartialAggregations } from './PartialAggregation.js';
import { Stats } from './Stats.js';
import { TDigest } from './TDigest.js';

/** Keys are shared with the parts. A bucket has a place in a map only while it is being merged. */
const BYTES = { name: 48, bucket: 20, place: 40 };
const KEYS_PER_STEP = 4096;
const SUMMARIES_PER_STEP = 8;

/** The partials that one shard with the documents of all `parts` would give. The parts are not changed. */
export function* mergePartials(parts: readonly PartialAggregations[], meter: Meter): Steps<PartialAggregations> {
  if (parts.length === 1) return parts[0];
  const byName = new Map<string, PartialAggregation[]>();
  for (const part of parts) {
    for (const [name, partial] of Object.entries(part)) {
      const others = byName.get(name);
      if (others === undefined) byName.set(name, [partial]);
      else others.push(partial);
    }
  }
  const merged: [string, PartialAggregation][] = [];
  for (const [name, partials] of byName) {
    merged.push([name, yield* merge(partials, meter)]);
    if (meter.add(BYTES.name)) yield;
  }
  return Object.fromEntries(merged);
}

function* merge(partials: PartialAggregation[], meter: Meter): Steps<PartialAggregation> {
  if (partials.length === 1) return partials[0];
  if (allAre('buckets', partials)) return yield* mergeBuckets(partials, meter);
  if (allAre('stats', partials)) return yield* mergeInto(new Stats(), partials, meter);
  if (allAre('cardinality', partials)) return yield* mergeInto(new Cardinality(), partials, meter);
  if (allAre('digest', partials)) return yield* mergeInto(new TDigest(), partials, meter);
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

function* mergeInto<P>(
  summary: { merge(partial: P): void; toPartial(): P },
  partials: readonly P[],
  meter: Meter,
): Steps<P> {
  for (let i = 0; i < partials.length; i++) {
    if (i % SUMMARIES_PER_STEP === SUMMARIES_PER_STEP - 1) yield;
    summary.merge(partials[i]);
  }
  const merged = summary.toPartial();
  if (meter.add(weigh(merged))) yield;
  return merged;
}

function* mergeBuckets(partials: readonly BucketsPartial[], meter: Meter): Steps<BucketsPartial> {
  const merged: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };
  const places = new Map<unknown, number>();
  const inside: PartialAggregations[][] = [];
  for (const { keys, counts, nested, missing } of partials) {
    merged.missing += missing;
    for (let i = 0; i < keys.length; i++) {
      if (i % KEYS_PER_STEP === KEYS_PER_STEP - 1) yield;
      const identity = keyIdentity(keys[i]);
      let place = places.get(identity);
      if (place === undefined) {
        meter.add(BYTES.bucket + BYTES.place);
        place = merged.keys.push(keys[i]) - 1;
        merged.counts.push(0);
        places.set(identity, place);
      }
      merged.counts[place] += counts[i];
      if (nested === undefined) continue;
      inside[place] ??= [];
      inside[place].push(nested[i]);
    }
    if (keys.length >= KEYS_PER_STEP / partials.length) yield;
  }
  meter.add(-BYTES.place * places.size);
  if (inside.length === 0) return merged;
  merged.nested = [];
  for (const place of merged.keys.keys()) merged.nested.push(yield* mergePartials(inside[place] ?? [], meter));
  return merged;
}
