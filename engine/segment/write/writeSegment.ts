import type { FieldType } from '../../schema/Field.js';
import type { ByteSink } from '../files.js';
import { type ColumnMeta, type FieldMeta, type ListMeta, normOf, type SegmentMeta } from '../format.js';
import { ColumnWriter } from './ColumnWriter.js';
import { DictionaryWriter } from './DictionaryWriter.js';
import { LaneWriter } from './LaneWriter.js';
import { PostingsWriter } from './PostingsWriter.js';
import { SegmentOutput } from './SegmentOutput.js';
import type { StoredBlockSink } from './StoredBlock.js';

/** What goes into a segment, whether from new documents or from a merge. */
export interface SegmentContents {
  readonly documentCount: number;
  readonly ids: FieldContents;
  readonly fields: Iterable<FieldContents>;
  stored(sink: StoredBlockSink): void;
  sequences(lane: LaneWriter): void;
}

export interface ValueSink {
  add(doc: number, major: number, minor: number): void;
}

/** The parts of a field. `column` is asked for after the dictionary that it numbers. A part is left out of the file if it is absent here. */
export interface FieldContents {
  readonly name: string;
  readonly type: FieldType;
  lengths?: (sink: ValueSink) => void;
  terms?: (dictionary: DictionaryWriter, postings: PostingsWriter) => void;
  breaks?: (postings: PostingsWriter) => void;
  values?: (dictionary: DictionaryWriter) => void;
  column?: (sink: ValueSink) => void;
  overlong?: (sink: ValueSink) => void;
}

/** A byte for every document is too much for a field that fewer than one in this many have. */
const DENSE_NORMS = 32;

export function writeSegment(contents: SegmentContents, sink: ByteSink): void {
  const { documentCount } = contents;
  const output = new SegmentOutput(sink);
  const stored = writeStored(contents, output);
  output.account('stored');
  const lane = new LaneWriter(output);
  contents.sequences(lane);
  const sequences = lane.finish();
  output.account('sequences');
  const norms = new Uint8Array(documentCount);
  const ids = writeField(contents.ids, norms, output);
  const fields = Array.from(contents.fields, (field) => writeField(field, norms, output));
  output.finish({ documentCount, sequences, stored, ids, fields });
}

/** Both lanes have one entry more than there are blocks, for the end of the last. */
function writeStored(contents: SegmentContents, output: SegmentOutput): SegmentMeta['stored'] {
  const firstDocs = [0];
  const offsets: number[] = [];
  contents.stored((block, documents) => {
    offsets.push(output.put(block));
    firstDocs.push(firstDocs[firstDocs.length - 1] + documents);
  });
  offsets.push(output.position);
  const [docLane, offsetLane] = [firstDocs, offsets].map((values) => {
    const lane = new LaneWriter(output);
    for (const value of values) lane.add(value);
    return lane.finish();
  });
  return { firstDocs: docLane, offsets: offsetLane };
}

/** `norms` is working space, as long as the segment. */
function writeField(field: FieldContents, norms: Uint8Array, output: SegmentOutput): FieldMeta {
  const meta: FieldMeta = { name: field.name, type: field.type, documents: 0, totalLength: 0 };
  const { lengths, terms, breaks, values, column, overlong } = field;
  if (lengths !== undefined) {
    norms.fill(0);
    meta.lengths = writeColumn(output, (writer) =>
      lengths({
        add(doc, length) {
          writer.add(doc, length, 0);
          norms[doc] = normOf(length);
          meta.documents += Number(length > 0);
          meta.totalLength += length;
        },
      }),
    );
    if (field.type === 'text' && meta.documents * DENSE_NORMS >= norms.length) meta.norms = output.put(norms);
    output.account('lengths');
  }
  if (terms !== undefined) {
    const dictionary = new DictionaryWriter(output, field.type === 'text');
    const postings = new PostingsWriter(output, field.type === 'text' ? norms : undefined);
    if (breaks !== undefined) meta.breaks = writeBreaks(breaks, postings, output);
    terms(dictionary, postings);
    meta.terms = dictionary.finish();
  }
  if (values !== undefined) {
    const dictionary = new DictionaryWriter(output);
    values(dictionary);
    meta.values = dictionary.finish();
  }
  if (column !== undefined) meta.column = writeColumn(output, column);
  if (overlong !== undefined) meta.overlong = writeColumn(output, overlong);
  output.account('columns');
  return meta;
}

function writeColumn(output: SegmentOutput, fill: (sink: ValueSink) => void): ColumnMeta {
  const writer = new ColumnWriter(output);
  fill(writer);
  return writer.finish();
}

function writeBreaks(
  fill: (postings: PostingsWriter) => void,
  postings: PostingsWriter,
  output: SegmentOutput,
): ListMeta | undefined {
  fill(postings);
  const { count } = postings;
  if (count === 0) return undefined;
  return { count, at: postings.finish() || output.put(postings.short.contents()) };
}
