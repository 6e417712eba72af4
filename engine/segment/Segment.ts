import type { Automaton } from '../automata/Automaton.js';
import type { Pointer } from '../kernels/heap.js';
import type { Bits, BlockPostings } from '../kernels/kernels.js';
import type { Scratch } from '../kernels/Scratch.js';
import type { Bm25Parameters } from '../schema/Field.js';
import type { FieldType, Pair } from '../types/Descriptor.js';
import type { PackedArray } from './columns/PackedArray.js';
import type { Deletions } from './Deletions.js';
import type { Runs, TermGroup } from './dictionary/TermGroup.js';
import type { ReadableFile } from './files.js';
import type { Code } from './vectors/Code.js';

/** A document's place in its segment, from 0, in the order of writing. */
export type DocId = number;

/** Numbered documents with their fields: those of a segment, or the elements of its arrays, which count as such. */
export interface Rows {
  /** Deleted ones included. */
  readonly documentCount: number;
  readonly fieldNames: readonly string[];
  field(name: string): SegmentField | undefined;
  readonly arrays: readonly Elements[];
}

/** The objects of the arrays at one path, in the order of their documents. A lone object is not among them. */
export interface Elements extends Rows {
  readonly path: string;
  readonly parent: Segment | Elements;
  /** How many elements each document of `parent` has, where it has any. */
  readonly counts: Column;
  /** For each element, its document in `parent`. */
  readonly owners: PackedArray;
}

/** For `readIds`: where the ids' column of ordinals is, and the index and the blocks of their dictionary. */
export interface IdLayout {
  readonly file: { readonly origin: number };
  readonly ordinals: number;
  readonly index: number;
  readonly blocks: number;
}

/** One immutable file of documents. Any read may throw `CORRUPT`, naming the file. */
export interface Segment extends Rows {
  readonly file: ReadableFile;
  /** The ids, as a keyword field. An id may belong to several documents, of which the last is the newest. */
  readonly ids: SegmentField & { readonly terms: Terms; readonly column: Column };
  id(doc: DocId): string;
  readonly idLayout: IdLayout;
  /** The number of the write that made the document, counted across its index. It rises with `doc`. */
  sequence(doc: DocId): number;
  /** The first document written after `sequence`; `documentCount` if there is none. */
  firstDocAfter(sequence: number): DocId;
  readonly stored: StoredBlocks;
  /** The fields whose values are vectors, which `sources` lack. */
  readonly vectorFields: readonly string[];
  /**
   * The stored JSON of each document, in the order asked. A block is read once however many it holds. With
   * `mostCharacters`, `docs` must rise, and it stops after the document that goes past that many.
   */
  sources(docs: readonly DocId[], mostCharacters?: number): string[];
  /** Bytes by part of the file. */
  parts(): Record<string, number>;
  /** Reads the whole file from storage, past any cache. */
  verifyChecksums(): void;
  /** The same, a page at a time. */
  verifyInSteps(): Generator<void>;
  /** Calls `listener` when the segment is closed, so that what was kept of it elsewhere can be freed. */
  onClose(listener: () => void): void;
  /** Closes the file and frees its cached pages. */
  close(): void;
}

/** The stored documents in their compressed blocks. */
export interface StoredBlocks {
  readonly blockCount: number;
  /** Also answers for `blockCount`, with the number of documents. */
  firstDoc(block: number): DocId;
  /** A block as it is in the file, verified. It is lent until the next read. */
  rawBlock(block: number): Uint8Array;
  readonly primerCount: number;
  /** The number of the primer that a block refers to: from 1, or 0 for none. */
  primerOf(block: number): number;
  /** The start of the text of the first block that refers to it. */
  primer(number: number): Uint8Array;
  sources(docs: readonly DocId[], mostCharacters?: number): string[];
}

/** A segment as one snapshot sees it. */
export interface SegmentView {
  readonly segment: Segment;
  readonly deletions: Deletions;
}

export interface SegmentField {
  readonly type: FieldType;
  /** Present on keyword fields, and on indexed text. */
  readonly terms: Terms | undefined;
  /** Present on every numeric field, whose index it is, and on strings that asked for one. */
  readonly column: Column | undefined;
  /** Present on text fields, and on keywords without a column: how many terms each document with a value has. */
  readonly lengths: Column | undefined;
  /** Documents with a term, and the sum of their lengths. Deleted ones included. */
  readonly documents: number;
  readonly totalLength: number;
  /** The whole values of a text field with a column. They have no postings. */
  readonly values: Terms | undefined;
  /** The documents with a value too long for the column. */
  readonly overlong: Column | undefined;
  /** As a term's postings: the position at which each value of an array starts, but the first. */
  readonly breaks: Postings | undefined;
  readonly vectors: Vectors | undefined;
  liveDocuments(deletions: Deletions): number;
  liveLength(deletions: Deletions): number;
  /** Readies a text field's lengths for the kernels' `weigh`. */
  openNorms(scratch: Scratch, parameters: Bm25Parameters, averageLength: number): Pointer;
}

