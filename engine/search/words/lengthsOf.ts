import type { Column } from '../../segment/Segment.js';

/** The length of a field in each of some rising documents. A keyword with a column keeps none, and counts as 1. */
export function lengthsOf(docs: Int32Array, column: Column | undefined): Int32Array {
  const lengths = new Int32Array(docs.length);
  if (column === undefined) return lengths.fill(1);
  const { count, owners, majors } = column.read(docs, docs.length);
  for (let i = 0; i < count; i++) lengths[owners[i]] = majors[i];
  return lengths;
}
