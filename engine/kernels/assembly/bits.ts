// Bitsets: of one window, unless a length is given.
import { WINDOW, WINDOW_BYTES } from '../layout';

export function hasBit(bits: usize, index: i32): bool {
  return bool((i32(load<u8>(bits + (index >> 3))) >> (index & 7)) & 1);
}

export function setBit(bits: usize, index: i32): void {
  store<u8>(bits + (index >> 3), i32(load<u8>(bits + (index >> 3))) | (i32(1) << (index & 7)));
}

/** Sets the bit in `into` if it is set in `among`. */
export function copyBit(among: usize, into: usize, index: i32): void {
  const at = index >> 3;
  store<u8>(into + at, i32(load<u8>(into + at)) | (i32(load<u8>(among + at)) & (i32(1) << (index & 7))));
}

/** Marks the documents of `among` that are in a list, all of which are in the window at `base`. */
export function markListed(docs: usize, count: i32, base: i32, among: usize, into: usize): void {
  for (let i = 0; i < count; i++) copyBit(among, into, load<i32>(docs + (i << 2)) - base);
}

/** The first set bit at or after `from`, which is in the window; or `WINDOW`. */
export function nextBit(bits: usize, from: i32): i32 {
  let at = (from >> 6) << 3;
  let word = load<u64>(bits + at) & (~u64(0) << u64(from));
  while (word === 0) {
    at += 8;
    if (at === WINDOW_BYTES) return WINDOW;
    word = load<u64>(bits + at);
  }
  return (at << 3) + i32(ctz(word));
}

/** For each byte, where its set bits are. */
const PLACES = memory.data(256 << 3);
for (let byte = 1; byte < 256; byte++) {
  store<u64>(PLACES + (byte << 3), (load<u64>(PLACES + ((byte & (byte - 1)) << 3)) << 8) | u64(ctz(byte)));
}

/** Where the set bit is that has `rank` others below it. It takes no branch. */
export function selectBit(word: u64, rank: i32): i32 {
  let at = i32(popcnt(u32(word)) <= u32(rank)) << 5;
  at += i32(i32(popcnt(word << u64(48 - at))) <= rank) << 4;
  at += i32(i32(popcnt(word << u64(56 - at))) <= rank) << 3;
  const byte = i32(word >> u64(at)) & 255;
  return at + i32(load<u8>(PLACES + (byte << 3) + rank + popcnt(byte) - i32(popcnt(word << u64(56 - at)))));
}

export function anyBit(bits: usize): bool {
  for (let at = 0; at < WINDOW_BYTES; at += 16) if (v128.any_true(v128.load(bits + at))) return true;
  return false;
}

export function clearBits(bits: usize): void {
  for (let at = 0; at < WINDOW_BYTES; at += 16) v128.store(bits + at, i32x4.splat(0));
}

/** Sets the bits from `from` up to `to`, and clears the rest. */
export function spanBits(bits: usize, from: i32, to: i32): void {
  clearBits(bits);
  if (from >= to) return;
  const first = bits + ((from >> 6) << 3);
  const last = bits + (((to - 1) >> 6) << 3);
  for (let at = first; at <= last; at += 8) store<i64>(at, -1);
  store<u64>(first, ~u64(0) << u64(from));
  store<u64>(last, load<u64>(last) & (~u64(0) >> u64(-to)));
}

/** `into |= a & b` */
export function addBoth(a: usize, b: usize, into: usize): void {
  for (let at = 0; at < WINDOW_BYTES; at += 16) {
    v128.store(into + at, v128.or(v128.load(into + at), v128.and(v128.load(a + at), v128.load(b + at))));
  }
}

/** `into |= a & ~b` */
export function addWithout(a: usize, b: usize, into: usize): void {
  for (let at = 0; at < WINDOW_BYTES; at += 16) {
    v128.store(into + at, v128.or(v128.load(into + at), v128.andnot(v128.load(a + at), v128.load(b + at))));
  }
}

/** `from &= ~bits` */
export function removeBits(bits: usize, from: usize): void {
  for (let at = 0; at < WINDOW_BYTES; at += 16) {
    v128.store(from + at, v128.andnot(v128.load(from + at), v128.load(bits + at)));
  }
}

export function countBits(bits: usize): i32 {
  let count: i64 = 0;
  for (let at = 0; at < WINDOW_BYTES; at += 16) count += popcnt(load<i64>(bits + at)) + popcnt(load<i64>(bits + at, 8));
  return i32(count);
}

/** The set bits among `words` of 64. */
export function countWords(bits: usize, words: i32): i32 {
  let count: i64 = 0;
  for (let i = 0; i < words; i++) count += popcnt(load<i64>(bits + (i << 3)));
  return i32(count);
}

/** Writes `base` plus the index of each set bit, and returns how many. It may scribble on four places more. */
export function listBits(bits: usize, words: i32, base: i32, docs: usize): i32 {
  let out = docs;
  for (const end = bits + (words << 3); bits < end; bits += 8, base += 64) {
    let word = load<u64>(bits);
    const next = out + (i32(popcnt(word)) << 2);
    // Four at a time, whether or not there are four: a branch for each bit is mostly mispredicted.
    for (; out < next; out += 16) {
      store<i32>(out, base + i32(ctz(word)));
      word &= word - 1;
      store<i32>(out, base + i32(ctz(word)), 4);
      word &= word - 1;
      store<i32>(out, base + i32(ctz(word)), 8);
      word &= word - 1;
      store<i32>(out, base + i32(ctz(word)), 12);
      word &= word - 1;
    }
    out = next;
  }
  return i32(out - docs) >> 2;
}
