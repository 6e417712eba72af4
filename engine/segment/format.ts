// The layout of a segment file, version 2, which adds `arrays`, `vectors` and `primers` to version 1. docs/file-format.md describes it byte by byte.
import { TERM_INDEX_BYTES, TERMS_PER_BLOCK } from '../kernels/layout.js';
import type { FieldType } from '../types/Descriptor.js';

export const SEGMENT_FORMAT = 2;
export const MAGIC = 0x414c4c43;

/** The end of every version: body length, trailer length, version, checksum of all that follows the body, magic. */
export const FOOTER_BYTES = 20;

/** Offsets are 32 bits. */
export const MAX_SEGMENT_BYTES = 2 ** 32 - 2 ** 20;
/** A bitset of a whole segment must fit the kernels' transient memory. */
export const MAX_SEGMENT_DOCUMENTS = 2 ** 26;
/** Of one text field in one document. Positions are signed 32-bit numbers. */
export const MAX_POSITIONS = 2 ** 31 - 1;

export { TERM_INDEX_BYTES, TERMS_PER_BLOCK };

/** A block of stored documents is closed once it holds this much: without a primer, and with one. */
export const STORED_BLOCK_BYTES = 16 << 10;
export const PRIMED_BLOCK_BYTES = 4 << 10;
/** Text that the matches of many blocks may refer to, as if it stood before each. */
export const PRIMER_BYTES = 16 << 10;
/** A larger block, which one huge document makes, is kept as it is. */
export const MAX_COMPRESSED_BYTES = 4 << 20;

/** The table of contents, which the trailer holds as JSON. Every number named `at` is an offset in the body. */
export interface SegmentMeta extends RowsMeta {
  sequences: ListMeta;
  stored: StoredMeta;
  ids: FieldMeta;
  parts: Record<string, number>;
}

export interface StoredMeta {
  firstDocs: ListMeta;
  offsets: ListMeta;
  /** Where the primers lie, and for each block the number of its own: from 1, or 0 for none. Left out if there are none. */
  primers?: ListMeta & { numbers: ListMeta };
}

export interface RowsMeta {
  documentCount: number;
  fields: FieldMeta[];
  /** Left out if there are none. */
  arrays?: ElementsMeta[];
}

export interface ElementsMeta extends RowsMeta {
  path: string;
  counts: ColumnMeta;
  owners: ListMeta;
}

export interface FieldMeta {
  name: string;
  type: FieldType;
  documents: number;
  totalLength: number;
  terms?: DictionaryMeta;
  lengths?: ColumnMeta;
  /** One byte for each document. Left out where few documents have the field. */
  norms?: number;
  /** As postings: the position at which each value of an array starts, but the first. */
  breaks?: ListMeta;
  column?: ColumnMeta;
  /** The whole values of a text field, which its column numbers. A keyword's column numbers its terms. */
  values?: DictionaryMeta;
  /** The documents with a value too long for the column. */
  overlong?: ColumnMeta;
  /** One for each value of the column. */
  vectors?: VectorsMeta;
}

export interface VectorsMeta {
  dimensions: number;
  /** Where the vectors start, and their drafts, and the blocks of their codes. */
  values: number;
  drafts: number;
  codes: number;
}

/** A posting list, or a packed array. */
export interface ListMeta {
  at: number;
  count: number;
}

export interface DictionaryMeta extends ListMeta {
  /** For the terms of a text field: the sketch of each. */
  sketches?: number;
}

/** A dictionary's blocks follow its index. */
export function blocksAt({ at, count }: DictionaryMeta): number {
  return at + Math.ceil(count / TERMS_PER_BLOCK) * TERM_INDEX_BYTES;
}

export interface ColumnMeta {
  majors: ListMeta;
  /** Left out if all are 0. */
  minors?: ListMeta;
  /** The document of each value. Left out if value i belongs to document i. */
  owners?: ListMeta;
  single: boolean;
  least: number;
  greatest: number;
}

/** A length as one byte: exact below 24, then 24 plus the four leading bits of the rest. */
export function normOf(length: number): number {
  if (length < 32) return length;
  const shift = 28 - Math.clz32(length - 24);
  return 24 + ((((length - 24) >> shift) & 7) | ((shift + 1) << 3));
}

/** The length that scoring sees. */
export function lengthOfNorm(norm: number): number {
  return norm < 32 ? norm : 24 + ((norm & 7) | 8) * 2 ** (((norm - 24) >> 3) - 1);
}
