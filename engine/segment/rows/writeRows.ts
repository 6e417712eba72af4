import { CallaError } from '../../../grammar/CallaError.js';
import { shown } from '../../../grammar/Input.js';
import { type ValueSink, writeColumn } from '../columns/ColumnWriter.js';
import { PackedArrayWriter } from '../columns/PackedArray.js';
import { type FieldContents, writeField } from '../fields/writeField.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { type ElementsMeta, MAX_SEGMENT_DOCUMENTS, type RowsMeta } from '../format.js';

export interface RowsContents {
  readonly documentCount: number;
  readonly fields: Iterable<FieldContents>;
  readonly arrays: Iterable<ElementsContents>;
}

export interface ElementsContents extends RowsContents {
  readonly path: string;
  /** Gives how many elements each document has, where it has any. */
  counts(sink: ValueSink): void;
}

export function writeRows(rows: RowsContents, output: SegmentOutput): RowsMeta {
  const { documentCount } = rows;
  const norms = new Uint8Array(documentCount);
  const fields = Array.from(rows.fields, (field) => writeField(field, norms, output));
  const arrays = Array.from(rows.arrays, (elements) => writeElements(elements, output));
  return { documentCount, fields, arrays: arrays.length > 0 ? arrays : undefined };
}

function writeElements(elements: ElementsContents, output: SegmentOutput): ElementsMeta {
  const { path } = elements;
  if (elements.documentCount > MAX_SEGMENT_DOCUMENTS) {
    const fault = `A segment cannot hold more than ${MAX_SEGMENT_DOCUMENTS} elements of ${shown(path)}.`;
    throw new CallaError('LIMIT', `${fault} Use more shards.`);
  }
  const counts = writeColumn(output, elements.counts);
  const writer = new PackedArrayWriter(output);
  elements.counts({
    add(doc, count) {
      for (let i = 0; i < count; i++) writer.add(doc);
    },
  });
  const owners = writer.finish();
  output.account('columns');
  return { path, counts, owners, ...writeRows(elements, output) };
}
