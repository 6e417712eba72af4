import { LRUCache } from 'lru-cache';
import { eachValue } from '../segment/columns/eachValue.js';
import type { Column, Segment, SegmentView, Terms } from '../segment/Segment.js';
import { UninvertedColumn } from './UninvertedColumn.js';

/** What the un-inverted columns of all the shards of a thread may take together. */
const BUDGET_BYTES = 64 << 20;

const uninverted = new LRUCache<Terms, UninvertedColumn>({
  maxSize: BUDGET_BYTES,
  // The newest stays even if it is over the budget by itself, or every page of its search would make it again.
  sizeCalculation: (column) => Math.min(column.bytes, BUDGET_BYTES),
});
const watched = new WeakSet<Terms>();

/** A field's values by document. For a string field without a column those are its terms, un-inverted on first use. */
export function columnOf(segment: Segment, name: string): Column | undefined {
  const field = name === '_id' ? segment.ids : segment.field(name);
  if (field?.column !== undefined || field?.terms === undefined) return field?.column;
  return uninverted.get(field.terms) ?? uninvert(field.terms, segment);
}

function uninvert(terms: Terms, segment: Segment): Column {
  const column = new UninvertedColumn(terms, segment.documentCount);
  uninverted.set(terms, column);
  if (!watched.has(terms)) segment.onClose(() => uninverted.delete(terms));
  watched.add(terms);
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
