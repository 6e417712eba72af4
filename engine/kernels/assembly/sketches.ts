import { END, SKETCH_LETTERS } from '../layout';
import { PagedFile } from './PagedFile';

const LETTERS = (1 << SKETCH_LETTERS) - 1;
/** Sketches to read through one pointer. */
const RUN = 64;

const SETTLED = memory.data(4, 4);

/** A value in every lane. V8 would work a plain splat out again in each turn of a loop, but it leaves a load alone. */
function settled(value: i32): v128 {
  store<i32>(SETTLED, value);
  return v128.load32_splat(SETTLED);
}

/** Clears the lowest set bit of each lane in which `where` is set. */
function lessOne(bits: v128, where: v128): v128 {
  return v128.and(bits, i32x4.add(bits, where));
}

/**
 * Lists the ordinals from `from` up to `to` whose terms may be within `edits`, at most 2, of a word. An edit brings
 * in at most one letter and takes out at most one, and an edit spent on the length does only one of the two.
 */
export function nearSketches(file: PagedFile, at: u32, from: i32, to: i32, word: i32, edits: i32, out: usize): i32 {
  const length = word >>> SKETCH_LETTERS;
  const letters = settled(word & LETTERS);
  const others = settled(~word & LETTERS);
  // A letter may be lost for each edit by which the term is shorter than the longest, and gained likewise.
  const mayLoseOne = settled(edits > 0 ? length + edits : 0);
  const mayLoseTwo = settled(edits > 1 ? length + edits - 1 : 0);
  const mayGainOne = settled(edits > 0 ? length - edits : END);
  const mayGainTwo = settled(edits > 1 ? length - edits + 1 : END);
  let found = 0;
  for (; from < to; from += RUN) {
    const run = file.at(at + (from << 2));
    let close: u64 = 0;
    for (let i = 0; i < RUN; i += 4) {
      const four = v128.load(run + (i << 2));
      const lengths = i32x4.shr_u(four, SKETCH_LETTERS);
      let lost = lessOne(v128.andnot(letters, four), i32x4.gt_s(mayLoseOne, lengths));
      lost = lessOne(lost, i32x4.gt_s(mayLoseTwo, lengths));
      let gained = lessOne(v128.and(others, four), i32x4.gt_s(lengths, mayGainOne));
      gained = lessOne(gained, i32x4.gt_s(lengths, mayGainTwo));
      close = (close >> 4) | (u64(i32x4.bitmask(i32x4.eq(v128.or(lost, gained), i32x4.splat(0)))) << 60);
    }
    for (; close !== 0; close &= close - 1) {
      const index = i32(ctz(close));
      const longer = (load<i32>(run + (index << 2)) >>> SKETCH_LETTERS) - length;
      store<i32>(out + (found << 2), from + index);
      found += i32(abs(longer) <= edits) & i32(from + index < to);
    }
  }
  return found;
}
