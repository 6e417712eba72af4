// A look-up in a dictionary is a chain of reads of which few are in the processor's cache, so this takes each stage for
// many look-ups at once, which lets their waits overlap.
import { TERM_INDEX_BYTES, TERM_SEEK_BYTES, TOO_LARGE } from '../layout';
import { PagedFile } from './PagedFile';
import { blocksOf, placeOfBlock, SINK } from './termBlocks';

/** The search for a term in one dictionary. The caller fills in the first three fields, and reads the next two. */
@unmanaged
class TermSeek {
  file!: PagedFile;
  index: u32;
  termCount: i32;
  postingsAt: u32;
  /** 0 if the term is absent, or `TOO_LARGE` if a block cannot be read in place. */
  postingsCount: i32;
  /** The term can only be in these blocks. */
  firstBlock: i32;
  blockCount: i32;
  blockAt: u32;

  @inline
  entry(block: i32): usize {
    return this.file.at(this.index + block * TERM_INDEX_BYTES);
  }

  /** Where a block is; or 0, and the search is given up, if it is too large. */
  @inline
  locate(block: i32): u32 {
    const at = placeOfBlock(this.file, this.index, this.termCount, block);
    if (at === 0) this.postingsCount = TOO_LARGE;
    return at;
  }
}

let next: usize = 0;

function varint(): i32 {
  const byte = i32(load<u8>(next++));
  return byte < 128 ? byte : longVarint(byte & 127);
}

function longVarint(value: i32): i32 {
  for (let shift = 7, byte = 128; byte >= 128; shift += 7) {
    byte = load<u8>(next++);
    value |= (byte & 127) << shift;
  }
  return value;
}

/** Looks one term up in `count` dictionaries, none of them empty. Eight zero bytes must follow the term. */
export function seekTerm(seeks: usize, count: i32, term: usize, length: i32): void {
  const last = seeks + count * TERM_SEEK_BYTES;
  let most = 0;
  for (let at = seeks; at < last; at += TERM_SEEK_BYTES) {
    const seek = changetype<TermSeek>(at);
    seek.postingsCount = seek.firstBlock = 0;
    seek.blockCount = blocksOf(seek.termCount);
    most = max(most, seek.blockCount);
  }
  const key = bswap<u64>(load<u64>(term));
  for (; most > 1; most -= most >> 1) {
    for (let at = seeks; at < last; at += TERM_SEEK_BYTES) {
      const seek = changetype<TermSeek>(at);
      const half = seek.blockCount >> 1;
      const middle = bswap<u64>(load<u64>(seek.entry(seek.firstBlock + half)));
      let isPassed = middle < key;
      if (middle === key) isPassed = startsBy(seek, seek.firstBlock + half, term, length);
      seek.firstBlock += half & -i32(isPassed);
      seek.blockCount -= half;
    }
  }
  for (let at = seeks; at < last; at += TERM_SEEK_BYTES) {
    const seek = changetype<TermSeek>(at);
    seek.blockAt = seek.locate(seek.firstBlock);
    const block = seek.file.at(seek.blockAt);
    store<u8>(SINK, load<u8>(block) | load<u8>(block, 64) | load<u8>(block, 128));
  }
  for (let at = seeks; at < last; at += TERM_SEEK_BYTES) {
    const seek = changetype<TermSeek>(at);
    if (seek.postingsCount !== TOO_LARGE) seekInBlock(seek, term, length);
  }
}

/** Whether the first term of a block is at most `term`. */
function startsBy(seek: TermSeek, block: i32, term: usize, length: i32): bool {
  const at = seek.locate(block);
  if (at === 0) return false;
  next = seek.file.at(at);
  varint();
  varint();
  const size = inline.always(varint());
  const same = sameBytes(next, term, min(size, length));
  return same === size || (same < length && load<u8>(next + same) < load<u8>(term + same));
}

function sameBytes(a: usize, b: usize, most: i32): i32 {
  let same = 0;
  while (same < most && load<u8>(a + same) === load<u8>(b + same)) same++;
  return same;
}

/** No term is put together: one that shares more with its forerunner than that did with `term` comes before `term` too. */
function seekInBlock(seek: TermSeek, term: usize, length: i32): void {
  const start = seek.file.at(seek.blockAt);
  next = start;
  const termBytes = inline.always(varint());
  const addresses = next + termBytes;
  for (let place = 0, matched = 0; next < addresses; place++) {
    const shared = inline.always(varint());
    const rest = inline.always(varint());
    if (shared < matched) return;
    if (shared === matched) {
      const same = sameBytes(next, term + matched, min(rest, length - matched));
      matched += same;
      if (same === rest && matched === length) {
        next = addresses;
        readAddress(seek, start, place);
        return;
      }
      if (same < rest && (matched === length || load<u8>(next + same) > load<u8>(term + matched))) return;
    }
    next += rest;
  }
}

function readAddress(seek: TermSeek, start: usize, place: i32): void {
  for (let i = 0, outside: u32 = 0; i <= place; i++) {
    const code = inline.always(varint());
    if (code & 1) {
      seek.postingsCount = 1;
      seek.postingsAt = seek.blockAt + u32(next - start);
      next += code >>> 1;
    } else {
      outside += inline.always(varint());
      seek.postingsCount = code >>> 1;
      seek.postingsAt = outside;
    }
  }
}
