import { oneOf, satisfying, shown, string } from '../../grammar/Input.js';
import { isComponent, isList, MAX_DIMENSIONS } from '../../grammar/Nearest.js';
import type { TypeSettings, VectorSimilarity, VectorSpace, VectorType } from './Descriptor.js';

const SIMILARITIES: readonly VectorSimilarity[] = ['cosine', 'dot', 'euclidean'];

/** A list of 32-bit floats, of which a document has at most one. Only `nearest` finds it: no literal stands for one. */
export const VECTOR: VectorType = {
  indexedAs: 'vectors',
  family: 'vector',
  uses: ['neighbours'],
  settings: {
    dimensions: satisfying(
      `a whole number from 1 to ${MAX_DIMENSIONS}`,
      (value) => Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MAX_DIMENSIONS,
    ),
    similarity: oneOf(...SIMILARITIES),
    embedder: string,
    model: string,
  },
  read: readVector,
  readerFor(settings) {
    const space = spaceOf(settings);
    return (value) => {
      const vector = isList(value) && value.length === space.dimensions ? readVector(value) : undefined;
      return vector && hasDirection(vector, space) ? vector : undefined;
    };
  },
  isOneValue: (list) => list.length > 0,
  misfit: (value, _name, settings) => misfitIn(spaceOf(settings), value),
  span: () => undefined,
  expected: 'a vector',
  show: (vector) => Array.from(vector, shortestDecimal),
};

/** Without `dimensions`, the field waits for its embedder to tell them, and no vector fits it. */
export function spaceOf({ dimensions = 0, similarity }: TypeSettings): VectorSpace {
  return { dimensions, similarity: SIMILARITIES.find((name) => name === similarity) ?? 'cosine' };
}

function readVector(list: unknown): Float32Array | undefined {
  if (!isList(list)) return undefined;
  const vector = new Float32Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const component = list[i];
    if (!isComponent(component)) return undefined;
    vector[i] = component;
  }
  return vector;
}

function hasDirection(vector: Float32Array, { similarity }: VectorSpace): boolean {
  return similarity !== 'cosine' || vector.some((component) => component !== 0);
}

function misfitIn({ dimensions }: VectorSpace, value: unknown): string {
  if (!isList(value)) return `is not a vector. Give a list of ${dimensions} numbers.`;
  const bad = Array.from(value).findIndex((component) => !isComponent(component));
  if (bad >= 0) return `holds ${shown(value[bad])} at ${bad}. Give one list of ${dimensions} numbers within ±1e15.`;
  if (value.length !== dimensions) return `of ${value.length} numbers does not fit it. Give ${dimensions}.`;
  return 'of zeros has no direction to take a cosine of. Leave it out, or use another similarity.';
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** 0.1 as it was written, and not 0.10000000149011612, which is the same 32-bit float. */
function shortestDecimal(float: number): number {
  for (const scale of POWERS_OF_TEN) {
    const decimal = Math.round(float * scale) / scale;
    if (Math.fround(decimal) === float) return decimal;
  }
  return float;
}
