// The documents that may still reach the top, with their scores so far. The top-N kernels fill this list from the
// terms that lead, then narrow it by the others.
import { BLOCK_SIZE } from '../layout';
import { BlockPostings, SCORES_READY } from './BlockPostings';
import { findInBlock, HIT_INDEXES, HIT_PLACES, hitCount } from './hits';
import { offer } from './host';
import { greaterThan } from './packing';

/** The most candidates at a time. */
export const SPAN = 4096;
export const CANDIDATE_DOCS = memory.data((SPAN + BLOCK_SIZE) << 2, 16);
export const CANDIDATE_SCORES = memory.data((SPAN + BLOCK_SIZE) << 3, 16);

export function postingsAt(lists: usize, index: i32): BlockPostings {
  return load<BlockPostings>(lists + (index << 2));
}

/** Orders terms by rising `windowBound`. */
export function sortByBound(lists: usize, total: i32): void {
  for (let i = 1; i < total; i++) {
    const postings = postingsAt(lists, i);
    let place = i;
    for (; place > 0 && postingsAt(lists, place - 1).windowBound > postings.windowBound; place--) {
      store<BlockPostings>(lists + (place << 2), postingsAt(lists, place - 1));
    }
    store<BlockPostings>(lists + (place << 2), postings);
  }
}

/** Appends a document if it scores `need`, without a branch, and returns the new count. */
export function keep(count: i32, doc: i32, score: f64, need: f64): i32 {
  store<i32>(CANDIDATE_DOCS + (count << 2), doc);
  store<f64>(CANDIDATE_SCORES + (count << 3), score);
  return count + i32(score >= need);
}

/** Scoring this many documents one by one costs about what a whole block does. */
const FEW = 32;
const FEW_DOCS = memory.data(FEW << 2, 16);
const FEW_FREQUENCIES = memory.data(FEW << 2, 16);

/**
 * Appends the current block's documents from `from` up to `to` that score `need`, and returns the new count. Once the
 * floor is high, most are turned away by their frequency alone, before their numbers or their lengths are read.
 */
export function takeFromBlock(postings: BlockPostings, from: i32, to: i32, need: f64, count: i32): i32 {
  const hopeless = postings.ready & SCORES_READY ? 0 : postings.hopelessFrequency(need);
  if (hopeless === 0) return takeByScore(postings, from, to, need, count);
  postings.needFrequencies();
  let low = greaterThan(postings.frequencies, hopeless);
  let high = greaterThan(postings.frequencies + 256, hopeless);
  if (popcnt(low) + popcnt(high) > u64(FEW)) return takeByScore(postings, from, to, need, count);

  const isBitset = postings.isBitset;
  if (isBitset) postings.needRanks();
  else postings.needDocs();
  const first = postings.indexFrom(from);
  const end = postings.indexFrom(to);
  low &= lowBits(end) & ~lowBits(first);
  high &= lowBits(end - 64) & ~lowBits(first - 64);
  const words = isBitset ? postings.words : 0;
  // The lengths are read afterwards, since reading another page would end the life of `words`.
  let taken = 0;
  for (; (low | high) !== 0; taken += 4) {
    const inHigh = u64(low === 0);
    const index = i32(ctz(low) + (ctz(high) & -inHigh));
    high &= high - inHigh;
    low &= low - 1;
    store<i32>(FEW_FREQUENCIES + taken, load<i32>(postings.frequencies + (index << 2)));
    store<i32>(FEW_DOCS + taken, isBitset ? postings.select(words, index) : load<i32>(postings.docs + (index << 2)));
  }
  for (let at = 0; at < taken; at += 4) {
    const doc = load<i32>(FEW_DOCS + at);
    count = keep(count, doc, f64(postings.score(doc, load<i32>(FEW_FREQUENCIES + at))), need);
  }
  return count;
}

/** A word with its `count` lowest bits set: none if that is below 1, and all if it is above 63. */
function lowBits(count: i32): u64 {
  return (~(~u64(0) << u64(count)) & -u64(count > 0)) | -u64(count > 63);
}

function takeByScore(postings: BlockPostings, from: i32, to: i32, need: f64, count: i32): i32 {
  postings.needScores();
  const first = postings.indexFrom(from);
  const end = postings.indexFrom(to);
  // Scores are never negative, and so order as their bits do.
  const tooLow = need > 0 ? reinterpret<i32>(f32(need)) - 1 : -1;
  for (let half = first & 64; half < end; half += 64) {
    const scores = postings.scores + (half << 2);
    let passing = greaterThan(scores, tooLow) & lowBits(end - half) & ~lowBits(first - half);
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
  for (let next = 0; next < count; ) {
    next = findInBlock(postings, CANDIDATE_DOCS, next, count);
    for (let at = 0, end = hitCount << 2; at < end; at += 4) {
      const place = load<i32>(HIT_PLACES + at);
      const doc = load<i32>(CANDIDATE_DOCS + (place << 2));
      const own = postings.score(doc, postings.frequency(load<i32>(HIT_INDEXES + at)));
      const score = load<f64>(CANDIDATE_SCORES + (place << 3)) + f64(own);
      if (required) kept = keep(kept, doc, score, need);
      else store<f64>(CANDIDATE_SCORES + (place << 3), score);
    }
  }
  return required ? kept : keepReaching(count, need);
}

/** Keeps the candidates that have `need`, and returns how many. */
export function keepReaching(count: i32, need: f64): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    kept = keep(kept, load<i32>(CANDIDATE_DOCS + (i << 2)), load<f64>(CANDIDATE_SCORES + (i << 3)), need);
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
