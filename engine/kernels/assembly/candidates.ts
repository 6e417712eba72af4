// The documents that may still reach the top, with their scores so far. The top-N kernels fill this list from the
// terms that lead, then narrow it by the others.
import { BLOCK_SIZE } from '../layout';
import { BlockPostings } from './BlockPostings';
import { offer } from './host';

/** The most candidates at a time. */
export const SPAN = 4096;
export const CANDIDATE_DOCS = memory.data((SPAN + BLOCK_SIZE) << 2, 16);
export const CANDIDATE_SCORES = memory.data((SPAN + BLOCK_SIZE) << 3, 16);

export function postingsAt(lists: usize, index: i32): BlockPostings {
  return load<BlockPostings>(lists + (index << 2));
}

/** Appends the current block's documents from `from` up to `to` that score `need`, and returns the new count. */
export function takeFromBlock(postings: BlockPostings, from: i32, to: i32, need: f64, count: i32): i32 {
  postings.needScores();
  const first = postings.indexFrom(from);
  const end = postings.indexFrom(to);
  const needs = f32x4.splat(f32(need));
  for (let half = first & 64; half < end && first < end; half += 64) {
    const scores = postings.scores + (half << 2);
    let passing: u64 = 0;
    for (let i = 0; i < 64; i += 4)
      passing |= u64(i32x4.bitmask(f32x4.ge(v128.load(scores + (i << 2)), needs))) << u64(i);
    if (first > half) passing &= ~u64(0) << u64(first);
    if (end < half + 64) passing &= ~(~u64(0) << u64(end));
    for (; passing !== 0; passing &= passing - 1, count++) {
      const at = i32(ctz(passing)) << 2;
      store<i32>(CANDIDATE_DOCS + (count << 2), load<i32>(postings.docs + (half << 2) + at));
      store<f64>(CANDIDATE_SCORES + (count << 3), f64(load<f32>(scores + at)));
    }
  }
  return count;
}

/** Adds a term's scores to the candidates, and keeps those that then have `need`. Returns how many. */
export function probe(postings: BlockPostings, count: i32, required: bool, need: f64): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const doc = load<i32>(CANDIDATE_DOCS + (i << 2));
    let score = load<f64>(CANDIDATE_SCORES + (i << 3));
    const index = postings.locate(doc);
    if (index >= 0) score += f64(postings.score(doc, postings.frequency(index)));
    else if (required) continue;
    store<i32>(CANDIDATE_DOCS + (kept << 2), doc);
    store<f64>(CANDIDATE_SCORES + (kept << 3), score);
    kept += i32(score >= need);
  }
  return kept;
}

/** Offers each candidate that reaches the floor, which rises as it goes. */
export function offerAll(count: i32, floor: f64): f64 {
  for (let i = 0; i < count; i++) {
    const score = load<f64>(CANDIDATE_SCORES + (i << 3));
    if (score >= floor) floor = offer(load<i32>(CANDIDATE_DOCS + (i << 2)), score);
  }
  return floor;
}
