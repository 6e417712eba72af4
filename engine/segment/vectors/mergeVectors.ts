import type { Vectors } from '../Segment.js';
import type { VectorsContents } from './writeVectors.js';

/** One segment's share of a vector field. */
interface VectorsPart {
  readonly vectors: Vectors;
  /** The merged number of each document, or -1 if it is deleted. */
  readonly newDocs: Int32Array;
}

const VECTORS_BETWEEN_PAUSES = 1024;
/** A merged document and the place of its vector are kept as one number, which sorts by the document. */
const PLACES = 2 ** 27;

/** Vectors, drafts and codes are copied as they are: nothing about them depends on their neighbours. */
export function mergeVectors(parts: readonly VectorsPart[], pause: (done: number) => void): VectorsContents {
  const total = parts.reduce((sum, { vectors }) => sum + vectors.count, 0);
  const newDocs = new Int32Array(total);
  const partOf = new Int32Array(total);
  const ordinalOf = new Int32Array(total);
  let count = 0;
  parts.forEach((part, index) => {
    const { owners } = part.vectors;
    for (let ordinal = 0; ordinal < part.vectors.count; ordinal++) {
      newDocs[count] = part.newDocs[owners?.[ordinal] ?? ordinal];
      partOf[count] = index;
      ordinalOf[count] = ordinal;
      if (newDocs[count] >= 0) count++;
    }
  });
  const order = Float64Array.from({ length: count }, (_, place) => newDocs[place] * PLACES + place).sort();
  return {
    dimensions: parts[0].vectors.dimensions,
    count,
    vector(ordinal) {
      if (ordinal % VECTORS_BETWEEN_PAUSES === 0) pause(ordinal / count);
      const place = order[ordinal] % PLACES;
      return parts[partOf[place]].vectors.vector(ordinalOf[place]);
    },
    draft(ordinal) {
      if (ordinal % VECTORS_BETWEEN_PAUSES === 0) pause(1);
      const place = order[ordinal] % PLACES;
      return parts[partOf[place]].vectors.draft(ordinalOf[place]);
    },
    code(ordinal) {
      const place = order[ordinal] % PLACES;
      return parts[partOf[place]].vectors.code(ordinalOf[place]);
    },
  };
}
