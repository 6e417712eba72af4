import { SKETCH_LETTERS } from '../layout';
import { PagedFile } from './PagedFile';

const LETTERS = (1 << SKETCH_LETTERS) - 1;
/** Sketches to read through one pointer. */
const RUN = 256;

/** Clears the lowest set bit of each lane. */
function lessOne(bits: v128): v128 {
  return v128.and(bits, i32x4.add(bits, i32x4.splat(-1)));
}

/**
 * Lists the ordinals from `from` up to `to` whose terms may be within `edits`, at most 2, of a word. An edit brings
 * in at most one letter and takes out at most one, and an edit spent on the length does only one of the two.
 */
export function nearSketches(file: PagedFile, at: u32, from: i32, to: i32, word: i32, edits: i32, out: usize): i32 {
  const letters = i32x4.splat(word & LETTERS);
  const others = i32x4.splat(~word & LETTERS);
  let found = 0;
  for (; from < to; from += RUN) {
    const run = file.at(at + (from << 2));
    for (let i = 0, size = min(RUN, to - from); i < size; i += 4) {
      const four = v128.load(run + (i << 2));
      const excess = v128.or(lessOne(lessOne(v128.andnot(letters, four))), lessOne(lessOne(v128.and(others, four))));
      for (let close = i32x4.bitmask(i32x4.eq(excess, i32x4.splat(0))); close !== 0; close &= close - 1) {
        const index = i + ctz(close);
        const term = load<i32>(run + (index << 2));
        const longer = (term >>> SKETCH_LETTERS) - (word >>> SKETCH_LETTERS);
        const lost = popcnt(word & ~term & LETTERS) + max(longer, 0);
        const gained = popcnt(term & ~word & LETTERS) + max(-longer, 0);
        store<i32>(out + (found << 2), from + index);
        found += i32(max(lost, gained) <= edits) & i32(index < size);
      }
    }
  }
  return found;
}