/** The vectors of one field, numbered from 0 in the order of their documents. */
export interface Vectors {
  readonly dimensions: number;
  readonly count: number;
  /** The document of each. Absent if vector i belongs to document i. */
  readonly owners: Int32Array | undefined;
  /** -1 if the document has none. */
  ordinalOf(doc: DocId): number;
  vector(ordinal: number): Float32Array;
  /** Reads up to 256 vectors into the kernels' transient memory, padded, where they lie `stride` bytes apart. */
  load(first: number, count?: number): Pointer;
  readonly stride: number;
  draft(ordinal: number): Uint8Array;
  /** The same in the kernels' memory, until the next read of any file. */
  loadDraft(ordinal: number): Pointer;
  code(ordinal: number): Code;
  /** Runs the kernel `boundCodes` on the blocks from the ordinal `first`, which starts one. */
  bound(first: number, blocks: number, scan: CodeScan): void;
}

export type CodeScan = Record<'wanted' | 'tables' | 'terms' | 'bounds' | 'greatest', Pointer>;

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
  group(runs: Runs): TermGroup;
  /** Walks the terms in order: all of them, or those that `automaton` accepts. */
  stream(automaton?: Automaton): TermStream;
}

/** Starts before the first term. */
export interface TermStream {
  next(): boolean;
  /** As `next`, but gives up after looking at `tries` terms, and can then be called again. */
  nextWithin(tries: number): boolean | undefined;
  /** How many terms it has looked at. */
  readonly tried: number;
  readonly ordinal: number;
  /** The term as UTF-8: the first `byteLength` of `bytes`, which are only lent. */
  readonly bytes: Uint8Array;
  readonly byteLength: number;
  term(): string;
  postings(): Postings;
}

/** It must not read postings or columns itself. */
export interface OccurrenceSink {
  add(doc: DocId, position: number): void;
}

/** One term's documents, deleted ones included. */
export interface Postings {
  readonly count: number;
  /** How many of them are not in `deletions`. */
  liveCount(deletions: Deletions): number;
  /** For upkeep and tests; a search goes through the kernels. Keywords have no positions. */
  read(): { doc: DocId; positions: number[] }[];
  docs(): Int32Array;
  /** Gives `sink` every occurrence, in order. */
  replay(sink: OccurrenceSink): void;
  open(scratch: Scratch): BlockPostings;
  /**
   * Sets the bit of each document in a bitset, in the kernels' memory, that is as long as the segment. Those from `end`
   * on may be left out.
   */
  scatter(into: Pointer, end?: DocId): void;
}

/** The values of one field by document. Strings are ordinals of `dictionary`, and a document has each once. */
export interface Column {
  readonly dictionary: Dictionary | undefined;
  /** No document has more than one value. */
  readonly single: boolean;
  /** No value's major part is outside these. */
  readonly bounds: Pair;
  /**
   * Reads the values of the first `count` of `docs`, which rise. The result must not be written to. It has
   * `room` as its `majors` if they fit, which spares a hot loop the garbage.
   */
  read(docs: Int32Array, count: number, room?: Float64Array): ColumnValues;
  /**
   * A quicker way than `read` to add 1 to `counts` at the ordinal of each document, if each has just one. Tells whether
   * it did.
   */
  countOrdinals?(docs: Int32Array, count: number, counts: Int32Array): boolean;

  /** Values are numbered by document: those of `doc` run from `firstValue(doc)` up to `firstValue(doc + 1)`. */
  readonly valueCount: number;
  firstValue(doc: DocId): number;
  /** The document of a value. Offered by the columns that a segment stores. */
  owner?(index: number): DocId;
  major(index: number): number;
  minor(index: number): number;
  /** If not, every minor part is 0. */
  readonly hasMinors: boolean;
  /**
   * Marks the documents of `among`, in the window at `base`, with a major part from `low` to `high`. If `rough`, it
   * goes by the bounds of blocks alone and may mark others too.
   */
  markRange(low: number, high: number, rough: boolean, base: DocId, among: Bits, into: Bits): void;
}

/** `count` values, by document and rising within one. The arrays may be longer. */
export interface ColumnValues {
  readonly count: number;
  /** For each value, the index in `docs` of its document. */
  readonly owners: Int32Array;
  readonly majors: Float64Array;
  readonly minors: Float64Array;
}
