// The postings of a run of neighbouring terms, such as those with one prefix. The terms' own bytes are never read.
import {
  BLOCK_POSTINGS_BYTES,
  BLOCK_SIZE,
  END,
  MOST_TALLIED,
  OPENS_FIELD,
  TERM_INDEX_BYTES,
  TERMS_PER_BLOCK,
  WANTED_SPAN,
  WINDOW,
} from '../layout';
import { BlockPostings } from './BlockPostings';
import { hasBit, setBit } from './bits';
import { PagedFile } from './PagedFile';
import { openPostings, scatter } from './postings';
import { blocksOf } from './termBlocks';

let file: PagedFile = changetype<PagedFile>(0);
let index: u32 = 0;
let blocks: u32 = 0;
let positional = false;

/** Names the dictionary of the calls that follow. */
export function useDictionary(segment: PagedFile, at: u32, terms: i32, hasPositions: bool): void {
  file = segment;
  index = at;
  blocks = at + blocksOf(terms) * TERM_INDEX_BYTES;
  positional = hasPositions;
}

let next: u32 = 0;
let previousAt: u32 = 0;
let postingsAt: u32 = 0;
let postingsCount = 0;

/** The bytes of the varint at the start of `word`. Lengths are too mixed for a branch to be predicted. */
function lengthOf(word: u64): i32 {
  return (i32(ctz(~word & 0x8080808080)) >> 3) + 1;
}

function decode(word: u64, length: i32): u32 {
  const bytes = word & ((u64(1) << u64(length << 3)) - 1);
  const low = u32(bytes);
  const high = u32(bytes >> 32) << 28;
  return (low & 0x7f) | ((low >> 1) & 0x3f80) | ((low >> 2) & 0x1fc000) | ((low >> 3) & 0xfe00000) | high;
}

function varint(): u32 {
  const word = load<u64>(file.at(next));
  const length = inline.always(lengthOf(word));
  next += length;
  return inline.always(decode(word, length));
}

/** As `TermBlock.readAddress`, for the term after the last one read. */
function readAddress(ordinal: i32): void {
  if ((ordinal & (TERMS_PER_BLOCK - 1)) === 0) {
    next = blocks + load<u32>(file.at(index + (ordinal / TERMS_PER_BLOCK) * TERM_INDEX_BYTES), 8);
    const termBytes = varint();
    next += termBytes;
    previousAt = 0;
  }
  const code = inline.always(varint());
  if (code & 1) {
    postingsCount = 1;
    postingsAt = next;
    next += code >> 1;
  } else {
    postingsCount = code >> 1;
    previousAt += inline.always(varint());
    postingsAt = previousAt;
  }
}

/** Reads just the documents of a short list, most of which have none that is wanted. */
function hasWanted(): bool {
  const repeats = i32(positional);
  const first = firstWanted;
  const span = u32(lastWanted - first);
  let at = file.at(postingsAt) + repeats;
  for (let left = postingsCount, doc = -1; left > 0; left--) {
    const word = load<u64>(at);
    const length = inline.always(lengthOf(word));
    const code = i32(inline.always(decode(word, length)));
    at += length;
    if (code & repeats) at += inline.always(lengthOf(load<u64>(at)));
    doc += (code >> repeats) + 1;
    if (u32(doc - first) <= span && hasBit(WANTED_BITS, doc - first)) return true;
  }
  return false;
}

function skipTo(ordinal: i32): void {
  for (let before = ordinal - (ordinal % TERMS_PER_BLOCK); before < ordinal; before++) readAddress(before);
}

export function countRun(from: i32, to: i32): f64 {
  let count: f64 = 0;
  skipTo(from);
  for (let ordinal = from; ordinal < to; ordinal++) {
    readAddress(ordinal);
    count += postingsCount;
  }
  return count;
}

/** Sets the bit of every document in a bitset as long as the segment. `postings` is room to open each term in. */
export function scatterRun(postings: BlockPostings, from: i32, to: i32, into: usize): void {
  skipTo(from);
  for (let ordinal = from; ordinal < to; ordinal++) {
    readAddress(ordinal);
    scatter(postings, file, postingsAt, postingsCount, positional, END, into);
  }
}

/** Adds to a tally for each document of the segment. Only with `openings` does it look whether a term opens one. */
export function tallyRun(postings: BlockPostings, from: i32, to: i32, into: usize, openings: bool): void {
  skipTo(from);
  for (let ordinal = from; ordinal < to; ordinal++) {
    readAddress(ordinal);
    openPostings(postings, file, postingsAt, postingsCount, positional);
    for (let block = 0; block <= postings.lastBlock; block++) {
      if (block !== postings.block) postings.enter(block);
      postings.needDocs();
      postings.needFrequencies();
      for (let at = 0, first = 0; at < postings.size << 2; at += 4) {
        const tally = into + load<i32>(postings.docs + at);
        const frequency = load<i32>(postings.frequencies + at);
        const before = i32(load<u8>(tally));
        const opens = openings && (!positional || postings.position(first) === 0) ? OPENS_FIELD : before & OPENS_FIELD;
        store<u8>(tally, min((before & MOST_TALLIED) + frequency, MOST_TALLIED) | opens);
        first += frequency;
      }
    }
  }
}

/** The documents that `gatherRun` reads in: as a list, and as bits from the first of them on. */
const WANTED = memory.data(WINDOW << 2, 16);
const WANTED_BITS = memory.data(WANTED_SPAN >> 3, 16);
let wantedCount = 0;
let firstWanted = 0;
let lastWanted = 0;

