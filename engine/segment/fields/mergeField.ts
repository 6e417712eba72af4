import { isAnalysed } from '../../types/fieldTypes.js';
import type { ValueSink } from '../columns/ColumnWriter.js';
import { eachValue } from '../columns/eachValue.js';
import { mergeColumn } from '../columns/mergeColumn.js';
import type { DictionaryWriter } from '../dictionary/DictionaryWriter.js';
import { TermMerger } from '../dictionary/TermMerger.js';
import { PostingsMerger } from '../postings/PostingsMerger.js';
import type { PostingsWriter } from '../postings/PostingsWriter.js';
import type { Column, SegmentField } from '../Segment.js';
import { mergeVectors } from '../vectors/mergeVectors.js';
import type { FieldContents } from './writeField.js';

/** One segment's share of a field. */
export interface FieldPart {
  readonly field: SegmentField;
  /** The merged number of each document, or -1 if it is deleted. */
  readonly newDocs: Int32Array;
}

const TERMS_BETWEEN_PAUSES = 4096;

/** `pause` is called now and then with how much of the field is done, and may throw. */
export function mergeField(
  name: string,
  parts: readonly FieldPart[],
  interleaved: boolean,
  pause: (done: number) => void,
): FieldContents {
  const has = (part: keyof SegmentField): boolean => parts.some(({ field }) => field[part] !== undefined);
  /** For each part, the merged ordinal of each string that its column numbers. */
  const newOrdinals = parts.map(
    ({ field }) => field.column?.dictionary && new Int32Array(field.column.dictionary.size),
  );

  const copyColumn = (pick: (field: SegmentField) => Column | undefined) => (writer: ValueSink) => {
    const columns = parts.map(({ field, newDocs }, i) => ({
      column: pick(field),
      newDocs,
      newOrdinals: newOrdinals[i],
    }));
    mergeColumn(columns, interleaved, writer);
  };

  const addTerm = ({ holders }: TermMerger, dictionary: DictionaryWriter, postings?: PostingsWriter): void => {
    const ordinal = dictionary.add(holders[0].stream.bytes, 0, holders[0].stream.byteLength, postings);
    if (postings !== undefined && isAnalysed(parts[0].field)) return;
    for (const { index, stream } of holders) {
      const ordinals = newOrdinals[index];
      if (ordinals !== undefined) ordinals[stream.ordinal] = ordinal;
    }
  };

  const terms = (dictionary: DictionaryWriter, postings: PostingsWriter): void => {
    const total = parts.reduce((sum, { field }) => sum + (field.terms?.size ?? 0), 0);
    const lists = new PostingsMerger(postings, interleaved);
    const merged = new TermMerger(parts.map(({ field }) => field.terms));
    for (let seen = 0, rounds = 1; merged.next(); seen += merged.holders.length, rounds++) {
      for (const { index, stream } of merged.holders) lists.copy(stream.postings(), parts[index].newDocs);
      lists.endList();
      if (postings.count > 0) addTerm(merged, dictionary, postings);
      if (rounds % TERMS_BETWEEN_PAUSES === 0) pause(seen / total);
    }
  };

  const breaks = (postings: PostingsWriter): void => {
    const lists = new PostingsMerger(postings, interleaved);
    for (const part of parts) lists.copy(part.field.breaks, part.newDocs);
    lists.endList();
  };

  const values = (dictionary: DictionaryWriter): void => {
    const live = parts.map(liveOrdinals);
    const merged = new TermMerger(parts.map(({ field }) => field.values));
    while (merged.next()) {
      if (merged.holders.some(({ index, stream }) => live[index][stream.ordinal])) addTerm(merged, dictionary);
    }
  };

  const withVectors = parts.flatMap(({ field: { vectors }, newDocs }) => (vectors ? { vectors, newDocs } : []));

  return {
    name,
    type: parts[0].field.type,
    lengths: has('lengths') ? copyColumn((field) => field.lengths) : undefined,
    terms: has('terms') ? terms : undefined,
    breaks,
    values: has('values') ? values : undefined,
    column: has('column') ? copyColumn((field) => field.column) : undefined,
    overlong: has('overlong') ? copyColumn((field) => field.overlong) : undefined,
    vectors: withVectors.length > 0 ? mergeVectors(withVectors, pause) : undefined,
  };
}

/** Which of a text field's whole values a live document has. */
function liveOrdinals({ field, newDocs }: FieldPart): Uint8Array {
  const live = new Uint8Array(field.values?.size ?? 0);
  if (field.column === undefined) return live;
  eachValue(field.column, newDocs.length, (doc, ordinal) => {
    if (newDocs[doc] >= 0) live[ordinal] = 1;
  });
  return live;
}
