import { writePackedArray } from './columns/PackedArray.js';
import { type FieldContents, writeField } from './fields/writeField.js';
import { SegmentOutput } from './file/SegmentOutput.js';
import type { ByteSink } from './files.js';
import { type StoredBlockSink, writeStored } from './stored/StoredWriter.js';

/** What goes into a segment, whether from new documents or from a merge. */
export interface SegmentContents {
  /** One for each document, rising. */
  readonly sequences: Float64Array;
  readonly ids: FieldContents;
  readonly fields: Iterable<FieldContents>;
  stored(sink: StoredBlockSink): void;
}

export function writeSegment(contents: SegmentContents, sink: ByteSink): void {
  const documentCount = contents.sequences.length;
  const output = new SegmentOutput(sink);
  const stored = writeStored(contents.stored, output);
  output.account('stored');
  const sequences = writePackedArray(output, contents.sequences);
  output.account('sequences');
  const norms = new Uint8Array(documentCount);
  const ids = writeField(contents.ids, norms, output);
  const fields = Array.from(contents.fields, (field) => writeField(field, norms, output));
  output.finish({ documentCount, sequences, stored, ids, fields });
}
