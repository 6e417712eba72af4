import type { Meter } from '../memory/Meter.js';
import type { DigestPartial } from './PartialAggregation.js';

/** A centroid holds at most π / COMPRESSION of the values (0.3%), and far fewer at the ends. */
const COMPRESSION = 1000;
/** Up to this many values are kept as they are, and their percentiles are exact. */
export const EXACT_PERCENTILES = 4096;
/** A digest, with the room that its lists first take; and a value in a list that grows by halves. */
const BYTES = { empty: 320, value: 10 };

/** Where a digest merges its centroids with others. No step ends meanwhile, so those of a thread share it. */
let merged = roomFor(0);

/** Dunning's merging t-digest with the arcsine scale. Its least and greatest values are always exact. */
export class TDigest {
  private means: number[] = [];
  private weights: number[] = [];
  /** Values that are not yet among the centroids. */
  private pending: number[] = [];
  /** The rank at the centre of each centroid, once a percentile has been asked for. */
  private centres: number[] | undefined;
  /** What it has counted on its meter. */
  bytes = 0;

  constructor(private readonly meter?: Meter) {
    this.count(BYTES.empty);
  }

  add(value: number): void {
    this.count(BYTES.value);
    if (this.pending.push(value) > EXACT_PERCENTILES) this.absorbPending();
  }

  merge({ means, weights }: DigestPartial): void {
    this.absorb(new Float64Array(means), weights);
  }

  toPartial(): DigestPartial {
    this.absorbPending();
    return { kind: 'digest', means: this.means, weights: this.weights };
  }

  /** The value at rank `percent / 100 × (n − 1)`, interpolated between its neighbours. */
  percentile(percent: number): number | null {
    this.absorbPending();
    const { means, weights } = this;
    if (means.length === 0) return null;
    this.centres ??= centresOf(weights);
    const { centres } = this;
    const last = means.length - 1;
    const rank = (percent / 100) * (centres[last] + (weights[last] - 1) / 2);
    let low = 0;
    for (let high = last; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (centres[middle] <= rank) low = middle;
      else high = middle - 1;
    }
    if (low === last) return means[last];
    return between(means[low], means[low + 1], Math.max(0, rank - centres[low]) / (centres[low + 1] - centres[low]));
  }

  private count(bytes: number): void {
    this.bytes += bytes;
    this.meter?.add(bytes);
  }

  private absorbPending(): void {
    if (this.pending.length === 0) return;
    const sorted = new Float64Array(this.pending).sort();
    this.pending = [];
    this.absorb(sorted);
  }

  /** Without weights, each of the others is one value. */
  private absorb(otherMeans: Float64Array, otherWeights?: readonly number[]): void {
    const { means: ownMeans, weights: ownWeights } = this;
    const length = ownMeans.length + otherMeans.length;
    if (merged.means.length < length) merged = roomFor(length);
    const { means, weights } = merged;
    let total = 0;
    for (let i = 0, j = 0, at = 0; at < length; total += weights[at++]) {
      if (j === otherMeans.length || (i < ownMeans.length && ownMeans[i] <= otherMeans[j])) {
        means[at] = ownMeans[i];
        weights[at] = ownWeights[i++];
      } else {
        weights[at] = otherWeights === undefined ? 1 : otherWeights[j];
        means[at] = otherMeans[j++];
      }
    }
    const kept = length > EXACT_PERCENTILES ? compress(length, total) : length;
    this.means = new Array<number>(kept);
    this.weights = new Array<number>(kept);
    for (let i = 0; i < kept; i++) {
      this.means[i] = means[i];
      this.weights[i] = weights[i];
    }
    this.centres = undefined;
    this.count(BYTES.empty + BYTES.value * (2 * kept + this.pending.length) - this.bytes);
  }
}

function roomFor(centroids: number): { means: Float64Array; weights: Float64Array } {
  return { means: new Float64Array(centroids), weights: new Float64Array(centroids) };
}

/** Joins neighbours in `merged` for as long as the result spans at most one unit of the scale. Gives how many are left. */
function compress(length: number, total: number): number {
  const { means, weights } = merged;
  let last = 0;
  // The weight before centroid `last`, and the most that there may be up to its end.
  let before = 0;
  let most = 0;
  for (let i = 1; i < length; i++) {
    if (before + weights[last] + weights[i] <= most && i + 1 < length) {
      weights[last] += weights[i];
      means[last] = between(means[last], means[i], weights[i] / weights[last]);
      continue;
    }
    before += weights[last++];
    const angle = Math.asin((2 * before) / total - 1) + (2 * Math.PI) / COMPRESSION;
    most = (total * (Math.sin(Math.min(angle, Math.PI / 2)) + 1)) / 2;
    means[last] = means[i];
    weights[last] = weights[i];
  }
  return last + 1;
}

function centresOf(weights: readonly number[]): number[] {
  let before = 0;
  return weights.map((weight) => {
    before += weight;
    return before - (weight + 1) / 2;
  });
}

export function between(low: number, high: number, share: number): number {
  return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
}
