import { BlockPostings } from './BlockPostings';
import { listBits, setBit } from './bits';
import {
  CANDIDATE_DOCS,
  CANDIDATE_SCORES,
  keep,
  offerAll,
  postingsAt,
  probe,
  SPAN,
  sortByBound,
  takeFromBlock,
} from './candidates';

const SUMS = memory.data(SPAN << 3, 16);
const SEEN = memory.data(SPAN >> 3, 16);
/** Set while `SUMS` is in use, so that a read which throws cannot leave stale sums for the next search. */
let dirty = false;

/**
 * Offers the documents from `from` up to `to` that hold any of the terms and may score `floor`, by MaxScore: in each
 * span, the terms whose bounds cannot add up to the floor are only looked up in documents that the others propose.
 */
export function topOr(lists: usize, total: i32, from: i32, to: i32, floor: f64): void {
  for (; from < to && floor < Infinity; from += SPAN) {
    const end = min(from + SPAN, to);
    const all = boundEach(lists, total, from, end);
    if (all < floor) continue;
    sortByBound(lists, total);

    let essential = 0;
    let rest: f64 = 0;
    for (; essential < total - 1 && rest + postingsAt(lists, essential).windowBound < floor; essential++) {
      rest += postingsAt(lists, essential).windowBound;
    }
    let count =
      essential === total - 1
        ? take(postingsAt(lists, essential), from, end, floor - rest)
        : takeSums(lists, essential, total, from, end, floor - all, floor - rest);
    for (let i = essential - 1; i >= 0 && count > 0; i--) {
      const postings = postingsAt(lists, i);
      rest -= postings.windowBound;
      if (postings.windowBound > 0) count = probe(postings, count, false, floor - rest);
    }
    floor = offerAll(count, floor);
  }
}

/** Bounds each term in the span, and returns the sum. */
function boundEach(lists: usize, total: i32, from: i32, end: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < total; i++) {
    const postings = postingsAt(lists, i);
    postings.windowBound = max(f64(postings.bound(from, end)), 0);
    sum += postings.windowBound;
  }
  return sum;
}

function take(postings: BlockPostings, from: i32, end: i32, need: f64): i32 {
  let count = 0;
  for (; from < end && postings.skipBelow(from, end, need); from = postings.last + 1) {
    count = takeFromBlock(postings, from, end, need, count);
  }
  return count;
}

/** Makes candidates of the documents whose essential terms sum to `need`. `slack` is the floor less all bounds. */
function takeSums(lists: usize, essential: i32, total: i32, from: i32, end: i32, slack: f64, need: f64): i32 {
  if (dirty) memory.fill(SUMS, 0, SPAN << 3);
  dirty = true;
  for (let at = 0; at < SPAN >> 3; at += 16) v128.store(SEEN + at, i32x4.splat(0));
  for (let term = essential; term < total; term++) {
    const postings = postingsAt(lists, term);
    for (let i = 0, count = take(postings, from, end, slack + postings.windowBound); i < count; i++) {
      const slot = load<i32>(CANDIDATE_DOCS + (i << 2)) - from;
      store<f64>(SUMS + (slot << 3), load<f64>(SUMS + (slot << 3)) + load<f64>(CANDIDATE_SCORES + (i << 3)));
      setBit(SEEN, slot);
    }
  }
  let kept = 0;
  for (let i = 0, count = listBits(SEEN, SPAN >> 6, 0, CANDIDATE_DOCS); i < count; i++) {
    const slot = load<i32>(CANDIDATE_DOCS + (i << 2));
    const sum = load<f64>(SUMS + (slot << 3));
    store<f64>(SUMS + (slot << 3), 0);
    kept = keep(kept, from + slot, sum, need);
  }
  dirty = false;
  return kept;
}
