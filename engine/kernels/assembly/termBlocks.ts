// The blocks of a dictionary, read in place.
import { PAGE_OVERLAP, TERM_INDEX_BYTES, TERMS_PER_BLOCK } from '../layout';
import { PagedFile } from './PagedFile';

/** Where reads go that are made only to bring their bytes into the processor's cache. */
export const SINK = memory.data(4, 4);

export function blocksOf(termCount: i32): i32 {
  return (termCount + TERMS_PER_BLOCK - 1) / TERMS_PER_BLOCK;
}

/** 0 if the block is too large to be read in place. */
export function placeOfBlock(file: PagedFile, index: u32, termCount: i32, block: i32): u32 {
  const entry = file.at(index + block * TERM_INDEX_BYTES);
  return load<i32>(entry, 12) > PAGE_OVERLAP ? 0 : index + blocksOf(termCount) * TERM_INDEX_BYTES + load<u32>(entry, 8);
}

/** A block starts with the length of its terms, as a varint. This is its size, in a block that is read in place. */
export function headerBytes(block: usize): i32 {
  return 1 + (load<u8>(block) >> 7);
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
