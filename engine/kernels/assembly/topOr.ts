import { listBits, setBit } from './bits';
import { Cursor } from './Cursor';
import { CANDIDATE_DOCS, CANDIDATE_SCORES, cursorAt, offerAll, probe, SPAN, takeFromBlock } from './candidates';

const SUMS = memory.data(SPAN << 3, 16);
const SEEN = memory.data(SPAN >> 3, 16);
/** Set while `SUMS` is in use, so that a read which throws cannot leave stale sums for the next search. */
let dirty = false;

/**
 * Offers the documents from `from` up to `to` that hold any of the terms and may score `floor`, by MaxScore: in each
 * span, the terms whose bounds cannot add up to the floor are only looked up in documents that the others propose.
 */
export function topOr(cursors: usize, total: i32, from: i32, to: i32, floor: f64): void {
  for (; from < to && floor < Infinity; from += SPAN) {
    const end = min(from + SPAN, to);
    const all = sortByBound(cursors, total, from, end);
    if (all < floor) continue;

    let essential = 0;
    let rest: f64 = 0;
    for (; essential < total - 1 && rest + cursorAt(cursors, essential).windowBound < floor; essential++) {
      rest += cursorAt(cursors, essential).windowBound;
    }
    let count =
      essential === total - 1
        ? take(cursorAt(cursors, essential), from, end, floor - rest)
        : takeSums(cursors, essential, total, from, end, floor - all, floor - rest);
    for (let i = essential - 1; i >= 0 && count > 0; i--) {
      const cursor = cursorAt(cursors, i);
      rest -= cursor.windowBound;
      if (cursor.windowBound > 0) count = probe(cursor, count, false, floor - rest);
    }
    floor = offerAll(count, floor);
  }
}

/** Bounds each term in the span, orders them by rising bound, and returns the sum. */
function sortByBound(cursors: usize, total: i32, from: i32, end: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < total; i++) {
    const cursor = cursorAt(cursors, i);
    cursor.windowBound = max(f64(cursor.bound(from, end)), 0);
    sum += cursor.windowBound;
    let place = i;
    for (; place > 0 && cursorAt(cursors, place - 1).windowBound > cursor.windowBound; place--) {
      store<Cursor>(cursors + (place << 2), cursorAt(cursors, place - 1));
    }
    store<Cursor>(cursors + (place << 2), cursor);
  }
  return sum;
}

function take(cursor: Cursor, from: i32, end: i32, need: f64): i32 {
  let count = 0;
  for (; from < end && cursor.skipBelow(from, end, need); from = cursor.last + 1) {
    count = takeFromBlock(cursor, from, end, need, count);
  }
  return count;
}

/** Makes candidates of the documents whose essential terms sum to `need`. `slack` is the floor less all bounds. */
function takeSums(cursors: usize, essential: i32, total: i32, from: i32, end: i32, slack: f64, need: f64): i32 {
  if (dirty) memory.fill(SUMS, 0, SPAN << 3);
  dirty = true;
  for (let at = 0; at < SPAN >> 3; at += 16) v128.store(SEEN + at, i32x4.splat(0));
  for (let term = essential; term < total; term++) {
    const cursor = cursorAt(cursors, term);
    for (let i = 0, count = take(cursor, from, end, slack + cursor.windowBound); i < count; i++) {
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
    store<i32>(CANDIDATE_DOCS + (kept << 2), from + slot);
    store<f64>(CANDIDATE_SCORES + (kept << 3), sum);
    kept += i32(sum >= need);
  }
  dirty = false;
  return kept;
}
