import { cursorAt, offerAll, probe, takeFromBlock } from './candidates';

/** Offers the documents from `from` up to `to` that hold a term and may score `floor`. */
export function topTerm(cursors: usize, from: i32, to: i32, floor: f64): void {
  const cursor = cursorAt(cursors, 0);
  while (from < to && cursor.skipBelow(from, to, floor)) {
    const next = cursor.last + 1;
    floor = offerAll(takeFromBlock(cursor, from, to, floor, 0), floor);
    from = next;
  }
}

/**
 * Offers the documents that hold the first `required` terms and, with the optional ones after them, may score
 * `floor`. The first term, which should be the rarest, leads a block at a time.
 */
export function topAnd(cursors: usize, required: i32, total: i32, from: i32, to: i32, floor: f64): void {
  const lead = cursorAt(cursors, 0);
  for (let end = from; from < to && floor < Infinity; from = end) {
    lead.cover(from);
    if (from > lead.last) return;
    end = min(lead.last + 1, to);

    let rest: f64 = 0;
    for (let i = 1; i < total; i++) {
      const cursor = cursorAt(cursors, i);
      // Reading the bounds of a term much commoner than the lead costs more than it saves.
      const bound = cursor.count >> 4 > lead.count ? cursor.weight : cursor.bound(from, end);
      cursor.windowBound = max(f64(bound), 0);
      rest += bound < 0 && i < required ? -Infinity : cursor.windowBound;
    }
    if (rest < 0 || !lead.skipBelow(from, end, floor - rest)) continue;

    let count = takeFromBlock(lead, from, end, floor - rest, 0);
    for (let i = 1; i < total && count > 0; i++) {
      const cursor = cursorAt(cursors, i);
      rest -= cursor.windowBound;
      count = probe(cursor, count, i < required, floor - rest);
    }
    floor = offerAll(count, floor);
  }
}
