import { CallaError } from '../../grammar/CallaError.js';
import type { ByteSink } from '../storage/files.js';
import { MAX_SEGMENT_DOCUMENTS, STORED_BLOCK_BYTES } from './format.js';
import { type FieldPart, mergeField } from './merge/mergeField.js';
import type { SegmentView } from './Segment.js';
import { StoredBlock, type StoredBlockSink } from './write/StoredBlock.js';
import { type FieldContents, writeSegment } from './write/writeSegment.js';

/** The share of a merge's progress that the stored documents stand for. */
const STORED_SHARE = 0.2;
const BLOCKS_BETWEEN_PAUSES = 256;

/**
 * Writes the live documents of `views`, in order, as one segment. `onProgress` is called now and then with a
 * fraction that rises to 1, and may throw to cancel.
 */
export function mergeSegments(
  views: readonly SegmentView[],
  sink: ByteSink,
  onProgress: (fraction: number) => void = () => {},
): void {
  let documentCount = 0;
  const newDocs = views.map(({ segment, deletions }) =>
    new Int32Array(segment.documentCount).map((_, doc) => (deletions.has(doc) ? -1 : documentCount++)),
  );
  if (documentCount > MAX_SEGMENT_DOCUMENTS) {
    throw new CallaError(
      'LIMIT',
      `A segment cannot hold more than ${MAX_SEGMENT_DOCUMENTS} documents. Use more shards.`,
    );
  }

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
      yield mergeField(name, parts, pause);
    }
  }

  const idParts = views.map(({ segment }, index) => ({ field: segment.ids, newDocs: newDocs[index] }));
  writeSegment(
    {
      documentCount,
      ids: mergeField('_id', idParts, progressOf(0)),
      fields: mergeFields(),
      stored: (add) => mergeStored(views, add, (done) => onProgress(done * STORED_SHARE)),
      sequences(lane) {
        for (const { segment, deletions } of views) {
          for (let doc = 0; doc < segment.documentCount; doc++)
            if (!deletions.has(doc)) lane.add(segment.sequence(doc));
        }
      },
    },
    sink,
  );
  onProgress(1);
}

/** Copies a block byte for byte unless it lost a document, or is a small last one that should join its neighbours. */
function mergeStored(views: readonly SegmentView[], sink: StoredBlockSink, pause: (done: number) => void): void {
  const pending = new StoredBlock(sink);
  views.forEach(({ segment, deletions }, index) => {
    const { stored } = segment;
    for (let block = 0; block < stored.blockCount; block++) {
      if (block % BLOCKS_BETWEEN_PAUSES === 0) pause((index + block / stored.blockCount) / views.length);
      const first = stored.firstDoc(block);
      const end = stored.firstDoc(block + 1);
      const live: number[] = [];
      for (let doc = first; doc < end; doc++) if (!deletions.has(doc)) live.push(doc);
      const isSmallLast = block === stored.blockCount - 1 && stored.rawBlock(block).length < STORED_BLOCK_BYTES / 2;
      if (live.length === end - first && !isSmallLast) {
        pending.flush();
        sink(stored.rawBlock(block), live.length);
      } else {
        for (const source of stored.sources(live)) pending.add(source);
      }
    }
  });
  pending.flush();
}
