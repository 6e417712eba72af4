import { ANY_FREQUENCY, BITSET, BLOCK_SIZE, END, PAGE_SIZE, SKIP_ENTRY_BYTES } from '../layout';
import { listBits } from './bits';
import { Norms } from './Norms';
import { PagedFile } from './PagedFile';
import { accumulate, rankIn, unpack, unpackOne } from './packing';

// What has been worked out of the current block.
export const DOCS_READY = 1;
export const FREQUENCIES_READY = 2;
const ENDS_READY = 4;
const SCORES_READY = 8;

/** One term's postings in one segment. It stands on a block, may move either way, and decodes only on demand. */
@unmanaged
export class BlockPostings {
  file!: PagedFile;
  /** The skip table; or 0 for a short list, which is one block, decoded when it is opened. */
  skips: u32;
  count: i32;
  lastBlock: i32;

  block: i32;
  size: i32;
  /** The block answers for documents from `first` to `reach`. Its own last is `last`. */
  first: i32;
  last: i32;
  reach: i32;
  frequencyData: u32;
  docData: u32;
  positionData: u32;
  docBits: i32;
  frequencyBits: i32;
  positionBits: i32;
  ready: i32;
  /** In a bitset block, `rank` documents come before word `rankWord`. */
  rankWord: i32;
  rank: i32;

  norms!: Norms;
  weight: f32;
  /** In a short list, the bound of every score. */
  shortBound: f32;
  /** For the kernels' own use. */
  windowBound: f64;
  phraseOffset: i32;
  nextPosition: i32;
  endPosition: i32;

  /** The block's documents, padded with `END`. */
  @inline
  get docs(): usize {
    return changetype<usize>(this) + 128;
  }
  @inline
  get frequencies(): usize {
    return this.docs + 544;
  }
  @inline
  get scores(): usize {
    return this.frequencies + 528;
  }
  /** Running sums of the frequencies: where each document's positions end. */
  @inline
  get ends(): usize {
    return this.scores + 528;
  }

  @inline
  entry(block: i32): usize {
    return this.file.at(this.skips + block * SKIP_ENTRY_BYTES);
  }

  /** Stands on the block that answers for `doc`. */
  @inline
  cover(doc: i32): void {
    if (doc > this.reach || doc < this.first) this.enter(this.findBlock(doc));
  }

