import { LRUCache } from 'lru-cache';
import { MAX_COLUMN_TEXT } from '../schema/Field.js';
import { eachValue } from '../segment/columns/eachValue.js';
import type { Column, Segment, SegmentView, Terms } from '../segment/Segment.js';
import type { Steps } from './runInSlices.js';
import { type UninvertedColumn, uninvert } from './UninvertedColumn.js';

/** What the un-inverted columns of all the shards of a thread may take together. */
const BUDGET_BYTES = 64 << 20;

const uninverted = new LRUCache<Terms, UninvertedColumn>({
  maxSize: BUDGET_BYTES,
  // The newest stays even if it is over the budget by itself, or every page of its search would make it again.
  sizeCalculation: (column) => Math.min(column.bytes, BUDGET_BYTES),
});
const watched = new WeakSet<Terms>();

/** The searches that want a column while it is being made all work on the same one. */
const underWay = new WeakMap<Terms, { work: Steps<UninvertedColumn>; users: number; column?: UninvertedColumn }>();

/** A field's values by document. For a string field without a column those are its terms, un-inverted on first use. */
export function* columnOf(segment: Segment, name: string): Steps<Column | undefined> {
  const field = name === '_id' ? segment.ids : segment.field(name);
  if (field?.column !== undefined || field?.terms === undefined) return field?.column;
  return uninverted.get(field.terms) ?? (yield* makeColumn(field.terms, segment));
}

function* makeColumn(terms: Terms, segment: Segment): Steps<Column> {
  const { documentCount } = segment;
  const making = underWay.get(terms) ?? { work: uninvert(terms, documentCount), users: 0, column: undefined };
  underWay.set(terms, making);
  making.users++;
  try {
    while (making.column === undefined) {
      try {
        const step = making.work.next();
        if (step.done) making.column = remember(terms, segment, step.value);
      } catch (error) {
        // The others start again, and so meet the fault for themselves.
        making.work = uninvert(terms, documentCount);
        throw error;
      }
      yield;
    }
    return making.column;
  } finally {
    if (--making.users === 0) underWay.delete(terms);
  }
}

function remember(terms: Terms, segment: Segment, column: UninvertedColumn): UninvertedColumn {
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

/** `effect` tells what becomes of such values. A restricted view finds the warning by how it starts. */
export function longValuesWarning(name: string, effect: string): string {
  const fact = `Some values of ${JSON.stringify(name)} are longer than ${MAX_COLUMN_TEXT} characters`;
  return `${fact}, and ${effect}. Declare it as a keyword to keep them.`;
}
