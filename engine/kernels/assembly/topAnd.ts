import { offerAll, postingsAt, probe, takeFromBlock } from './candidates';

/** Offers the documents from `from` up to `to` that hold a term and may score `floor`. */
export function topTerm(lists: usize, from: i32, to: i32, floor: f64): void {
  const postings = postingsAt(lists, 0);
  while (from < to && postings.skipBelow(from, to, floor)) {
    const next = postings.last + 1;
    floor = offerAll(takeFromBlock(postings, from, to, floor, 0), floor);
    from = next;
  }
}

/**
 * Offers the documents that hold the first `required` terms and, with the optional ones after them, may score
 * `floor`. The first term, which should be the rarest, leads a block at a time.
 */
export function topAnd(lists: usize, required: i32, total: i32, from: i32, to: i32, floor: f64): void {
  const lead = postingsAt(lists, 0);
  for (let end = from; from < to && floor < Infinity; from = end) {
    lead.cover(from);
    if (from > lead.last) return;
    end = min(lead.last + 1, to);

    let rest: f64 = 0;
    for (let i = 1; i < total; i++) {
      const postings = postingsAt(lists, i);
      // Reading the bounds of a term much commoner than the lead costs more than it saves.
      const bound = postings.count >> 4 > lead.count ? postings.weight : postings.bound(from, end);
      postings.windowBound = max(f64(bound), 0);
      rest += bound < 0 && i < required ? -Infinity : postings.windowBound;
    }
    if (rest < 0 || !lead.skipBelow(from, end, floor - rest)) continue;

    let count = takeFromBlock(lead, from, end, floor - rest, 0);
    for (let i = 1; i < total && count > 0; i++) {
      const postings = postingsAt(lists, i);
      rest -= postings.windowBound;
      count = probe(postings, count, i < required, floor - rest);
    }
    floor = offerAll(count, floor);
  }
}