  findBlock(doc: i32): i32 {
    let low = doc < this.first ? 0 : this.block + 1;
    let high = low;
    for (let step = 1; high < this.lastBlock && load<i32>(this.entry(high)) < doc; step <<= 1) {
      low = high + 1;
      high = min(high + step, this.lastBlock);
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (load<i32>(this.entry(middle)) < doc) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  enter(block: i32): void {
    this.first = block === 0 ? 0 : load<i32>(this.entry(block - 1)) + 1;
    const entry = this.entry(block);
    this.block = block;
    this.size = min(this.count - block * BLOCK_SIZE, BLOCK_SIZE);
    this.last = load<i32>(entry);
    this.reach = block === this.lastBlock ? END : this.last;
    this.docBits = load<u8>(entry, 12);
    this.frequencyBits = load<u8>(entry, 13);
    this.positionBits = load<u8>(entry, 14);
    this.frequencyData = load<u32>(entry, 4);
    this.docData = this.frequencyData + (this.frequencyBits << 4);
    this.positionData = load<u32>(entry, 8);
    this.ready = 0;
    this.rankWord = 0;
    this.rank = 0;
  }

  /** Whether the block is a bitset, starting at the word that holds `first`, and has not been listed. */
  @inline
  get isBitset(): bool {
    return this.docBits === BITSET && !(this.ready & DOCS_READY);
  }

  @inline
  needDocs(): void {
    if (!(this.ready & DOCS_READY)) this.decodeDocs();
  }

  decodeDocs(): void {
    const data = this.file.at(this.docData);
    if (this.docBits === BITSET) {
      listBits(data, (this.last >> 6) - (this.first >> 6) + 1, this.first & ~63, this.docs);
    } else {
      unpack(data, this.docBits, 1, this.docs);
      accumulate(this.docs, this.first - 1, this.docs);
    }
    this.padDocs();
  }

  padDocs(): void {
    for (let i = this.size; i <= BLOCK_SIZE; i += 4) v128.store(this.docs + (i << 2), i32x4.splat(END));
    this.ready |= DOCS_READY;
  }

  needFrequencies(): void {
    if (this.ready & FREQUENCIES_READY) return;
    unpack(this.file.at(this.frequencyData), this.frequencyBits, 1, this.frequencies);
    this.ready |= FREQUENCIES_READY;
  }

  /** The index of the block's first document at or after `doc`. The documents must be decoded. */
  @inline
  indexFrom(doc: i32): i32 {
    return doc <= this.first ? 0 : doc > this.last ? this.size : rankIn(this.docs, doc);
  }

  /** Moves to the block of `doc`, and returns its index there, or -1 if it lacks the term. */
  @inline
  locate(doc: i32): i32 {
    this.cover(doc);
    if (doc > this.last) return -1;
    if (this.isBitset) {
      const word = (doc >> 6) - (this.first >> 6);
      const words = this.file.at(this.docData);
      const upTo = load<u64>(words + (word << 3)) << u64(~doc);
      if (i64(upTo) >= 0) return -1;
      let counted = this.rankWord;
      let rank = this.rank;
      if (counted > word) counted = rank = 0;
      for (; counted < word; counted++) rank += i32(popcnt(load<u64>(words + (counted << 3))));
      this.rankWord = counted;
      this.rank = rank;
      return rank + i32(popcnt(upTo)) - 1;
    }
    this.needDocs();
    const index = rankIn(this.docs, doc);
    return load<i32>(this.docs + (index << 2)) === doc ? index : -1;
  }

  @inline
  frequency(index: i32): i32 {
    if (this.ready & FREQUENCIES_READY) return load<i32>(this.frequencies + (index << 2));
    return unpackOne(this.file.at(this.frequencyData), this.frequencyBits, index) + 1;
  }

  /** Sets `nextPosition` and `endPosition` to the span of a document's positions. */
  @inline
  openPositions(index: i32): void {
    if (!(this.ready & ENDS_READY)) {
      this.needFrequencies();
      accumulate(this.frequencies, 0, this.ends);
      this.ready |= ENDS_READY;
    }
    this.endPosition = load<i32>(this.ends + (index << 2));
    this.nextPosition = this.endPosition - load<i32>(this.frequencies + (index << 2));
  }

  @inline
  position(index: i32): i32 {
    const bit = u64(index) * u64(this.positionBits);
    const word = load<u64>(this.file.at(this.positionData + u32(bit >> 3)));
    return i32(word >> (bit & 7)) & ((1 << this.positionBits) - 1);
  }

  /** BM25 of a frequency times its norm's inverse, in the form that rises with it despite rounding. */
  @inline
  saturate(ratio: f32): f32 {
    return this.weight - this.weight / (1 + ratio);
  }

  @inline
  score(doc: i32, frequency: i32): f32 {
    return this.saturate(f32(frequency) * this.norms.inverse(doc));
  }

  needScores(): void {
    if (this.ready & SCORES_READY) return;
    this.needDocs();
    this.needFrequencies();
    this.gatherInverses();
    const weight = f32x4.splat(this.weight);
    for (let at = 0; at < this.size << 2; at += 16) {
      const ratio = f32x4.mul(f32x4.convert_i32x4_s(v128.load(this.frequencies + at)), v128.load(this.scores + at));
      v128.store(this.scores + at, f32x4.sub(weight, f32x4.div(weight, f32x4.add(f32x4.splat(1), ratio))));
    }
    this.ready |= SCORES_READY;
  }

  gatherInverses(): void {
    const norms = this.norms;
    const inverses = norms.inverses;
    const docs = this.docs;
    const scores = this.scores;
    for (let at = 0, end = this.size << 2; at < end; ) {
      let doc = load<i32>(docs + at);
      if (norms.bytes === 0) {
        store<f32>(scores + at, norms.inverse(doc));
        at += 4;
        continue;
      }
      // One look-up in the page table serves every document whose norm is on that page.
      const origin = this.file.at(norms.bytes + doc) - doc;
      const limit = doc + PAGE_SIZE - ((norms.bytes + doc) & (PAGE_SIZE - 1));
      do {
        store<f32>(scores + at, load<f32>(inverses + (i32(load<u8>(origin + doc)) << 2)));
        at += 4;
        doc = load<i32>(docs + at);
      } while (doc < limit);
    }
  }

  /** The best frequency-to-length ratio among a skip entry's pairs. */
  @inline
  bestRatio(entry: usize): f32 {
    if (load<u8>(entry, 16) === ANY_FREQUENCY) return Infinity;
    const inverses = this.norms.inverses;
    let best = 0;
    for (let pair = entry, end = entry + (i32(load<u8>(entry, 15)) << 1); pair < end; pair += 2) {
      const ratio = f32(load<u8>(pair, 16)) * load<f32>(inverses + (i32(load<u8>(pair, 17)) << 2));
      // Positive floats order as their bits do, and the integer maximum needs no branch.
      best = max(best, reinterpret<i32>(ratio));
    }
    return reinterpret<f32>(best);
  }

  /** Bounds the scores from `from` up to `to`, or returns -1 if there is surely no document. */
  bound(from: i32, to: i32): f32 {
    this.cover(from);
    if (from > this.last) return -1;
    if (this.ready & DOCS_READY && load<i32>(this.docs + (this.indexFrom(from) << 2)) >= to) return -1;
    if (this.skips === 0) return this.shortBound;
    let best = 0;
    for (let block = this.block; block <= this.lastBlock; block++) {
      const entry = this.entry(block);
      best = max(best, reinterpret<i32>(this.bestRatio(entry)));
      if (load<i32>(entry) >= to - 1) break;
    }
    return this.saturate(reinterpret<f32>(best));
  }

  /** Moves from the block of `from` to the first that may score `need`; false if none starts before `to`. */
  skipBelow(from: i32, to: i32, need: f64): bool {
    this.cover(from);
    if (from > this.last) return false;
    if (this.skips === 0) return f64(this.shortBound) >= need;
    for (let block = this.block; block <= this.lastBlock; block++) {
      const entry = this.entry(block);
      if (f64(this.saturate(this.bestRatio(entry))) >= need) {
        if (block !== this.block) this.enter(block);
        return true;
      }
      if (load<i32>(entry) >= to - 1) break;
    }
    return false;
  }
}
