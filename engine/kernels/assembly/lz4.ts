// The LZ4 block format. Both directions copy 16 bytes at a time, and so need that much slack after their buffers.
import { LZ4_HASH_BITS } from '../layout';

const MIN_MATCH = 4;

function copyWildly(from: usize, to: usize, length: i32): void {
  let at = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    at += 16;
  } while (at < length);
}

/**
 * Notes in `recent` that five such bytes were last seen at `at`, and returns how far back they may have been before.
 * It keeps the low 16 bits of an address, which are all that a distance has.
 */
function remember(recent: usize, at: usize): usize {
  const slot = recent + (u32(((load<u64>(at) << 24) * 889523592379) >> u64(64 - LZ4_HASH_BITS)) << 1);
  const distance = (at - load<u16>(slot)) & 0xffff;
  store<u16>(slot, u16(at));
  return distance;
}

/** Up to 16. */
function sameBytes(at: usize, distance: usize): i32 {
  return ctz(~i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(at - distance))));
}

/** Writes what a token's four bits could not hold of a length. */
function writeExcess(out: usize, length: i32): usize {
  if (length < 15) return out;
  for (length -= 15; length >= 255; length -= 255) store<u8>(out++, 255);
  store<u8>(out, length);
  return out + 1;
}

function writeLiterals(out: usize, from: usize, length: i32, matchLength: i32): usize {
  store<u8>(out, (min(length, 15) << 4) | min(matchLength, 15));
  out = inline.always(writeExcess(out + 1, length));
  inline.always(copyWildly(from, out, length));
  return out + length;
}

/** Fills `recent` for `compress` with what the `length` bytes at `window` hold. */
export function prime(window: usize, length: i32, recent: usize): void {
  for (let at = window; at + 8 <= window + length; at++) remember(recent, at);
}

/**
 * Compresses `input`, whose matches may reach back to `window`, a multiple of 64 KB. `recent` has zeros, or what `prime`
 * made of the bytes between the two. Returns the compressed size, at most `length + length / 255 + 16`.
 */
export function compress(window: usize, input: usize, length: i32, recent: usize, output: usize): i32 {
  const end = input + length;
  let out = output;
  let literals = input;
  // The format wants no match to start in the last 12 bytes, nor to reach into the last 5.
  for (let at = input; at + 13 < end; ) {
    let distance = inline.always(remember(recent, at));
    if (load<u32>(at - distance) !== load<u32>(at) || distance === 0) {
      at += 1 + ((at - literals) >> 6);
      continue;
    }
    // A longer match often starts one byte on.
    const later = inline.always(remember(recent, at + 1));
    let same = inline.always(sameBytes(at, distance));
    const laterSame = select(inline.always(sameBytes(at + 1, later)), 0, later !== 0);
    at += usize(laterSame > same);
    distance = select(later, distance, laterSame > same);
    same = max(same, laterSame);
    let stop = at + same;
    for (; same === 16 && stop < end; stop += same) same = sameBytes(stop, distance);
    stop = min(stop, end - 5);
    while (load<u8>(at - 1) === load<u8>(at - 1 - distance) && at > literals && at - distance > window) at--;
    const excess = i32(stop - at) - MIN_MATCH;
    out = inline.always(writeLiterals(out, literals, i32(at - literals), excess));
    store<u16>(out, u16(distance));
    out = inline.always(writeExcess(out + 2, excess));
    inline.always(remember(recent, stop - 2));
    at = literals = stop;
  }
  return i32(writeLiterals(out, literals, i32(end - literals), 0) - output);
}

/** Decodes at least the first `wanted` bytes of a block whose checksum has been verified. */
export function decompress(input: usize, output: usize, wanted: i32): void {
  for (const end = output + wanted; output < end; ) {
    const token = i32(load<u8>(input++));
    let length = token >> 4;
    if (length === 15) for (let more = 255; more === 255; length += more) more = load<u8>(input++);
    inline.always(copyWildly(input, output, length));
    input += length;
    output += length;
    if (output >= end) return;

    const distance = i32(load<u16>(input));
    input += 2;
    length = (token & 15) + MIN_MATCH;
    if (length === 19) for (let more = 255; more === 255; length += more) more = load<u8>(input++);
    if (distance >= 16) inline.always(copyWildly(output - distance, output, length));
    else for (let i = 0; i < length; i++) store<u8>(output + i, load<u8>(output + i - distance));
    output += length;
  }
}
