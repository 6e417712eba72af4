// Exact phrases. Each word has postings of its own, the rarest first, all weighed with the phrase's weight.
import { END, WINDOW_BYTES } from '../layout';
import { BlockPostings } from './BlockPostings';
import { CANDIDATE_DOCS, CANDIDATE_SCORES, postingsAt, takeFromBlock } from './candidates';
import { offer } from './host';

/** Past this many positions, their bits would leave too few clear to be worth setting. */
const MAX_FOLDED = 48;

export function placeInPhrase(postings: BlockPostings, offset: i32): void {
  postings.phraseOffset = offset;
}

/** Finds the document in each word's postings, leaving its index in `nextPosition`. Returns the least frequency. */
function align(lists: usize, words: i32, doc: i32): i32 {
  let least = END;
  for (let i = words - 1; i >= 0; i--) {
    const postings = postingsAt(lists, i);
    const index = postings.locate(doc);
    if (index < 0) return 0;
    postings.nextPosition = index;
    least = min(least, postings.frequency(index));
  }
  return least;
}

/** Where a word of the document would have the phrase start, modulo 64, as bits. */
function startsOf(postings: BlockPostings): u64 {
  const bits = postings.positionBits;
  const count = postings.endPosition - postings.nextPosition;
  if (count > MAX_FOLDED) return ~u64(0);
  const first = u64(postings.nextPosition) * u64(bits);
  const data = postings.file.at(postings.positionData + u32(first >> 3));
  const last = i32(first & 7) + (count - 1) * bits;
  const mask = (u64(1) << u64(bits)) - 1;
  let starts: u64 = 0;
  // Three at a time, reading the last again if there are fewer: most loops then run once, and are predicted.
  for (let bit = i32(first & 7); bit <= last; bit += 3 * bits + i32(bits === 0)) {
    const second = min(bit + bits, last);
    const third = min(second + bits, last);
    starts |= u64(1) << ((load<u64>(data + (bit >> 3)) >> u64(bit & 7)) & mask);
    starts |= u64(1) << ((load<u64>(data + (second >> 3)) >> u64(second & 7)) & mask);
    starts |= u64(1) << ((load<u64>(data + (third >> 3)) >> u64(third & 7)) & mask);
  }
  return rotr(starts, u64(postings.phraseOffset));
}

/** Counts, up to `enough`, the places where the aligned words make the phrase. */
function occurrences(lists: usize, words: i32, enough: i32): i32 {
  let starts = ~u64(0);
  for (let i = 0; i < words; i++) {
    const postings = postingsAt(lists, i);
    postings.openPositions(postings.nextPosition);
    starts &= startsOf(postings);
  }
  // Most documents with all the words lack the phrase, and this tells so without comparing any two positions.
  if (starts === 0) return 0;

  let found = 0;
  let start = 0;
  for (let i = 0, agreed = 0; found < enough; i = i + 1 === words ? 0 : i + 1) {
    const postings = postingsAt(lists, i);
    let next = postings.nextPosition;
    let proposed = postings.position(next) - postings.phraseOffset;
    while (proposed < start) {
      if (++next === postings.endPosition) return found;
      proposed = postings.position(next) - postings.phraseOffset;
    }
    postings.nextPosition = next;
    agreed = proposed === start ? agreed + 1 : 1;
    start = proposed;
    if (agreed === words) {
      found++;
      agreed = 0;
      start++;
    }
  }
  return found;
}

export function phraseFrequency(lists: usize, words: i32, doc: i32): i32 {
  const most = align(lists, words, doc);
  return most === 0 ? 0 : occurrences(lists, words, most);
}

/** Marks the documents of `among`, which hold every word, that hold the phrase. */
export function markPhrase(lists: usize, words: i32, base: i32, among: usize, into: usize): void {
  for (let at = 0; at < WINDOW_BYTES; at += 8) {
    let matches = load<u64>(into + at);
    for (let word = load<u64>(among + at); word !== 0; word &= word - 1) {
      const doc = base + (at << 3) + i32(ctz(word));
      for (let i = 0; i < words; i++) {
        const postings = postingsAt(lists, i);
        postings.nextPosition = postings.locate(doc);
      }
      matches |= u64(occurrences(lists, words, 1)) << ctz(word);
    }
    store<u64>(into + at, matches);
  }
}

/** Offers the documents that hold the phrase and score `floor`. No phrase is more frequent than any of its words. */
export function topPhrase(lists: usize, words: i32, from: i32, to: i32, floor: f64): void {
  const lead = postingsAt(lists, 0);
  while (from < to && lead.skipBelow(from, to, floor)) {
    const next = lead.last + 1;
    for (let i = 0, count = takeFromBlock(lead, from, to, floor, 0); i < count; i++) {
      if (load<f64>(CANDIDATE_SCORES + (i << 3)) < floor) continue;
      const doc = load<i32>(CANDIDATE_DOCS + (i << 2));
      const most = align(lists, words, doc);
      if (most === 0 || f64(lead.score(doc, most)) < floor) continue;
      const frequency = occurrences(lists, words, most);
      if (frequency === 0) continue;
      const score = f64(lead.score(doc, frequency));
      if (score >= floor) floor = offer(doc, score);
    }
    from = next;
  }
}
