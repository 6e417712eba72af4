import { CODE_BLOCK } from '../../kernels/layout.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import type { VectorsMeta } from '../format.js';
import { type Code, codeBlockBytes, putCode } from './Code.js';
import { writeRecord } from './Records.js';

/** The vectors of one field, numbered in the order of their documents. Each is asked for once, in that order. */
export interface VectorsContents {
  readonly dimensions: number;
  readonly count: number;
  vector(ordinal: number): Float32Array;
  draft(ordinal: number): Uint8Array;
  code(ordinal: number): Code;
}

/** The kernels take four numbers at a time, so a vector ends in up to three zeros. */
export function paddedLength(dimensions: number): number {
  return (dimensions + 3) & ~3;
}

export function writeVectors(contents: VectorsContents, output: SegmentOutput): VectorsMeta {
  const { dimensions, count } = contents;
  const values = output.position;
  const padded = new Float32Array(paddedLength(dimensions));
  const bytes = new Uint8Array(padded.buffer);
  for (let ordinal = 0; ordinal < count; ordinal++) {
    padded.set(contents.vector(ordinal));
    writeRecord(bytes, output);
  }
  output.account('vectors');

  const drafts = output.position;
  for (let ordinal = 0; ordinal < count; ordinal++) writeRecord(contents.draft(ordinal), output);

  // A load that straddles two lines of the processor's cache is slower.
  output.put(new Uint8Array(-output.position & 63));
  const codes = output.position;
  const block = Buffer.alloc(codeBlockBytes(dimensions));
  for (let first = 0; first < count; first += CODE_BLOCK) {
    block.fill(0);
    for (let place = 0; place < Math.min(CODE_BLOCK, count - first); place++) {
      putCode(block, place, contents.code(first + place));
    }
    output.put(block);
  }
  output.account('codes');
  return { dimensions, values, drafts, codes };
}
