import { heapBytes, heapDoubles, heapFloats, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import type { Scratch } from '../../kernels/Scratch.js';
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

/** A query vector, readied for the kernels. Its _closeness_ to another is their cosine, their product, or minus their squared distance. */
export class Probe {
  /** For each four dimensions, what each of their 16 choices of sign adds to the product with the query's direction. */
  readonly tables: Pointer;
  /** The kernel's `Terms`. */
  readonly terms: Pointer;
  private readonly components: Pointer;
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
    for (const component of vector) squares += component * component;
    const length = Math.sqrt(squares);
    this.length = length;

    const values = rotated(vector);
    this.tables = scratch.allocate(values.length * 4);
    const { step, least } = fillTables(values, this.tables);
    const margin = (CONFIDENCE * SPREAD) / Math.sqrt(values.length);
    const shape = { cosine: [1, 0, 0, 0], dot: [0, length, 0, 0], euclidean: [0, 2 * length, 1, squares] }[similarity];
    const terms = [length && step / length, length && least / length, margin, ...shape];
    this.terms = scratch.allocate(terms.length * 4);
    heapFloats.set(terms, this.terms >> 2);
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
    for (let signs = 0; signs < 16; signs++) {
      let sum = reach;
      for (let bit = 0; bit < 4; bit++) sum += ((((signs >> bit) & 1) << 1) - 1) * values[i + bit];
      heapBytes[tables + i * 4 + signs] = sum / step + 0.5;
    }
  }
  return { step, least };
}
