// Writing packed blocks, and the blocks of long posting lists.
import { ANY_FREQUENCY, BITSET, BLOCK_SIZE, MAX_IMPACTS } from '../layout';

/** A block is a bitset when it spans at most this many ids for each document. */
const BITSET_SPREAD = 32;
const NO_NORM = 256;

const PACKING = memory.data(BLOCK_SIZE << 2, 16);
/** By frequency: how far the least norm is below `NO_NORM`. Zeros between blocks. */
const LEAST_NORMS = memory.data((ANY_FREQUENCY + 1) << 2, 16);
/** Two bytes each: a frequency and a norm. */
const PAIRS = memory.data(ANY_FREQUENCY << 1, 16);

/** Packs the first `size` of 128 values, as `unpack` reads them, and returns their width. It zeroes the others. */
export function pack(values: usize, size: i32, to: usize): i32 {
  if (size < BLOCK_SIZE) memory.fill(values + (size << 2), 0, (BLOCK_SIZE - size) << 2);
  let all = i32x4.splat(0);
  for (let row = 0; row < BLOCK_SIZE << 2; row += 16) all = v128.or(all, v128.load(values + row));
  const halves = i64x2.extract_lane(all, 0) | i64x2.extract_lane(all, 1);
  const bits = 32 - clz(i32(halves | (halves >> 32)));
  let word = i32x4.splat(0);
  for (let row = 0, used = 0; row < BLOCK_SIZE << 2; row += 16) {
    const four = v128.load(values + row);
    word = v128.or(word, i32x4.shl(four, used));
    used += bits;
    if (used < 32) continue;
    v128.store(to, word);
    to += 16;
    used -= 32;
    word = i32x4.shr_u(four, bits - used);
  }
  return bits;
}

/**
 * Writes a block's frequencies and documents, of which none is before `first`, and returns how many bytes they take.
 * Sets their widths and the impacts in the skip entry. `norms` has that of each document, or is 0 for a keyword.
 */
export function encodeBlock(
  docs: usize,
  frequencies: usize,
  norms: usize,
  size: i32,
  first: i32,
  entry: usize,
  to: usize,
): i32 {
  store<u8>(entry, 0, 15);
  v128.store(entry, i32x4.splat(0), 16);
  let frequencyBits = 0;
  if (norms !== 0) {
    for (let at = 0; at < size << 2; at += 16) {
      v128.store(PACKING + at, i32x4.sub(v128.load(frequencies + at), i32x4.splat(1)));
    }
    frequencyBits = pack(PACKING, size, to);
    writeImpacts(frequencies, norms, size, entry);
  }
  store<u8>(entry, frequencyBits, 13);
  const start = frequencyBits << 4;
  const last = load<i32>(docs + ((size - 1) << 2));
  if (last - first < size * BITSET_SPREAD) {
    store<u8>(entry, BITSET, 12);
    return start + writeBitset(docs, size, first & ~63, last, to + start);
  }
  store<i32>(PACKING, load<i32>(docs) - first);
  for (let at = 4; at < size << 2; at += 4)
    store<i32>(PACKING + at, load<i32>(docs + at) - load<i32>(docs + at - 4) - 1);
  const docBits = pack(PACKING, size, to + start);
  store<u8>(entry, docBits, 12);
  return start + (docBits << 4);
}

/** Whole 64-bit words of the segment's own numbering, so that they combine with a window without shifting. */
function writeBitset(docs: usize, size: i32, origin: i32, last: i32, to: usize): i32 {
  const length = (((last - origin) >> 6) + 1) << 3;
  for (let at = 0; at < length; at += 16) v128.store(to + at, i32x4.splat(0));
  for (let at = 0; at < size << 2; at += 4) {
    const bit = load<i32>(docs + at) - origin;
    store<u8>(to + (bit >> 3), i32(load<u8>(to + (bit >> 3))) | (i32(1) << (bit & 7)));
  }
  return length;
}

/**
 * Writes the (frequency, norm) pairs that bound a block, most frequent first: those that no other beats on both.
 * Unlike a stored score, they hold for any statistics and any BM25 parameters.
 */
function writeImpacts(frequencies: usize, norms: usize, size: i32, entry: usize): void {
  let most = 0;
  for (let at = 0; at < size << 2; at += 4) {
    const frequency = min(load<i32>(frequencies + at), ANY_FREQUENCY);
    const slot = LEAST_NORMS + (frequency << 2);
    store<i32>(slot, max(load<i32>(slot), NO_NORM - load<i32>(norms + at)));
    most = max(most, frequency);
  }
  let count = 0;
  for (let frequency = most, best = NO_NORM; frequency > 0; frequency--) {
    const norm = NO_NORM - load<i32>(LEAST_NORMS + (frequency << 2));
    store<i32>(LEAST_NORMS + (frequency << 2), 0);
    store<u16>(PAIRS + (count << 1), frequency | (norm << 8));
    count += i32(norm < best);
    best = min(best, norm);
  }
  for (; count > MAX_IMPACTS; count--) joinClosestPairs(count);
  store<u8>(entry, count, 15);
  for (let at = 0; at < count << 1; at += 2) store<u16>(entry + at, load<u16>(PAIRS + at), 16);
}

function ratioToNext(pair: usize): f64 {
  return f64(load<u8>(pair)) / f64(load<u8>(pair, 2));
}

/** Replaces the two neighbours of most similar frequency by one pair that beats both. */
function joinClosestPairs(count: i32): void {
  const last = PAIRS + ((count - 1) << 1);
  let closest = PAIRS;
  for (let pair = PAIRS + 2; pair < last; pair += 2) if (ratioToNext(pair) < ratioToNext(closest)) closest = pair;
  memory.copy(closest + 1, closest + 3, last - closest - 1);
}
