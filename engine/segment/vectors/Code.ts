import { CODE_BLOCK, CODE_HEADER_BYTES } from '../../kernels/layout.js';
import { codeBits } from './rotation.js';

/** What a scan knows of a vector. It depends on that vector alone, and so is the same in any shard or segment. */
export interface Code {
  /** A bit for each rotated dimension, set if it is positive. */
  readonly signs: Uint8Array;
  /** Times the product of a direction and the signs, as ±1, this estimates the cosine without bias (RaBitQ). */
  readonly factor: number;
  readonly length: number;
}

/** `values` is a rotated vector. */
export function codeOf(values: Float64Array): Code {
  const signs = new Uint8Array(values.length >> 3);
  let magnitudes = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    signs[i >> 3] |= Number(value > 0) << (i & 7);
    magnitudes += Math.abs(value);
    squares += value * value;
  }
  const length = Math.sqrt(squares);
  return { signs, factor: Math.fround(length && length / magnitudes), length: Math.fround(length) };
}

export function codeBlockBytes(dimensions: number): number {
  return CODE_HEADER_BYTES + (codeBits(dimensions) >> 3) * CODE_BLOCK;
}

/** A block has its factors, its lengths, and then a row for each byte of the signs, all with one place for each vector. */
export function putCode(block: Buffer, place: number, { signs, factor, length }: Code): void {
  block.writeFloatLE(factor, place * 4);
  block.writeFloatLE(length, (CODE_BLOCK + place) * 4);
  for (let row = 0; row < signs.length; row++) block[CODE_HEADER_BYTES + row * CODE_BLOCK + place] = signs[row];
}

export function codeAt(block: Buffer, place: number): Code {
  const signs = new Uint8Array((block.length - CODE_HEADER_BYTES) / CODE_BLOCK);
  for (let row = 0; row < signs.length; row++) signs[row] = block[CODE_HEADER_BYTES + row * CODE_BLOCK + place];
  return { signs, factor: block.readFloatLE(place * 4), length: block.readFloatLE((CODE_BLOCK + place) * 4) };
}
