// Reading dictionaries. A look-up is a chain of reads of which few are in the processor's cache, so these take each
// stage for many look-ups at once, which lets their waits overlap.
import { PAGE_OVERLAP, TERM_INDEX_BYTES, TERM_SEEK_BYTES, TERMS_PER_BLOCK, TOO_LARGE } from '../layout';
import { readTerm } from './ids';
import { PagedFile } from './PagedFile';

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

function blocksOf(termCount: i32): i32 {
  return (termCount + TERMS_PER_BLOCK - 1) / TERMS_PER_BLOCK;
}

/** 0 if the block is too large to be read in place. */
function placeOfBlock(file: PagedFile, index: u32, termCount: i32, block: i32): u32 {
  const entry = file.at(index + block * TERM_INDEX_BYTES);
  return load<i32>(entry, 12) > PAGE_OVERLAP ? 0 : index + blocksOf(termCount) * TERM_INDEX_BYTES + load<u32>(entry, 8);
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

/** Where reads go that are made only to bring their bytes into the processor's cache. */
const SINK = memory.data(4, 4);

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

/** For each of 128 classes of character, its places in the word. */
const PLACES = memory.data(128 << 3, 16);
const TERM = memory.data(PAGE_OVERLAP + 16, 16);
const STAGE = 32;
const BLOCKS = memory.data(STAGE << 2, 4);

/** The class of the character at `next`, which it passes. */
function nextClass(end: usize): i32 {
  let sum = i32(load<u8>(next++));
  if (sum >= 128) while (next < end && (load<u8>(next) & 0xc0) === 0x80) sum = sum * 5 + load<u8>(next++);
  return sum & 127;
}

/**
 * Keeps those of `count` ordinals whose terms may be within `edits` of a word, and returns how many. An edit costs the
 * longest subsequence that the two have in common at most one character, and finding that takes one sum for each.
 */
export function keepNear(
  file: PagedFile,
  index: u32,
  termCount: i32,
  ordinals: usize,
  count: i32,
  word: usize,
  length: i32,
  edits: i32,
): i32 {
  if (length > 64) return count;
  memory.fill(PLACES, 0, 128 << 3);
  let characters = 0;
  for (next = word; next < word + length; characters++) {
    const places = PLACES + (nextClass(word + length) << 3);
    store<u64>(places, load<u64>(places) | (u64(1) << u64(characters)));
  }
  let kept = 0;
  for (let from = 0; from < count; from += STAGE) {
    const size = min(STAGE, count - from);
    const some = ordinals + (from << 2);
    for (let i = 0; i < size << 2; i += 4)
      store<u32>(BLOCKS + i, placeOfBlock(file, index, termCount, load<u32>(some + i) / TERMS_PER_BLOCK));
    for (let i = 0; i < size << 2; i += 4) {
      const block = file.at(load<u32>(BLOCKS + i));
      store<u8>(SINK, load<u8>(block) | load<u8>(block, 64));
    }
    for (let i = 0; i < size << 2; i += 4) {
      const ordinal = load<u32>(some + i);
      const block = load<u32>(BLOCKS + i);
      store<u32>(ordinals + (kept << 2), ordinal);
      kept += i32(block === 0 || leastEdits(file.at(block), ordinal % TERMS_PER_BLOCK, characters) <= edits);
    }
  }
  return kept;
}

function leastEdits(block: usize, place: i32, wordCharacters: i32): i32 {
  const end = TERM + readTerm(block + 1 + (load<u8>(block) >> 7), place, TERM);
  let unmatched = ~u64(0);
  let characters = 0;
  for (next = TERM; next < end; characters++) {
    const matches = unmatched & load<u64>(PLACES + (inline.always(nextClass(end)) << 3));
    unmatched = (unmatched + matches) | (unmatched - matches);
  }
  return max(characters, wordCharacters) - i32(popcnt(~unmatched));
}
