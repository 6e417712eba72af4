// Finding the plain words of a text, 64 characters at a time.

function isIn(chars: v128, first: u8, count: u8): v128 {
  return i8x16.lt_u(i8x16.sub(chars, i8x16.splat(first)), i8x16.splat(count));
}

function is(chars: v128, code: u8): v128 {
  return i8x16.eq(chars, i8x16.splat(code));
}

function bitsOf(matches: v128, shift: i32): u64 {
  return u64(i8x16.bitmask(matches)) << u64(shift);
}

/**
 * Finds the runs of ASCII letters and digits in UTF-16 `text`, from the index `from`, and returns how many. It stops at a
 * run longer than `longest`, and at a character that may join, lengthen or follow a word: one past ASCII, with which the
 * text must end, any of + # ', or a full stop without a space after it.
 *
 * `lower` gets each character as a byte, in lower case. `bounds` gets the start and the end of each run, and then the
 * index up to which the text is done with.
 */
export function plainWords(text: usize, from: i32, longest: i32, lower: usize, bounds: usize): i32 {
  const widest = i16x8.splat(255);
  let out = bounds;
  let stop = -1;
  for (let base = from, before: u64 = 0; stop < 0; base += 64) {
    let plain: u64 = 0;
    let unsure: u64 = 0;
    let stops: u64 = 0;
    let spaces: u64 = 0;
    for (let i = 0; i < 64; i += 16) {
      const at = text + ((base + i) << 1);
      const chars = i8x16.narrow_i16x8_u(i16x8.min_u(v128.load(at), widest), i16x8.min_u(v128.load(at, 16), widest));
      const folded = v128.or(chars, i8x16.splat(0x20));
      v128.store(lower + base + i, folded);
      plain |= bitsOf(v128.or(isIn(folded, 0x61, 26), isIn(chars, 0x30, 10)), i);
      unsure |= bitsOf(v128.or(v128.or(chars, is(chars, 0x2b)), v128.or(is(chars, 0x23), is(chars, 0x27))), i);
      stops |= bitsOf(is(chars, 0x2e), i);
      spaces |= bitsOf(isIn(chars, 0, 0x21), i);
    }
    unsure |= stops & ~(spaces >> 1);
    let edges = plain ^ ((plain << 1) | before);
    before = plain >> 63;
    if (unsure !== 0) {
      stop = base + i32(ctz(unsure));
      edges &= (unsure - 1) & ~unsure;
    }
    for (; edges !== 0; edges &= edges - 1, out += 4) store<i32>(out, base + i32(ctz(edges)));
  }
  // A run that has no end yet is left with its start in this place.
  store<i32>(out, stop);
  const count = i32(out - bounds) >> 3;
  for (let i = 0; i < count; i++) {
    if (load<i32>(bounds + (i << 3), 4) - load<i32>(bounds + (i << 3)) > longest) return i;
  }
  return count;
}
