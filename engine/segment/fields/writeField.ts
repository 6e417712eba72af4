import type { FieldType } from '../../types/Descriptor.js';
import { isAnalysed } from '../../types/fieldTypes.js';
import { type ValueSink, writeColumn } from '../columns/ColumnWriter.js';
import { DictionaryWriter } from '../dictionary/DictionaryWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { type FieldMeta, type ListMeta, normOf } from '../format.js';
import { PostingsWriter } from '../postings/PostingsWriter.js';
import { type VectorsContents, writeVectors } from '../vectors/writeVectors.js';

/** The parts that a field has. `column` is asked for after the dictionary that it numbers. */
export interface FieldContents {
  readonly name: string;
  readonly type: FieldType;
  lengths?: (sink: ValueSink) => void;
  terms?: (dictionary: DictionaryWriter, postings: PostingsWriter) => void;
  breaks?: (postings: PostingsWriter) => void;
  values?: (dictionary: DictionaryWriter) => void;
  column?: (sink: ValueSink) => void;
  overlong?: (sink: ValueSink) => void;
  vectors?: VectorsContents;
}

/** A byte for every document is too much for a field that fewer than one in this many have. */
const DENSE_NORMS = 32;

/** `norms` is working space, as long as the segment. */
export function writeField(field: FieldContents, norms: Uint8Array, output: SegmentOutput): FieldMeta {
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
    if (isAnalysed(field) && meta.documents * DENSE_NORMS >= norms.length) meta.norms = output.put(norms);
    output.account('lengths');
  }
  if (terms !== undefined) {
    const dictionary = new DictionaryWriter(output, isAnalysed(field));
    const postings = new PostingsWriter(output, isAnalysed(field) ? norms : undefined);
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
  if (field.vectors !== undefined) meta.vectors = writeVectors(field.vectors, output);
  return meta;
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
