// `or` over terms whose documents lie far apart. Nearly all of the spans of `topOr` would be empty, so here a span is as
// long as a block of postings, and the terms' documents are merged as lists.
import { BLOCK_SIZE, END, MAX_RARE_TERMS } from '../layout';
import { BlockPostings } from './BlockPostings';
import {
  CANDIDATE_DOCS,
  CANDIDATE_SCORES,
  keepReaching,
  offerAll,
  postingsAt,
  probe,
  sortByBound,
  takeFromBlock,
} from './candidates';

const MERGED_DOCS = memory.data((MAX_RARE_TERMS * BLOCK_SIZE) << 2, 16);
const MERGED_SCORES = memory.data((MAX_RARE_TERMS * BLOCK_SIZE) << 3, 16);

export function postingsCount(postings: BlockPostings): i32 {
  return postings.count;
}

/** Bounds all of a term's scores. */
export function ceilingOf(postings: BlockPostings): f64 {
  return f64(postings.skips === 0 ? postings.shortBound : postings.weight);
}

/**
 * Offers what `topOr` would, of up to `MAX_RARE_TERMS` terms. The terms whose ceilings cannot add up to the floor are only
 * looked up, and it is the quicker of the two if all the common ones are among those.
 */
export function topRareOr(lists: usize, total: i32, from: i32, to: i32, floor: f64): void {
  for (let i = 0; i < total; i++) postingsAt(lists, i).windowBound = ceilingOf(postingsAt(lists, i));
  sortByBound(lists, total);
  let essential = 0;
  let rest: f64 = 0;
  for (let end = from; from < to && floor < Infinity; from = end) {
    for (; essential < total && rest + ceilingOf(postingsAt(lists, essential)) < floor; essential++) {
      rest += ceilingOf(postingsAt(lists, essential));
    }
    end = to;
    for (let i = essential; i < total; i++) {
      const postings = postingsAt(lists, i);
      postings.cover(from);
      if (from <= postings.last) end = min(end, postings.last + 1);
    }
    let all = rest;
    for (let i = essential; i < total; i++) {
      const postings = postingsAt(lists, i);
      postings.windowBound = max(f64(postings.bound(from, end)), 0);
      all += postings.windowBound;
    }
    if (all < floor) continue;

    let count = 0;
    for (let i = essential; i < total; i++) {
      const postings = postingsAt(lists, i);
      if (from > postings.last) continue;
      const taken = takeFromBlock(postings, from, end, floor - all + postings.windowBound, count);
      count = count > 0 && taken > count ? merge(count, taken) : taken;
    }
    let unread = rest;
    for (let i = essential - 1; i >= 0 && count > 0; i--) {
      count = keepReaching(count, floor - unread);
      unread -= ceilingOf(postingsAt(lists, i));
      count = probe(postingsAt(lists, i), count, false, floor - unread);
    }
    floor = offerAll(count, floor);
  }
}

/** Makes one run of the candidates before `middle` and those from there on, summing a document's scores. Returns its length. */
function merge(middle: i32, count: i32): i32 {
  let merged = 0;
  for (let a = 0, b = middle; a < middle || b < count; merged++) {
    const docA = select(load<i32>(CANDIDATE_DOCS + (a << 2)), END, a < middle);
    const docB = select(load<i32>(CANDIDATE_DOCS + (b << 2)), END, b < count);
    // Which comes next cannot be foreseen, so the scores are chosen by masks.
    const scoreA = reinterpret<f64>(load<i64>(CANDIDATE_SCORES + (a << 3)) & -i64(docA <= docB));
    const scoreB = reinterpret<f64>(load<i64>(CANDIDATE_SCORES + (b << 3)) & -i64(docB <= docA));
    store<i32>(MERGED_DOCS + (merged << 2), min(docA, docB));
    store<f64>(MERGED_SCORES + (merged << 3), scoreA + scoreB);
    a += i32(docA <= docB);
    b += i32(docB <= docA);
  }
  memory.copy(CANDIDATE_DOCS, MERGED_DOCS, merged << 2);
  memory.copy(CANDIDATE_SCORES, MERGED_SCORES, merged << 3);
  return merged;
}
