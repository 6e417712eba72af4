// The LZ4 block format. Both directions copy 16 bytes at a time, and so need that much slack after their buffers.
const HASH_BITS = 14;
const RECENT = memory.data(4 << HASH_BITS, 16);
const MIN_MATCH = 4;

function copyWildly(from: usize, to: usize, length: i32): void {
  let at = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    at += 16;
  } while (at < length);
}

function slotOf(at: usize): usize {
  return RECENT + (u32(((load<u64>(at) << 24) * 889523592379) >> u64(64 - HASH_BITS)) << 2);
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
  out = writeExcess(out + 1, length);
  copyWildly(from, out, length);
  return out + length;
}

/** Returns the compressed size, at most `length + length / 255 + 16`. */
export function compress(input: usize, length: i32, output: usize): i32 {
  memory.fill(RECENT, 0, 4 << HASH_BITS);
  const end = input + length;
  let out = output;
  let literals = input;
  // The format wants no match to start in the last 12 bytes, nor to reach into the last 5.
  for (let at = input; at + 12 < end; ) {
    const slot = slotOf(at);
    let match = load<usize>(slot);
    store<usize>(slot, at);
    if (at - match > 65535 || load<u32>(match) !== load<u32>(at)) {
      at += 1 + ((at - literals) >> 6);
      continue;
    }
    let stop = at + MIN_MATCH;
    const distance = at - match;
    for (let same = 8; same === 8 && stop < end; stop += same) {
      same = i32(ctz(load<u64>(stop) ^ load<u64>(stop - distance))) >> 3;
    }
    stop = min(stop, end - 5);
    for (; at > literals && match > input && load<u8>(at - 1) === load<u8>(match - 1); at--) match--;
    const excess = i32(stop - at) - MIN_MATCH;
    out = writeLiterals(out, literals, i32(at - literals), excess);
    store<u16>(out, u16(distance));
    out = writeExcess(out + 2, excess);
    store<usize>(slotOf(stop - 2), stop - 2);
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
    copyWildly(input, output, length);
    input += length;
    output += length;
    if (output >= end) return;

    const distance = i32(load<u16>(input));
    input += 2;
    length = (token & 15) + MIN_MATCH;
    if (length === 19) for (let more = 255; more === 255; length += more) more = load<u8>(input++);
    if (distance >= 16) copyWildly(output - distance, output, length);
    else for (let i = 0; i < length; i++) store<u8>(output + i, load<u8>(output + i - distance));
    output += length;
  }
}
