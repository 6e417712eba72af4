import { writePackedArray } from './columns/PackedArray.js';
import { type FieldContents, writeField } from './fields/writeField.js';
import { SegmentOutput } from './file/SegmentOutput.js';
import type { ByteSink } from './files.js';
import { type RowsContents, writeRows } from './rows/writeRows.js';
import { type StoredBlockSink, writeStored } from './stored/StoredWriter.js';

/** What goes into a segment, whether from new documents or from a merge. */
export interface SegmentContents {
  /** One for each document, rising. */
  readonly sequences: Float64Array;
  readonly ids: FieldContents;
  readonly rows: RowsContents;
  stored(sink: StoredBlockSink): void;
}

export function writeSegment(contents: SegmentContents, sink: ByteSink): void {
  const output = new SegmentOutput(sink);
  const stored = writeStored(contents.stored, output);
  output.account('stored');
  const sequences = writePackedArray(output, contents.sequences);
  output.account('sequences');
  const ids = writeField(contents.ids, new Uint8Array(contents.sequences.length), output);
  output.finish({ sequences, stored, ids, ...writeRows(contents.rows, output) });
}
