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
