// Opening a term's postings, and reading them without pruning.
import { BITSET, BLOCK_SIZE, END, SCORES, WINDOW } from '../layout';
import { anyNear, copyBit, hasBit, setBit } from './bits';
import { Cursor, FREQUENCIES_READY } from './Cursor';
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

export function openCursor(cursor: Cursor, file: PagedFile, at: u32, count: i32, positional: bool): void {
  cursor.file = file;
  cursor.count = count;
  cursor.lastBlock = (count - 1) >> 7;
  cursor.skips = count < BLOCK_SIZE ? 0 : at;
  if (cursor.skips !== 0) {
    cursor.enter(0);
    return;
  }
  const start = file.at(at);
  varintAt = start;
  if (positional) cursor.positionBits = load<u8>(varintAt++);
  let doc = -1;
  for (let i = 0; i < count << 2; i += 4) {
    const code = varint();
    doc += (positional ? code >> 1 : code) + 1;
    store<i32>(cursor.docs + i, doc);
    store<i32>(cursor.frequencies + i, positional && code & 1 ? varint() : 1);
  }
  cursor.positionData = at + u32(varintAt - start);
  cursor.block = 0;
  cursor.size = count;
  cursor.first = 0;
  cursor.last = doc;
  cursor.reach = END;
  cursor.docBits = 0;
  cursor.ready = FREQUENCIES_READY;
  cursor.padDocs();
}

/** Readies a cursor for scoring. */
export function weigh(cursor: Cursor, norms: Norms, weight: f32): void {
  cursor.norms = norms;
  cursor.weight = weight;
  if (cursor.skips !== 0) return;
  // A field is at least as long as the count of one word in it; lengths are exact below 40.
  let most = 1;
  for (let i = 0; i < cursor.count; i++) most = max(most, load<i32>(cursor.frequencies + (i << 2)));
  cursor.shortBound = cursor.saturate(f32(most) * load<f32>(norms.inverses + (min(most, 39) << 2)));
}

/** Marks the documents of `among` that hold the term. */
export function markTerm(cursor: Cursor, base: i32, among: usize, into: usize): void {
  const end = base + WINDOW;
  for (let from = base; from < end; from = cursor.last + 1) {
    cursor.cover(from);
    if (from > cursor.last) return;
    const last = min(cursor.last, end - 1);
    if (cursor.docBits === BITSET) {
      const words = cursor.file.at(cursor.docData) + (((base >> 6) - (cursor.first >> 6)) << 3);
      for (let at = ((from - base) >> 6) << 3, stop = ((last - base) >> 6) << 3; at <= stop; at += 8) {
        store<u64>(into + at, load<u64>(into + at) | (load<u64>(words + at) & load<u64>(among + at)));
      }
    } else if (anyNear(among, from - base, last - base)) {
      cursor.needDocs();
      for (let at = cursor.docs + (cursor.indexFrom(from) << 2); load<i32>(at) < end; at += 4) {
        copyBit(among, into, load<i32>(at) - base);
      }
    }
  }
}

/** Sets the bit of every document in a bitset as long as the segment. */
export function scatter(cursor: Cursor, into: usize): void {
  for (let block = 0; block <= cursor.lastBlock; block++) {
    if (block !== cursor.block) cursor.enter(block);
    if (cursor.docBits === BITSET) {
      const words = cursor.file.at(cursor.docData) - ((cursor.first >> 6) << 3);
      for (let at = (cursor.first >> 6) << 3; at <= (cursor.last >> 6) << 3; at += 8) {
        store<u64>(into + at, load<u64>(into + at) | load<u64>(words + at));
      }
      continue;
    }
    cursor.needDocs();
    for (let i = 0; i < cursor.size; i++) setBit(into, load<i32>(cursor.docs + (i << 2)));
  }
}

/** Adds the term's score to `SCORES` for the documents of `among`; or, given `best`, keeps the maximum there. */
export function scoreTerm(cursor: Cursor, base: i32, among: usize, best: usize): void {
  const end = base + WINDOW;
  for (let from = base; from < end; from = cursor.last + 1) {
    cursor.cover(from);
    if (from > cursor.last) return;
    if (!anyNear(among, from - base, min(cursor.last, end - 1) - base)) continue;
    cursor.needDocs();
    for (let i = cursor.indexFrom(from); load<i32>(cursor.docs + (i << 2)) < end; i++) {
      const slot = load<i32>(cursor.docs + (i << 2)) - base;
      if (!hasBit(among, slot)) continue;
      const score = cursor.score(base + slot, cursor.frequency(i));
      if (best === 0) store<f64>(slot << 3, load<f64>(slot << 3, SCORES) + f64(score), SCORES);
      else store<f32>(best + (slot << 2), max(load<f32>(best + (slot << 2)), score));
    }
  }
}

/** 0 if the document lacks the term. */
export function termFrequency(cursor: Cursor, doc: i32): i32 {
  const index = cursor.locate(doc);
  return index < 0 ? 0 : cursor.frequency(index);
}

export function scoreFrequency(cursor: Cursor, doc: i32, frequency: f32): f32 {
  return cursor.saturate(frequency * cursor.norms.inverse(doc));
}

/** Decodes a block's documents and frequencies into `out`, one run of 128 after the other, and returns its size. */
export function readBlock(cursor: Cursor, block: i32, out: usize): i32 {
  if (block !== cursor.block) cursor.enter(block);
  cursor.needDocs();
  cursor.needFrequencies();
  for (let at = 0; at < cursor.size << 2; at += 16) {
    v128.store(out + at, v128.load(cursor.docs + at));
    v128.store(out + at, v128.load(cursor.frequencies + at), BLOCK_SIZE << 2);
  }
  return cursor.size;
}

/** Where the positions of a document that holds the term start, among those of its block. */
export function firstPosition(cursor: Cursor, doc: i32): i32 {
  cursor.openPositions(cursor.locate(doc));
  return cursor.nextPosition;
}

/** Reads `count` positions of the current block. */
export function readPositions(cursor: Cursor, from: i32, count: i32, out: usize): void {
  for (let i = 0; i < count; i++) store<i32>(out + (i << 2), cursor.position(from + i));
}
