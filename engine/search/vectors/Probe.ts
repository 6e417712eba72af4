import { heapBytes, heapDoubles, heapFloats, heapView, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import type { Scratch } from '../../kernels/Scratch.js';
import { DRAFT_HEADER_BYTES, MIDDLE_LEVEL } from '../../segment/vectors/draft.js';
import { rotated } from '../../segment/vectors/rotation.js';
import { paddedLength } from '../../segment/vectors/writeVectors.js';
import type { VectorSimilarity } from '../../types/Descriptor.js';

/** The greatest entry of a table. The kernel adds eight within a byte. */
const TABLE_LEVELS = 31;
/** The standard deviation of an estimated cosine is this, times the sine, over the root of the bits: √(π/2 − 1). */
const SPREAD = 0.7555;
/**
 * How many standard deviations a bound lies above its estimate. A neighbour is missed only if its estimate falls further
 * short than that, so this sets the recall, whatever the vectors are like. They decide only how many are read in full.
 */
const CONFIDENCE = 1.8;
/** The same for a draft, whose deviation is so small that a wide margin costs few reads. */
const DRAFT_CONFIDENCE = 3.5;
/** Added to the squared sine, which is itself an estimate. */
const DRAFT_NOISE = 0.02;
/** Against drafts, the query's direction is counted in whole parts of this. */
const UNIT = 32_767;

/** A query vector, readied for the kernels. Its _closeness_ to another is their cosine, their product, or minus their squared distance. */
export class Probe {
  /** For each four dimensions, what each of their 16 choices of sign adds to the product with the query's direction. */
  readonly tables: Pointer;
  /** The kernel's `Terms`. */
  readonly terms: Pointer;
  private readonly components: Pointer;
  private readonly direction: Pointer;
  private readonly directionSum: number;
  private readonly bits: number;
  private readonly dimensions: number;
  private readonly length: number;

  constructor(
    vector: Float32Array,
    private readonly similarity: VectorSimilarity,
    scratch: Scratch,
  ) {
    this.dimensions = vector.length;
    const padded = paddedLength(vector.length);
    this.components = scratch.allocate(padded * 8);
    const components = heapDoubles.subarray(this.components >> 3, (this.components >> 3) + padded);
    components.fill(0, vector.length).set(vector);
    let squares = 0;
    for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
    const length = Math.sqrt(squares);
    this.length = length;

    const values = rotated(vector);
    this.tables = scratch.allocate(values.length * 4);
    const { step, least } = fillTables(values, this.tables);
    this.bits = values.length;
    this.direction = scratch.allocate(values.length * 2);
    this.directionSum = fillDirection(values, length && UNIT / length, this.direction);
    const margin = (CONFIDENCE * SPREAD) / Math.sqrt(values.length);
    const shape = { cosine: [1, 0, 0, 0], dot: [0, length, 0, 0], euclidean: [0, 2 * length, 1, squares] }[similarity];
    const terms = [length && step / length, length && least / length, margin, ...shape];
    this.terms = scratch.allocate(terms.length * 4);
    heapFloats.set(terms, this.terms >> 2);
  }

  /** What the closeness of a draft's vector is all but sure not to exceed. */
  bound(draft: Pointer): number {
    const { bits, length, similarity } = this;
    const levels = kernels.draftProduct(this.direction, draft + DRAFT_HEADER_BYTES, bits);
    const estimate = ((levels - MIDDLE_LEVEL * this.directionSum) / UNIT) * heapView.getFloat32(draft, true);
    const across = 1 + DRAFT_NOISE - Math.min(1, estimate * estimate);
    const cosine = estimate + DRAFT_CONFIDENCE * heapView.getFloat32(draft + 4, true) * Math.sqrt(across / bits);
    if (similarity === 'cosine') return Math.fround(cosine);
    const other = heapView.getFloat32(draft + 8, true);
    const product = cosine * length * other;
    return Math.fround(similarity === 'dot' ? product : 2 * product - length * length - other * other);
  }

  /** Rounded to 32 bits, so that the order of summing does not show. */
  closeness(vector: Pointer): number {
    const { components, dimensions, similarity } = this;
    if (similarity === 'euclidean') return Math.fround(0 - kernels.squaredDistance(components, vector, dimensions));
    const product = kernels.dotProduct(components, vector, dimensions);
    if (similarity === 'dot') return Math.fround(product);
    return Math.fround(product / (this.length * Math.sqrt(kernels.squaredLength(vector, dimensions))));
  }

  /** Rises with the closeness, and is never negative. */
  scoreOf(closeness: number): number {
    if (this.similarity === 'cosine') return Math.fround((1 + closeness) / 2);
    return Math.fround(closeness > 0 ? 1 + closeness : 1 / (1 - closeness));
  }
}

/** In the order that `draftProduct` takes. Returns their sum. */
function fillDirection(values: Float64Array, scale: number, direction: Pointer): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    const whole = Math.round(values[i] * scale);
    heapView.setInt16(direction + 2 * ((i & ~31) + ((i & 3) << 3) + ((i & 31) >> 2)), whole, true);
    sum += whole;
  }
  return sum;
}

/** All tables count in one `step`, each from its own least entry. `least` is the sum of those. */
function fillTables(values: Float64Array, tables: Pointer): { step: number; least: number } {
  const reachAt = (i: number): number =>
    Math.abs(values[i]) + Math.abs(values[i + 1]) + Math.abs(values[i + 2]) + Math.abs(values[i + 3]);
  let widest = 0;
  for (let i = 0; i < values.length; i += 4) widest = Math.max(widest, reachAt(i));
  const step = (2 * widest) / TABLE_LEVELS;
  let least = 0;
  for (let i = 0; i < values.length; i += 4) {
    const reach = reachAt(i);
    least -= reach;
    const a = values[i] / step;
    const b = values[i + 1] / step;
    const c = values[i + 2] / step;
    const d = values[i + 3] / step;
    for (let high = 0, at = tables + i * 4; high < 4; high++, at += 4) {
      const rest = reach / step + 0.5 + (high & 1 ? c : -c) + (high & 2 ? d : -d);
      heapBytes[at] = rest - a - b;
      heapBytes[at + 1] = rest + a - b;
      heapBytes[at + 2] = rest - a + b;
      heapBytes[at + 3] = rest + a + b;
    }
  }
  return { step, least };
}