/** Takes from one to `WINDOW` rising documents, within `WANTED_SPAN`. */
export function wantDocs(docs: usize, count: i32): void {
  for (let i = 0; i < wantedCount; i++) store<u8>(WANTED_BITS + ((load<i32>(WANTED + (i << 2)) - firstWanted) >> 3), 0);
  wantedCount = count;
  firstWanted = load<i32>(docs);
  lastWanted = load<i32>(docs + ((count - 1) << 2));
  for (let i = 0; i < count; i++) {
    const doc = load<i32>(docs + (i << 2));
    store<i32>(WANTED + (i << 2), doc);
    setBit(WANTED_BITS, doc - firstWanted);
  }
}

let out: usize = 0;
let room: u32 = 0;
let found = 0;

/**
 * Writes a document and a position for each occurrence in the wanted documents, term by term. It passes
 * over the first `skipped`, writes up to `most`, and counts all but the skipped.
 */
export function gatherRun(postings: BlockPostings, from: i32, to: i32, skipped: i32, into: usize, most: i32): i32 {
  out = into;
  room = most;
  found = -skipped;
  skipTo(from);
  for (let ordinal = from; ordinal < to; ordinal++) {
    readAddress(ordinal);
    if (postingsCount < BLOCK_SIZE && !inline.always(hasWanted())) continue;
    openPostings(postings, file, postingsAt, postingsCount, positional);
    if (wantedCount << 1 < postingsCount) seekWanted(postings);
    else scanForWanted(postings);
  }
  return found;
}

function seekWanted(postings: BlockPostings): void {
  for (let i = 0; i < wantedCount; i++) {
    const doc = load<i32>(WANTED + (i << 2));
    const place = postings.locate(doc);
    if (place >= 0) take(postings, doc, place);
  }
}

function scanForWanted(postings: BlockPostings): void {
  const first = firstWanted;
  const span = u32(lastWanted - first);
  for (let from = first; from <= lastWanted; from = postings.last + 1) {
    postings.cover(from);
    if (from > postings.last) return;
    postings.needDocs();
    for (let i = 0, size = postings.size; i < size; i++) {
      const offset = load<i32>(postings.docs + (i << 2)) - first;
      if (u32(offset) <= span && hasBit(WANTED_BITS, offset)) take(postings, first + offset, i);
    }
  }
}

function take(postings: BlockPostings, doc: i32, place: i32): void {
  if (!positional) {
    write(doc, 0);
    return;
  }
  postings.openPositions(place);
  for (let i = postings.nextPosition, end = postings.endPosition; i < end; i++) {
    inline.always(write(doc, postings.position(i)));
  }
}

function write(doc: i32, position: i32): void {
  if (u32(found) < room) {
    store<i32>(out + (found << 3), doc);
    store<i32>(out + (found << 3), position, 4);
  }
  found++;
}

/** Opens the term that fills a slot of a sequence. */
export function openSlot(postings: BlockPostings, ordinal: i32, offset: i32): void {
  skipTo(ordinal);
  readAddress(ordinal);
  openPostings(postings, file, postingsAt, postingsCount, positional);
  postings.phraseOffset = offset;
}

/**
 * As `gatherRun`, for the places at which a sequence starts. Its `count` slots lie open side by side, the rarest first.
 * It looks in the documents from `from` up to `to`; or if those are equal, in the wanted ones.
 */
export function gatherSequence(
  slots: usize,
  count: i32,
  from: i32,
  to: i32,
  skipped: i32,
  into: usize,
  most: i32,
): i32 {
  out = into;
  room = most;
  found = -skipped;
  const lead = changetype<BlockPostings>(slots);
  const end = slots + count * BLOCK_POSTINGS_BYTES;
  for (let i = 0; from === to && i < wantedCount; i++) {
    const doc = load<i32>(WANTED + (i << 2));
    const place = lead.locate(doc);
    if (place >= 0) takeSequences(lead, end, doc, place);
  }
  for (; from < to; from = lead.last + 1) {
    lead.cover(from);
    if (from > lead.last) break;
    lead.needDocs();
    for (let i = lead.indexFrom(from); i < lead.size && load<i32>(lead.docs + (i << 2)) < to; i++) {
      takeSequences(lead, end, load<i32>(lead.docs + (i << 2)), i);
    }
  }
  return found;
}

function takeSequences(lead: BlockPostings, end: usize, doc: i32, place: i32): void {
  const others = changetype<usize>(lead) + BLOCK_POSTINGS_BYTES;
  for (let at = others; at < end; at += BLOCK_POSTINGS_BYTES) {
    const slot = changetype<BlockPostings>(at);
    slot.nextPosition = slot.locate(doc);
    if (slot.nextPosition < 0) return;
  }
  for (let at = others; at < end; at += BLOCK_POSTINGS_BYTES) {
    const slot = changetype<BlockPostings>(at);
    slot.openPositions(slot.nextPosition);
  }
  lead.openPositions(place);
  for (let i = lead.nextPosition, previous = -1; i < lead.endPosition; i++) {
    const position = lead.position(i);
    const start = position - lead.phraseOffset;
    let isFilled = position !== previous;
    previous = position;
    for (let at = others; isFilled && at < end; at += BLOCK_POSTINGS_BYTES) {
      const slot = changetype<BlockPostings>(at);
      let gap = slot.position(slot.nextPosition) - slot.phraseOffset - start;
      while (gap < 0) {
        if (++slot.nextPosition === slot.endPosition) return;
        gap = slot.position(slot.nextPosition) - slot.phraseOffset - start;
      }
      isFilled = gap === 0;
    }
    if (isFilled) write(doc, start);
  }
}
