// Sizes and addresses that TypeScript and the kernels agree on. Both compilers read this file.

export const PAGE_SHIFT = 14;
export const PAGE_SIZE = 1 << PAGE_SHIFT;
/** A cached page is followed by this much of the next, so any block can be read through one pointer. */
export const PAGE_OVERLAP = 1280;

/** Values in a packed block: of postings, or of a packed array. */
export const BLOCK_SIZE = 128;
/** Documents in a window, the unit in which scorers exchange bitsets. */
export const WINDOW = 16384;
export const WINDOW_BYTES = WINDOW >> 3;
/** Past every document. */
export const END = 0x7fffffff;

/** A skip entry: last document (4), block (4), positions (4), three bit widths, a count, and that many pairs. */
export const SKIP_ENTRY_BYTES = 32;
export const MAX_IMPACTS = 8;
/** In place of a bit width: the documents are a bitset. */
export const BITSET = 255;
/** In a bound, this frequency stands for any. */
export const ANY_FREQUENCY = 255;

/** The header of a packed array's block: least (8), greatest (8), block (4), bit width (4). */
export const ARRAY_HEADER_BYTES = 24;
/** In place of a bit width: the values are doubles. */
export const DOUBLES = 64;

export const TERMS_PER_BLOCK = 16;
/** A dictionary's index has, for each block: the first 8 bytes of its first term, and its offset and length. */
export const TERM_INDEX_BYTES = 16;
/** What `readIds` knows of one document: eight integers. */
export const ID_READ_BYTES = 32;
/** The documents in which a run of terms is read at once lie within this many. */
export const WANTED_SPAN = 1 << 19;
/** A tally is a byte: how often some terms occur in a document, up to this; and this bit if one of them opens it. */
export const MOST_TALLIED = 127;
export const OPENS_FIELD = 128;

/** What `seekTerm` knows of one dictionary: eight integers. */
export const TERM_SEEK_BYTES = 32;
/** In place of a count of postings: the kernel cannot tell. */
export const TOO_LARGE = -1;

/** The low bits of a term's sketch, one for each class of letter. Its length is above them. */
export const SKETCH_LETTERS = 27;

/** Vectors in a block of codes. Its header has two floats for each. */
export const CODE_BLOCK = 16;
export const CODE_HEADER_BYTES = CODE_BLOCK * 8;

/** The compressor's table of recent places has two bytes for each hash of this many bits. */
export const LZ4_HASH_BITS = 14;

export const BLOCK_POSTINGS_BYTES = 2304;
/** The most terms that a top-N kernel takes. */
export const MAX_RANKED_TERMS = 64;
export const MAX_RARE_TERMS = 16;

/** Which frame holds a page: pairs of page number and address, placed by the number's low bits. */
export const PAGE_TABLE = 1 << 20;
export const PAGE_TABLE_MASK = (1 << 16) - 1;
/** One double for each document of a window. */
export const SCORES = PAGE_TABLE + ((PAGE_TABLE_MASK + 1) << 3);
/** A window with every bit set. */
export const EVERY_DOC = SCORES + (WINDOW << 3);
/** A window's documents as a list. */
export const DOCS = EVERY_DOC + WINDOW_BYTES;
/** Anyone's, until the next call into code that might want it too. */
export const TRANSIENT = 2 << 20;
export const TRANSIENT_BYTES = 10 << 20;
