// Opening a term's postings, and reading them without pruning.
import { BITSET, BLOCK_SIZE, END, SCORES, WINDOW } from '../layout';
import { BlockPostings, FREQUENCIES_READY } from './BlockPostings';
import { copyBit, hasBit, nextBit, setBit } from './bits';
import { Norms } from './Norms';
import { PagedFile } from './PagedFile';

let varintAt: usize = 0;

function varint(): i32 {
  let value = i32(load<u8>(varintAt++));
  if (value < 128) return value;
  value &= 127;
  for (let shift = 7, byte = 128; byte >= 128; shift += 7) {
    byte = load<u8>(varintAt++);
    value |= (byte & 127) << shift;
  }
  return value;
}

export function openPostings(postings: BlockPostings, file: PagedFile, at: u32, count: i32, positional: bool): void {
  postings.file = file;
  postings.count = count;
  postings.lastBlock = (count - 1) >> 7;
  postings.skips = count < BLOCK_SIZE ? 0 : at;
  if (postings.skips !== 0) {
    postings.enter(0);
    return;
  }
  const start = file.at(at);
  varintAt = start;
  if (positional) postings.positionBits = load<u8>(varintAt++);
  let doc = -1;
  for (let i = 0; i < count << 2; i += 4) {
    const code = varint();
    doc += (positional ? code >> 1 : code) + 1;
    store<i32>(postings.docs + i, doc);
    store<i32>(postings.frequencies + i, positional && code & 1 ? varint() : 1);
  }
  postings.positionData = at + u32(varintAt - start);
  postings.block = 0;
  postings.size = count;
  postings.first = 0;
  postings.last = doc;
  postings.reach = END;
  postings.docBits = 0;
  postings.ready = FREQUENCIES_READY;
  postings.padDocs();
}

/** Readies postings for scoring. */
export function weigh(postings: BlockPostings, norms: Norms, weight: f32): void {
  postings.norms = norms;
  postings.weight = weight;
  if (postings.skips !== 0) return;
  // A field is at least as long as the count of one word in it; lengths are exact below 40.
  let most = 1;
  for (let i = 0; i < postings.count; i++) most = max(most, load<i32>(postings.frequencies + (i << 2)));
  postings.shortBound = postings.saturate(f32(most) * load<f32>(norms.inverses + (min(most, 39) << 2)));
}

/** Stands on the block of the first document of `among` from `from` on, and returns that; or `END` if none is left. */
function nextAmong(postings: BlockPostings, base: i32, among: usize, from: i32): i32 {
  const slot = from - base < WINDOW ? nextBit(among, from - base) : WINDOW;
  if (slot === WINDOW) return END;
  postings.cover(base + slot);
  return base + slot > postings.last ? END : base + slot;
}

/** Marks the documents of `among` that hold the term. */
export function markTerm(postings: BlockPostings, base: i32, among: usize, into: usize): void {
  const end = base + WINDOW;
  let from = nextAmong(postings, base, among, base);
  for (; from < end; from = nextAmong(postings, base, among, postings.last + 1)) {
    if (postings.docBits === BITSET) {
      const words = postings.words + (base >> 3);
      const last = ((min(postings.last, end - 1) - base) >> 6) << 3;
      // The last word may be done twice, which does no harm.
      for (let at = ((from - base) >> 6) << 3; at < last; at += 16) {
        v128.store(into + at, v128.or(v128.load(into + at), v128.and(v128.load(words + at), v128.load(among + at))));
      }
      store<u64>(into + last, load<u64>(into + last) | (load<u64>(words + last) & load<u64>(among + last)));
    } else {
      postings.needDocs();
      for (let at = postings.docs + (postings.indexFrom(from) << 2); load<i32>(at) < end; at += 4) {
        copyBit(among, into, load<i32>(at) - base);
      }
    }
  }
}

/**
 * Opens postings, and sets the bit of every document before `end` in a bitset as long as the segment. It may set
 * those of some later ones.
 */
export function scatter(
  postings: BlockPostings,
  file: PagedFile,
  at: u32,
  count: i32,
  positional: bool,
  end: i32,
  into: usize,
): void {
  if (count < BLOCK_SIZE) {
    varintAt = file.at(at) + usize(positional);
    for (let doc = -1; count > 0; count--) {
      const code = varint();
      doc += (positional ? code >> 1 : code) + 1;
      if (doc >= end) return;
      setBit(into, doc);
      if (positional && code & 1) varint();
    }
    return;
  }
  openPostings(postings, file, at, count, positional);
  for (let block = 0; block <= postings.lastBlock && (block === 0 || postings.last < end); block++) {
    if (block > 0) postings.enter(block);
    if (postings.docBits === BITSET) {
      const words = postings.words;
      for (let at = (postings.first >> 6) << 3; at <= (postings.last >> 6) << 3; at += 8) {
        store<u64>(into + at, load<u64>(into + at) | load<u64>(words + at));
      }
      continue;
    }
    postings.needDocs();
    for (let i = 0; i < postings.size; i++) setBit(into, load<i32>(postings.docs + (i << 2)));
  }
}

/** Adds the term's score to `SCORES` for the documents of `among`; or, given `best`, keeps the maximum there. */
export function scoreTerm(postings: BlockPostings, base: i32, among: usize, best: usize): void {
  const end = base + WINDOW;
  let from = nextAmong(postings, base, among, base);
  for (; from < end; from = nextAmong(postings, base, among, postings.last + 1)) {
    postings.needDocs();
    for (let i = postings.indexFrom(from); load<i32>(postings.docs + (i << 2)) < end; i++) {
      const slot = load<i32>(postings.docs + (i << 2)) - base;
      if (!hasBit(among, slot)) continue;
      const score = postings.score(base + slot, postings.frequency(i));
      if (best === 0) store<f64>(slot << 3, load<f64>(slot << 3, SCORES) + f64(score), SCORES);
      else store<f32>(best + (slot << 2), max(load<f32>(best + (slot << 2)), score));
    }
  }
}

/** 0 if the document lacks the term. */
export function termFrequency(postings: BlockPostings, doc: i32): i32 {
  const index = postings.locate(doc);
  return index < 0 ? 0 : postings.frequency(index);
}

export function scoreFrequency(postings: BlockPostings, doc: i32, frequency: f32): f32 {
  return postings.saturate(frequency * postings.norms.inverse(doc));
}

/** Decodes a block's documents and frequencies into `out`, one run of 128 after the other, and returns its size. */
export function readBlock(postings: BlockPostings, block: i32, out: usize): i32 {
  if (block !== postings.block) postings.enter(block);
  postings.needDocs();
  postings.needFrequencies();
  for (let at = 0; at < postings.size << 2; at += 16) {
    v128.store(out + at, v128.load(postings.docs + at));
    v128.store(out + at, v128.load(postings.frequencies + at), BLOCK_SIZE << 2);
  }
  return postings.size;
}

/** Where the positions of a document that holds the term start, among those of its block. */
export function firstPosition(postings: BlockPostings, doc: i32): i32 {
  postings.openPositions(postings.locate(doc));
  return postings.nextPosition;
}

/** Reads `count` positions of the current block. */
export function readPositions(postings: BlockPostings, from: i32, count: i32, out: usize): void {
  for (let i = 0; i < count; i++) store<i32>(out + (i << 2), postings.position(from + i));
}
