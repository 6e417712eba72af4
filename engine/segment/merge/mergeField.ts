import { eachValue } from '../eachValue.js';
import type { Column, Postings, SegmentField } from '../Segment.js';
import type { DictionaryWriter } from '../write/DictionaryWriter.js';
import type { PostingsWriter } from '../write/PostingsWriter.js';
import type { FieldContents, ValueSink } from '../write/writeSegment.js';
import { Interleaving } from './Interleaving.js';
import { TermUnion } from './TermUnion.js';

/** One segment's share of a field. */
export interface FieldPart {
  readonly field: SegmentField;
  /** The merged number of each document, or -1 if it is deleted. */
  readonly newDocs: Int32Array;
}

const TERMS_BETWEEN_PAUSES = 4096;

/** Passes on the occurrences of live documents, renumbered. */
class PostingsCopier {
  private newDocs: Int32Array = new Int32Array(0);
  private readonly interleaving: Interleaving | undefined;

  constructor(
    private readonly writer: PostingsWriter,
    interleaved: boolean,
  ) {
    this.interleaving = interleaved ? new Interleaving(writer) : undefined;
  }

  add(doc: number, position: number): void {
    if (this.newDocs[doc] >= 0) (this.interleaving ?? this.writer).add(this.newDocs[doc], position);
  }

  copy(postings: Postings | undefined, part: FieldPart): void {
    this.newDocs = part.newDocs;
    postings?.replay(this);
  }

  endList(): void {
    this.interleaving?.flush();
  }
}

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
    const interleaving = interleaved ? new Interleaving(writer) : undefined;
    const sink = interleaving ?? writer;
    parts.forEach(({ field, newDocs }, index) => {
      const column = pick(field);
      if (column === undefined) return;
      const ordinals = column.dictionary && newOrdinals[index];
      eachValue(column, newDocs.length, (doc, major, minor) => {
        if (newDocs[doc] >= 0) sink.add(newDocs[doc], ordinals ? ordinals[major] : major, minor);
      });
    });
    interleaving?.flush();
  };

  const addTerm = ({ holders }: TermUnion, dictionary: DictionaryWriter, postings?: PostingsWriter): void => {
    const ordinal = dictionary.add(holders[0].cursor.bytes, 0, holders[0].cursor.byteLength, postings);
    if (postings !== undefined && parts[0].field.type === 'text') return;
    for (const { index, cursor } of holders) {
      const ordinals = newOrdinals[index];
      if (ordinals !== undefined) ordinals[cursor.ordinal] = ordinal;
    }
  };

  const terms = (dictionary: DictionaryWriter, postings: PostingsWriter): void => {
    const total = parts.reduce((sum, { field }) => sum + (field.terms?.size ?? 0), 0);
    const copier = new PostingsCopier(postings, interleaved);
    const union = new TermUnion(parts.map(({ field }) => field.terms));
    for (let seen = 0, rounds = 1; union.next(); seen += union.holders.length, rounds++) {
      for (const { index, cursor } of union.holders) copier.copy(cursor.postings(), parts[index]);
      copier.endList();
      if (postings.count > 0) addTerm(union, dictionary, postings);
      if (rounds % TERMS_BETWEEN_PAUSES === 0) pause(seen / total);
    }
  };

  const breaks = (postings: PostingsWriter): void => {
    const copier = new PostingsCopier(postings, interleaved);
    for (const part of parts) copier.copy(part.field.breaks, part);
    copier.endList();
  };

  const values = (dictionary: DictionaryWriter): void => {
    const live = parts.map(liveOrdinals);
    const union = new TermUnion(parts.map(({ field }) => field.values));
    while (union.next()) {
      if (union.holders.some(({ index, cursor }) => live[index][cursor.ordinal])) addTerm(union, dictionary);
    }
  };

  return {
    name,
    type: parts[0].field.type,
    lengths: has('lengths') ? copyColumn((field) => field.lengths) : undefined,
    terms: has('terms') ? terms : undefined,
    breaks,
    values: has('values') ? values : undefined,
    column: has('column') ? copyColumn((field) => field.column) : undefined,
    overlong: has('overlong') ? copyColumn((field) => field.overlong) : undefined,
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
