import { ID_READ_BYTES, PAGE_OVERLAP, TERM_INDEX_BYTES, TERMS_PER_BLOCK } from '../layout';
import { arrayValue } from './columns';
import { PagedFile } from './PagedFile';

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
    if (read.block === 0) continue;
    // A block starts with the length of its terms, as a varint of one byte or two.
    read.block += 1 + (load<u8>(read.file.at(read.block)) >> 7);
  }
  let length = 0;
  for (let at = reads; at < last; at += ID_READ_BYTES) {
    const read = changetype<IdRead>(at);
    if (read.block !== 0) length += readTerm(read.file.at(read.block), read.ordinal % TERMS_PER_BLOCK, out + length);
    read.end = length;
  }
  return length;
}

/** Each term is written over the one before it, past what they share. Returns the length of the one at `place`. */
export function readTerm(terms: usize, place: i32, out: usize): i32 {
  let length = 0;
  for (let i = 0; i <= place; i++) {
    let shared = i32(load<u8>(terms++));
    if (shared >= 128) shared += (i32(load<u8>(terms++)) - 1) << 7;
    let rest = i32(load<u8>(terms++));
    if (rest >= 128) rest += (i32(load<u8>(terms++)) - 1) << 7;
    for (let done = 0; done < rest; done += 16) v128.store(out + shared + done, v128.load(terms + done));
    terms += rest;
    length = shared + rest;
  }
  return length;
}
