import { mergeField } from './fields/mergeField.js';
import type { ByteSink } from './files.js';
import { renumber } from './Renumbering.js';
import { mergeRows } from './rows/mergeRows.js';
import type { SegmentView } from './Segment.js';
import { mergeStored } from './stored/mergeStored.js';
import { writeSegment } from './writeSegment.js';

/** A merge's progress once these parts are written. */
const AFTER_STORED = 0.2;
const AFTER_IDS = 0.25;

/**
 * Writes the live documents of `views`, in the order of writing, as one segment. Neighbours are streamed; segments
 * whose documents alternate cost memory for a column at a time. `onProgress` is called now and then with a fraction
 * that rises to 1, and may throw to cancel.
 */
export function mergeSegments(
  views: readonly SegmentView[],
  sink: ByteSink,
  onProgress: (fraction: number) => void = () => {},
): void {
  const order = renumber(views);
  const { newDocs, sequences, interleaved } = order;
  const parts = views.map(({ segment }, index) => ({ rows: segment, newDocs: newDocs[index] }));
  const idParts = views.map(({ segment }, index) => ({ field: segment.ids, newDocs: newDocs[index] }));
  const between = (from: number, to: number) => (done: number) => onProgress(from + (to - from) * done);
  writeSegment(
    {
      sequences,
      stored: (add) => mergeStored(views, order, add, between(0, AFTER_STORED)),
      ids: mergeField('_id', idParts, interleaved, between(AFTER_STORED, AFTER_IDS)),
      rows: mergeRows(parts, sequences.length, interleaved, between(AFTER_IDS, 1)),
    },
    sink,
  );
  onProgress(1);
}
