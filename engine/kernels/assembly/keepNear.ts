// Ruling out misspellings by the order of their letters, which sketches know nothing of.
import { PAGE_OVERLAP, TERMS_PER_BLOCK } from '../layout';
import { PagedFile } from './PagedFile';
import { headerBytes, placeOfBlock, readTerm, SINK } from './termBlocks';

/** For each of 128 classes of character, its places in the word. */
const PLACES = memory.data(128 << 3, 16);
const TERM = memory.data(PAGE_OVERLAP + 16, 16);
/** So many blocks are fetched together, which lets their waits overlap. */
const STAGE = 32;
const BLOCKS = memory.data(STAGE << 2, 4);

let next: usize = 0;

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
  const end = TERM + readTerm(block + headerBytes(block), place, TERM);
  let unmatched = ~u64(0);
  let characters = 0;
  for (next = TERM; next < end; characters++) {
    const matches = unmatched & load<u64>(PLACES + (inline.always(nextClass(end)) << 3));
    unmatched = (unmatched + matches) | (unmatched - matches);
  }
  return max(characters, wordCharacters) - i32(popcnt(~unmatched));
}
