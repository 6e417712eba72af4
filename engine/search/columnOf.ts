import { eachValue } from '../segment/columns/eachValue.js';
import type { Column, Segment, SegmentView, Terms } from '../segment/Segment.js';
import { UninvertedColumn } from './UninvertedColumn.js';

/** What the un-inverted columns of all the shards of a thread may take together. */
const BUDGET_BYTES = 64 << 20;

const uninverted = new WeakMap<Terms, UninvertedColumn>();
/** The least recently made first. Weak, so that a closed segment's columns go with it. */
const made: { terms: WeakRef<Terms>; bytes: number }[] = [];
let bytesInUse = 0;

/** A field's values by document. For a string field without a column those are its terms, un-inverted on first use. */
export function columnOf(segment: Segment, name: string): Column | undefined {
  const field = name === '_id' ? segment.ids : segment.field(name);
  if (field?.column !== undefined || field?.terms === undefined) return field?.column;
  return uninverted.get(field.terms) ?? uninvert(field.terms, segment.documentCount);
}

function uninvert(terms: Terms, documentCount: number): Column {
  const column = new UninvertedColumn(terms, documentCount);
  // The newest stays even if it is over the budget by itself, or every page of its search would make it again.
  while (made.length > 0 && bytesInUse + column.bytes > BUDGET_BYTES) {
    const [oldest] = made.splice(0, 1);
    const key = oldest.terms.deref();
    if (key !== undefined) uninverted.delete(key);
    bytesInUse -= oldest.bytes;
  }
  uninverted.set(terms, column);
  made.push({ terms: new WeakRef(terms), bytes: column.bytes });
  bytesInUse += column.bytes;
  return column;
}

/** Whether a live document has a value of this field that was too long for its column. */
export function hasLongValues({ segment, deletions }: SegmentView, name: string): boolean {
  const overlong = segment.field(name)?.overlong;
  if (overlong === undefined || overlong.valueCount === 0) return false;
  let found = overlong.valueCount > deletions.count;
  if (!found) {
    eachValue(overlong, segment.documentCount, (doc) => {
      found ||= !deletions.has(doc);
    });
  }
  return found;
}
