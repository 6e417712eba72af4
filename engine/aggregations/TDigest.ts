import type { Meter } from '../memory/Meter.js';
import type { DigestPartial } from './PartialAggregation.js';

/** A centroid holds at most π / COMPRESSION of the values (0.3%), and far fewer at the ends. */
const COMPRESSION = 1000;
/** Up to this many values are kept as they are, and their percentiles are exact. */
export const EXACT_PERCENTILES = 4096;
/** A digest, with the room that its lists first take; and a value in a list that grows by halves. */
const BYTES = { empty: 320, value: 10 };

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
    this.absorb(means, weights);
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
    const sorted = Float64Array.from(this.pending).sort();
    this.pending = [];
    this.absorb(sorted, new Array<number>(sorted.length).fill(1));
  }

  private absorb(otherMeans: ArrayLike<number>, otherWeights: readonly number[]): void {
    const means: number[] = [];
    const weights: number[] = [];
    for (let i = 0, j = 0; i < this.means.length || j < otherMeans.length; ) {
      const ours = j === otherMeans.length || (i < this.means.length && this.means[i] <= otherMeans[j]);
      means.push(ours ? this.means[i] : otherMeans[j]);
      weights.push(ours ? this.weights[i++] : otherWeights[j++]);
    }
    this.means = means;
    this.weights = weights;
    this.centres = undefined;
    if (means.length > EXACT_PERCENTILES) this.compress();
    this.count(BYTES.empty + BYTES.value * (2 * means.length + this.pending.length) - this.bytes);
  }

  /** Joins neighbours for as long as the result spans at most one unit of the scale. */
  private compress(): void {
    const { means, weights } = this;
    const total = sumOf(weights);
    let last = 0;
    // The weight before centroid `last`, and the most that there may be up to its end.
    let before = 0;
    let most = 0;
    for (let i = 1; i < means.length; i++) {
      if (before + weights[last] + weights[i] <= most && i + 1 < means.length) {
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
    means.length = weights.length = last + 1;
  }
}

function centresOf(weights: readonly number[]): number[] {
  let before = 0;
  return weights.map((weight) => {
    before += weight;
    return before - (weight + 1) / 2;
  });
}

function sumOf(weights: readonly number[]): number {
  return weights.reduce((sum, weight) => sum + weight, 0);
}

export function between(low: number, high: number, share: number): number {
  return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
}
