import { Interleaving } from '../Interleaving.js';
import type { Column } from '../Segment.js';
import type { ValueSink } from './ColumnWriter.js';
import { eachValue } from './eachValue.js';

/** One segment's share of a column. */
interface ColumnSource {
  readonly column: Column | undefined;
  /** The merged number of each document, or -1 if it is deleted. */
  readonly newDocs: Int32Array;
  /** The merged ordinal of each string, for a column with a dictionary. */
  readonly newOrdinals: Int32Array | undefined;
}

/** Passes on the values of live documents, renumbered. */
export function mergeColumn(sources: readonly ColumnSource[], interleaved: boolean, writer: ValueSink): void {
  const interleaving = interleaved ? new Interleaving(writer) : undefined;
  const sink = interleaving ?? writer;
  for (const { column, newDocs, newOrdinals } of sources) {
    if (column === undefined) continue;
    const ordinals = column.dictionary && newOrdinals;
    eachValue(column, newDocs.length, (doc, major, minor) => {
      if (newDocs[doc] >= 0) sink.add(newDocs[doc], ordinals ? ordinals[major] : major, minor);
    });
  }
  interleaving?.flush();
}
