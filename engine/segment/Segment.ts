import type { Automaton } from '../automata/Automaton.js';
import type { FieldType, Pair } from '../schema/Field.js';
import type { ReadableFile } from '../storage/files.js';
import type { Deletions } from './Deletions.js';

/** A document's place in its segment, from 0, in the order of writing. */
export type DocId = number;

/** One immutable file of documents. Any read may throw `CORRUPT`, naming the file. */
export interface Segment {
  readonly file: ReadableFile;
  /** Deleted ones included. */
  readonly documentCount: number;
  /** The ids, as a keyword field. An id may belong to several documents, of which the last is the newest. */
  readonly ids: SegmentField & { readonly terms: Terms; readonly column: Column };
  readonly fieldNames: readonly string[];
  field(name: string): SegmentField | undefined;
  id(doc: DocId): string;
  /** The number of the write that made the document, counted across its index. It rises with `doc`. */
  sequence(doc: DocId): number;
  /** The stored JSON of each document, in the order asked. A block is read once however many it holds. */
  sources(docs: readonly DocId[]): string[];
  /** Bytes by part of the file. */
  parts(): Record<string, number>;
  /** Closes the file and frees its cached pages. */
  close(): void;
}

/** A segment as one snapshot sees it. */
export interface SegmentView {
  readonly segment: Segment;
  readonly deletions: Deletions;
}

export interface SegmentField {
  readonly type: FieldType;
  /** Present on indexed text and keyword fields. */
  readonly terms: Terms | undefined;
  /** Present on every numeric field, whose index it is, and on strings that asked for one. */
  readonly column: Column | undefined;
  /** Present on text fields, and on keywords without a column: how many terms each document with a value has. */
  readonly lengths: Column | undefined;
  /** Documents with a term, and the sum of their lengths. Deleted ones included. */
  readonly documents: number;
  readonly totalLength: number;
  /** How many values were too long for the column. */
  readonly longValues: number;
}

/** Strings in code point order, numbered from 0. */
export interface Dictionary {
  readonly size: number;
  term(ordinal: number): string;
  /** The ordinal of the first term at or after `term`; `size` if there is none. */
  lowerBound(term: string): number;
  /** The ordinal of `term`, or -1. */
  ordinal(term: string): number;
}

/** A dictionary whose terms have postings. */
export interface Terms extends Dictionary {
  postings(term: string): Postings | undefined;
  /** Walks the terms in order: all of them, or those that `automaton` accepts. */
  cursor(automaton?: Automaton): TermCursor;
}

/** Starts before the first term. */
export interface TermCursor {
  next(): boolean;
  readonly ordinal: number;
  term(): string;
  postings(): Postings;
}

/** One term's documents, deleted ones included. */
export interface Postings {
  readonly count: number;
  /** How many of them are not in `deletions`. */
  liveCount(deletions: Deletions): number;
  /** For upkeep and tests; a search goes through the kernels. Keywords have no positions. */
  read(): { doc: DocId; positions: number[] }[];
  docs(): Int32Array;
}

/** The values of one field by document. Strings are ordinals of `dictionary`, and a document has each once. */
export interface Column {
  readonly dictionary: Dictionary | undefined;
  /** No document has more than one value. */
  readonly single: boolean;
  /** No value's major part is outside these. */
  readonly bounds: Pair;
  /** Reads the values of the first `count` of `docs`, which rise. The result is good until the next `read`. */
  read(docs: Int32Array, count: number): ColumnValues;
}

/** `count` values, by document and rising within one. The arrays may be longer. */
export interface ColumnValues {
  readonly count: number;
  /** For each value, the index in `docs` of its document. */
  readonly owners: Int32Array;
  readonly majors: Float64Array;
  readonly minors: Float64Array;
}
