import { ID_READ_BYTES, PAGE_OVERLAP, TERM_INDEX_BYTES, TERMS_PER_BLOCK } from '../layout';
import { arrayValue } from './columns';
import { PagedFile } from './PagedFile';
import { headerBytes, readTerm } from './termBlocks';

/** The id of one document, as it is being read. The caller fills in the first five fields. */
@unmanaged
class IdRead {
  file!: PagedFile;
  /** Where the column of ordinals is, and the index and the blocks of the dictionary. */
  ordinals: u32;
  index: u32;
  blocks: u32;
  doc: i32;
  /** Where its bytes end in the output. */
  end: i32;
  ordinal: i32;
  /** 0 if the block is too large to be read in place. */
  block: u32;
}

/**
 * Writes the ids of `count` documents to `out`, one after another, and returns their length. An id in a very large
 * block is left empty. Each id takes five reads that depend on each other, and few are in the processor's cache, so
 * each stage is taken for all of them at once, which lets their waits overlap.
 */
export function readIds(reads: usize, count: i32, out: usize): i32 {
  const last = reads + count * ID_READ_BYTES;
  for (let at = reads; at < last; at += ID_READ_BYTES) {
    const read = changetype<IdRead>(at);
    read.ordinal = i32(arrayValue(read.file, read.ordinals, read.doc));
  }
  for (let at = reads; at < last; at += ID_READ_BYTES) {
    const read = changetype<IdRead>(at);
    const entry = read.file.at(read.index + (read.ordinal / TERMS_PER_BLOCK) * TERM_INDEX_BYTES);
    read.block = load<i32>(entry, 12) > PAGE_OVERLAP ? 0 : read.blocks + load<u32>(entry, 8);
  }
  for (let at = reads; at < last; at += ID_READ_BYTES) {
    const read = changetype<IdRead>(at);
    if (read.block !== 0) read.block += headerBytes(read.file.at(read.block));
  }
  let length = 0;
  for (let at = reads; at < last; at += ID_READ_BYTES) {
    const read = changetype<IdRead>(at);
    if (read.block !== 0) length += readTerm(read.file.at(read.block), read.ordinal % TERMS_PER_BLOCK, out + length);
    read.end = length;
  }
  return length;
}
