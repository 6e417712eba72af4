// Exact phrases. Each word has postings of its own, the rarest first, all weighed with the phrase's weight.
import { END, WINDOW } from '../layout';
import { BlockPostings } from './BlockPostings';
import { listBits, setBit } from './bits';
import { CANDIDATE_DOCS, keep, postingsAt, takeFromBlock } from './candidates';
import { findInBlock, HIT_INDEXES, HIT_PLACES, hitCount } from './hits';
import { offer } from './host';
import { FREQUENT_DOCS, findStarts, frequentCount, START_DOCS, STARTS, startCount } from './phraseStarts';

const LISTED = memory.data((WINDOW + 4) << 2, 16);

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
  for (let next = 0, count = listBits(among, WINDOW >> 6, base, LISTED); next < count; ) {
    next = findStarts(lists, words, LISTED, next, count);
    for (let i = 0; i < startCount; i++) setBit(into, load<i32>(START_DOCS + (i << 2)) - base);
    for (let i = 0; i < frequentCount; i++) {
      const doc = load<i32>(FREQUENT_DOCS + (i << 2));
      align(lists, words, doc);
      if (occurrences(lists, words, 1) > 0) setBit(into, doc - base);
    }
  }
}

/** Keeps the candidates in which a word is frequent enough to score `need`. Returns how many. */
function keepFrequent(postings: BlockPostings, count: i32, need: f64): i32 {
  let kept = 0;
  for (let next = 0; next < count; ) {
    next = findInBlock(postings, CANDIDATE_DOCS, next, count);
    for (let at = 0, end = hitCount << 2; at < end; at += 4) {
      const doc = load<i32>(CANDIDATE_DOCS + (load<i32>(HIT_PLACES + at) << 2));
      kept = keep(kept, doc, f64(postings.score(doc, postings.frequency(load<i32>(HIT_INDEXES + at)))), need);
    }
  }
  return kept;
}

/** Offers the documents that hold the phrase and score `floor`. No phrase is more frequent than any of its words. */
export function topPhrase(lists: usize, words: i32, from: i32, to: i32, floor: f64): void {
  const lead = postingsAt(lists, 0);
  while (from < to && lead.skipBelow(from, to, floor)) {
    const next = lead.last + 1;
    let count = takeFromBlock(lead, from, to, floor, 0);
    for (let i = 1; i < words; i++) count = keepFrequent(postingsAt(lists, i), count, floor);
    if (count > 0) floor = offerPhrases(lists, words, count, floor);
    from = next;
  }
}

/** Offers those of the candidates, all of one block of the first word, that score `floor`. Returns the new floor. */
function offerPhrases(lists: usize, words: i32, count: i32, floor: f64): f64 {
  findStarts(lists, words, CANDIDATE_DOCS, 0, count);
  store<i32>(START_DOCS + (startCount << 2), END);
  store<i32>(FREQUENT_DOCS + (frequentCount << 2), END);
  for (let at = 0, frequent = FREQUENT_DOCS; ; ) {
    const doc = min(load<i32>(START_DOCS + at), load<i32>(frequent));
    if (doc === END) break;
    let frequency = 0;
    for (let previous = -1; load<i32>(START_DOCS + at) === doc; at += 4) {
      frequency += i32(load<i32>(STARTS + at) !== previous);
      previous = load<i32>(STARTS + at);
    }
    if (frequency === 0) {
      frequency = phraseFrequency(lists, words, doc);
      frequent += 4;
    }
    const score = f64(postingsAt(lists, 0).score(doc, frequency));
    if (frequency > 0 && score >= floor) floor = offer(doc, score);
  }
  return floor;
}
