// Where a phrase starts in many documents at once. Each position of the first word proposes a start, and each other
// word strikes out the starts that it does not follow, in flat loops whose branches do not depend on the answer.
import { BLOCK_SIZE, PAGE_OVERLAP } from '../layout';
import { BlockPostings } from './BlockPostings';
import { postingsAt } from './candidates';
import { findInBlock, HIT_INDEXES, HIT_PLACES, hitCount, MAX_HITS } from './hits';

/** A document that has the first word more often than this is better served by walking its positions in step. */
const MAX_PROPOSALS = MAX_HITS / BLOCK_SIZE;

/** The document of each start, rising. */
export const START_DOCS = memory.data((MAX_HITS + MAX_PROPOSALS) << 2, 16);
/** A start is listed twice if the first word is, as when two words at one position have the same stem. */
export const STARTS = memory.data((MAX_HITS + MAX_PROPOSALS) << 2, 16);
export let startCount = 0;
/** The documents that were left out for their many positions, rising. */
export const FREQUENT_DOCS = memory.data((BLOCK_SIZE + 1) << 2, 16);
export let frequentCount = 0;

/** Does those of `docs`, from `place` on, that are in one block of the first word. Returns the place of the next. */
export function findStarts(lists: usize, words: i32, docs: usize, place: i32, count: i32): i32 {
  const next = findInBlock(postingsAt(lists, 0), docs, place, count);
  let starts = propose(postingsAt(lists, 0), docs);
  for (let i = 1; i < words; i++) starts = keepFollowed(postingsAt(lists, i), starts);
  startCount = starts;
  return next;
}

/** Lists a start for each position in the documents that were just found. Returns how many. */
function propose(lead: BlockPostings, docs: usize): i32 {
  lead.needEnds();
  frequentCount = 0;
  let out = 0;
  for (let at = 0, end = hitCount << 2; at < end; at += 4) {
    const doc = load<i32>(docs + (load<i32>(HIT_PLACES + at) << 2));
    const index = load<i32>(HIT_INDEXES + at) << 2;
    const frequency = load<i32>(lead.frequencies + index);
    if (frequency > MAX_PROPOSALS) {
      store<i32>(FREQUENT_DOCS + (frequentCount++ << 2), doc);
      continue;
    }
    // All eight are written, and the next document overwrites those that were too many.
    const first = i32x4.splat(load<i32>(lead.ends + index) - frequency);
    v128.store(START_DOCS + out, i32x4.splat(doc));
    v128.store(START_DOCS + out, i32x4.splat(doc), 16);
    v128.store(STARTS + out, i32x4.add(first, i32x4(0, 1, 2, 3)));
    v128.store(STARTS + out, i32x4.add(first, i32x4(4, 5, 6, 7)), 16);
    out += frequency << 2;
  }
  const positions = positionsAtOnce(lead);
  const bits = lead.positionBits;
  const offset = lead.phraseOffset;
  if (positions === 0) {
    for (let at = 0; at < out; at += 4) store<i32>(STARTS + at, lead.position(load<i32>(STARTS + at)) - offset);
  } else {
    for (let at = 0, mask = (1 << bits) - 1; at < out; at += 4) {
      store<i32>(STARTS + at, (i32(bitsAt(positions, load<i32>(STARTS + at) * bits)) & mask) - offset);
    }
  }
  return out >> 2;
}

/** A pointer to all the positions of the block; or 0 if they are too many for one, or take no bits. */
function positionsAtOnce(postings: BlockPostings): usize {
  const bits = u64(load<u32>(postings.ends + ((postings.size - 1) << 2))) * u64(postings.positionBits);
  return bits > 0 && bits <= u64(PAGE_OVERLAP << 3) ? postings.file.at(postings.positionData) : 0;
}

function bitsAt(data: usize, bit: i32): u64 {
  return load<u64>(data + (bit >> 3)) >> u64(bit & 7);
}

/** `bitsAt` gives at least this many bits, wherever in a byte they begin. */
const READ_BITS = 57;

/** For each width, a word with the lowest bit of each position set, and one with the highest. */
const HIGHEST_BITS = memory.data(32 << 3, 8);
const LOWEST_BITS = memory.data(32 << 3, 8);
for (let bits = 1; bits < 32; bits++) {
  let lowest: u64 = 0;
  for (let bit = 0; bit + bits <= READ_BITS; bit += bits) lowest |= u64(1) << u64(bit);
  store<u64>(LOWEST_BITS + (bits << 3), lowest);
  store<u64>(HIGHEST_BITS + (bits << 3), lowest << u64(bits - 1));
}

/** Keeps the starts from which a word is at its offset. Returns how many. */
function keepFollowed(postings: BlockPostings, count: i32): i32 {
  let kept = 0;
  for (let next = 0; next < count; ) {
    next = findInBlock(postings, START_DOCS, next, count);
    postings.needEnds();
    const positions = positionsAtOnce(postings);
    kept = positions === 0 ? keepByHalving(postings, kept) : keepByComparing(postings, positions, kept);
  }
  return kept;
}

/** Compares positions while they are still packed: the first that is equal is the first to borrow from its top bit. */
function keepByComparing(postings: BlockPostings, positions: usize, kept: i32): i32 {
  const bits = postings.positionBits;
  const lowest = load<u64>(LOWEST_BITS + (bits << 3));
  const highest = load<u64>(HIGHEST_BITS + (bits << 3));
  const perRead = 64 - i32(clz(highest));
  for (let at = 0, end = hitCount << 2; at < end; at += 4) {
    const index = load<i32>(HIT_INDEXES + at);
    const wanted = copyStart(load<i32>(HIT_PLACES + at), kept) + postings.phraseOffset;
    const pattern = u64(u32(wanted)) * lowest;
    const last = load<i32>(postings.ends + (index << 2)) * bits;
    let bit = last - load<i32>(postings.frequencies + (index << 2)) * bits;
    let equal: u64;
    do {
      const differences = bitsAt(positions, bit) ^ pattern;
      equal = (differences - lowest) & ~differences & highest;
      bit += perRead;
    } while (i32(bit < last) & i32(equal === 0));
    kept += i32(bit - perRead + i32(ctz(equal)) < last) & i32(wanted >>> bits === 0);
  }
  return kept;
}

function keepByHalving(postings: BlockPostings, kept: i32): i32 {
  for (let at = 0, end = hitCount << 2; at < end; at += 4) {
    const wanted = copyStart(load<i32>(HIT_PLACES + at), kept) + postings.phraseOffset;
    postings.openPositions(load<i32>(HIT_INDEXES + at));
    kept += i32(hasPosition(postings, postings.nextPosition, postings.endPosition - postings.nextPosition, wanted));
  }
  return kept;
}

function copyStart(from: i32, to: i32): i32 {
  const start = load<i32>(STARTS + (from << 2));
  store<i32>(START_DOCS + (to << 2), load<i32>(START_DOCS + (from << 2)));
  store<i32>(STARTS + (to << 2), start);
  return start;
}

function hasPosition(postings: BlockPostings, first: i32, count: i32, wanted: i32): bool {
  while (count > 1) {
    const half = count >> 1;
    first += half & -i32(postings.position(first + half) <= wanted);
    count -= half;
  }
  return postings.position(first) === wanted;
}
