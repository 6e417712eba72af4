import { WINDOW } from '../../kernels/layout.js';
import type { Column, DocId } from '../Segment.js';

/** With fewer values than one for this many documents, reading them singly beats asking about every document. */
const SPARSE = 8;

/** Visits every value of a column, by rising document. */
export function eachValue(
  column: Column,
  documentCount: number,
  visit: (doc: DocId, major: number, minor: number) => void,
): void {
  if (column.owner !== undefined && column.valueCount * SPARSE < documentCount) {
    for (let i = 0; i < column.valueCount; i++) visit(column.owner(i), column.major(i), column.minor(i));
    return;
  }
  const docs = new Int32Array(Math.min(WINDOW, documentCount));
  for (let base = 0; base < documentCount; base += WINDOW) {
    const size = Math.min(WINDOW, documentCount - base);
    if (column.firstValue(base) === column.firstValue(base + size)) continue;
    for (let i = 0; i < size; i++) docs[i] = base + i;
    const { count, owners, majors, minors } = column.read(docs, size);
    for (let i = 0; i < count; i++) visit(base + owners[i], majors[i], minors[i]);
  }
}
