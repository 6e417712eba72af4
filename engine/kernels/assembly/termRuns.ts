// The postings of a run of neighbouring terms, such as those with one prefix. The terms' own bytes are never read.
import { END, TERM_INDEX_BYTES, TERMS_PER_BLOCK, WANTED_SPAN, WINDOW } from '../layout';
import { BlockPostings } from './BlockPostings';
import { hasBit, setBit } from './bits';
import { PagedFile } from './PagedFile';
import { openPostings, scatter } from './postings';

let file: PagedFile = changetype<PagedFile>(0);
let index: u32 = 0;
let blocks: u32 = 0;
let positional = false;

/** Names the dictionary of the calls that follow. */
export function useDictionary(segment: PagedFile, at: u32, terms: i32, hasPositions: bool): void {
  file = segment;
  index = at;
  blocks = at + ((terms + TERMS_PER_BLOCK - 1) / TERMS_PER_BLOCK) * TERM_INDEX_BYTES;
  positional = hasPositions;
}

let next: u32 = 0;
let previousAt: u32 = 0;
let postingsAt: u32 = 0;
let postingsCount = 0;

function varint(): u32 {
  const start = file.at(next);
  let value: u32 = 0;
  let length = 0;
  for (let byte: u32 = 128; byte >= 128; length++) {
    byte = load<u8>(start + length);
    value |= (byte & 127) << (7 * length);
  }
  next += length;
  return value;
}

/** As `TermBlock.readAddress`, for the term after the last one read. */
function readAddress(ordinal: i32): void {
  if (ordinal % TERMS_PER_BLOCK === 0) {
    next = blocks + load<u32>(file.at(index + (ordinal / TERMS_PER_BLOCK) * TERM_INDEX_BYTES), 8);
    const termBytes = varint();
    next += termBytes;
    previousAt = 0;
  }
  const code = varint();
  if (code & 1) {
    postingsCount = 1;
    postingsAt = next;
    next += code >> 1;
  } else {
    postingsCount = code >> 1;
    previousAt += varint();
    postingsAt = previousAt;
  }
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
let readsPositions = false;

/**
 * Writes a document and a position for each occurrence in the wanted documents, term by term; without `positions`, one
 * for each term in a document. It passes over the first `skipped`, writes up to `most`, and counts all but the skipped.
 */
export function gatherRun(
  postings: BlockPostings,
  from: i32,
  to: i32,
  positions: bool,
  skipped: i32,
  into: usize,
  most: i32,
): i32 {
  out = into;
  room = most;
  found = -skipped;
  readsPositions = positions && positional;
  skipTo(from);
  for (let ordinal = from; ordinal < to; ordinal++) {
    readAddress(ordinal);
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
  if (!readsPositions) {
    write(doc, 0);
    return;
  }
  postings.openPositions(place);
  for (let i = postings.nextPosition, end = postings.endPosition; i < end; i++) write(doc, postings.position(i));
}

function write(doc: i32, position: i32): void {
  if (u32(found) < room) {
    store<i32>(out + (found << 3), doc);
    store<i32>(out + (found << 3), position, 4);
  }
  found++;
}

/** The set bits among `words` of 64. */
export function countWords(bits: usize, words: i32): i32 {
  let count: i64 = 0;
  for (let i = 0; i < words; i++) count += popcnt(load<i64>(bits + (i << 3)));
  return i32(count);
}
