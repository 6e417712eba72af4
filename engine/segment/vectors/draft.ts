// A draft is a vector in four bits a dimension: an eighth of its size, and seven times as sure as its code.
import { codeBits } from './rotation.js';

/** Three floats: what turns a product with the levels into a cosine, the tangent of their angle to the vector, and its length. */
export const DRAFT_HEADER_BYTES = 12;
/** Levels run from 0 to 15, and stand for their distance from this. */
export const MIDDLE_LEVEL = 7.5;
/** The gap, in standard deviations, at which 16 even levels fit a normal distribution best. */
const GAP = 0.3352;

export function draftBytes(dimensions: number): number {
  return DRAFT_HEADER_BYTES + (codeBits(dimensions) >> 1);
}

/** `values` is a rotated vector. */
export function draftOf(values: Float64Array): Uint8Array {
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += values[i] * values[i];
  const length = Math.sqrt(squares);
  const draft = new Uint8Array(DRAFT_HEADER_BYTES + (values.length >> 1));
  if (length === 0) return draft;

  const scale = Math.sqrt(values.length) / (GAP * length);
  let product = 0;
  let levelSquares = 0;
  for (let i = 0; i < values.length; i++) {
    const level = Math.max(0, Math.min(15, (values[i] * scale + 8) | 0));
    draft[DRAFT_HEADER_BYTES + (i >> 1)] |= level << ((i & 1) << 2);
    product += (level - MIDDLE_LEVEL) * values[i];
    levelSquares += (level - MIDDLE_LEVEL) * (level - MIDDLE_LEVEL);
  }
  const factor = length / product;
  const tangent = Math.sqrt(Math.max(0, levelSquares * factor * factor - 1));
  new Float32Array(draft.buffer, 0, 3).set([factor, tangent, length]);
  return draft;
}
