import { type FieldPart, mergeField } from './fields/mergeField.js';
import type { FieldContents } from './fields/writeField.js';
import type { ByteSink } from './files.js';
import { renumber } from './Renumbering.js';
import type { SegmentView } from './Segment.js';
import { mergeStored } from './stored/mergeStored.js';
import { writeSegment } from './writeSegment.js';

/** The share of a merge's progress that the stored documents stand for. */
const STORED_SHARE = 0.2;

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
  const fields = new Map<string, FieldPart[]>();
  views.forEach(({ segment }, index) => {
    for (const name of segment.fieldNames) {
      const field = segment.field(name);
      if (field !== undefined) fields.set(name, [...(fields.get(name) ?? []), { field, newDocs: newDocs[index] }]);
    }
  });
  const progressOf = (place: number) => (done: number) =>
    onProgress(STORED_SHARE + ((1 - STORED_SHARE) * (place + done)) / (fields.size + 1));

  function* mergeFields(): Iterable<FieldContents> {
    let place = 1;
    for (const [name, parts] of fields) {
      const pause = progressOf(place++);
      pause(0);
      yield mergeField(name, parts, interleaved, pause);
    }
  }

  const idParts = views.map(({ segment }, index) => ({ field: segment.ids, newDocs: newDocs[index] }));
  writeSegment(
    {
      sequences,
      ids: mergeField('_id', idParts, interleaved, progressOf(0)),
      fields: mergeFields(),
      stored: (add) => mergeStored(views, order, add, (done) => onProgress(done * STORED_SHARE)),
    },
    sink,
  );
  onProgress(1);
}
