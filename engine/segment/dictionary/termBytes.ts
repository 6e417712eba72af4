import { SKETCH_LETTERS } from '../../kernels/layout.js';

/** Orders two runs of bytes. For terms, `Buffer.compare` costs more to call than this takes to run. */
export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  for (; aStart < aEnd && bStart < bEnd; aStart++, bStart++) if (a[aStart] !== b[bStart]) return a[aStart] - b[bStart];
  return aEnd - aStart - (bEnd - bStart);
}

const MAX_LENGTH = 31;

/**
 * A term in 32 bits: its length in code points, above one bit for each class of letter in it. A vector scan of these
 * rules out nearly every term of a dictionary as a misspelling, far sooner than an automaton could.
 */
export function sketchOf(bytes: Uint8Array, start: number, end: number): number {
  let letters = 0;
  let length = 0;
  for (let at = start; at < end; length++) {
    let sum = bytes[at++];
    for (; at < end && (bytes[at] & 0xc0) === 0x80; at++) sum = (sum << 6) + bytes[at];
    letters |= 1 << (sum % SKETCH_LETTERS);
  }
  return (Math.min(length, MAX_LENGTH) << SKETCH_LETTERS) | letters;
}
