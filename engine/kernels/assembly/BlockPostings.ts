import { ANY_FREQUENCY, BITSET, BLOCK_SIZE, END, MAX_IMPACTS, PAGE_SIZE, SKIP_ENTRY_BYTES } from '../layout';
import { hasBit, listBits, selectBit } from './bits';
import { Norms } from './Norms';
import { PagedFile } from './PagedFile';
import { accumulate, rankIn, unpack, unpackOne } from './packing';

// What has been worked out of the current block.
const DOCS_READY = 1;
export const FREQUENCIES_READY = 2;
const ENDS_READY = 4;
export const SCORES_READY = 8;
const RANKS_READY = 16;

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
  /** Until a bitset is listed: how many documents come before each of its words, at most 65, as bytes. */
  @inline
  get ranks(): usize {
    return this.docs;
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
    if (doc > this.reach || doc < this.first) this.moveTo(doc);
  }

  moveTo(doc: i32): void {
    // Most moves are to the next block, whose entry then is the only one to read.
    const next = doc > this.reach ? this.entry(this.block + 1) : 0;
    if (next !== 0 && doc <= load<i32>(next)) this.standOn(this.block + 1, this.last + 1, next);
    else this.enter(this.findBlock(doc));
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
    const first = block === 0 ? 0 : load<i32>(this.entry(block - 1)) + 1;
    this.standOn(block, first, this.entry(block));
  }

  @inline
  standOn(block: i32, first: i32, entry: usize): void {
    this.first = first;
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

  @inline
  needFrequencies(): void {
    if (this.ready & FREQUENCIES_READY) return;
    unpack(this.file.at(this.frequencyData), this.frequencyBits, 1, this.frequencies);
    this.ready |= FREQUENCIES_READY;
  }

  /** A bitset's words, placed as if they began with the segment. */
  @inline
  get words(): usize {
    return this.file.at(this.docData) - ((this.first >> 6) << 3);
  }

  @inline
  needRanks(): void {
    if (!(this.ready & RANKS_READY)) this.countRanks();
  }

  countRanks(): void {
    let out = this.ranks;
    for (let at = 0; at < 80; at += 16) v128.store(out + at, i8x16.splat(-1));
    let word = this.file.at(this.docData);
    for (let rank = 0, size = this.size; rank < size; word += 8) {
      store<u8>(out++, rank);
      rank += i32(popcnt(load<u64>(word)));
    }
    this.ready |= RANKS_READY;
  }

  /** How many documents of a bitset come before `doc`, which is from `first` to `last`. The ranks must be ready. */
  @inline
  rank(words: usize, doc: i32): i32 {
    const below = load<u64>(words + ((doc >> 6) << 3)) & ~(~u64(0) << u64(doc));
    return i32(load<u8>(this.ranks + (doc >> 6) - (this.first >> 6))) + i32(popcnt(below));
  }

  /** The document of a bitset that has `index` before it. The ranks must be ready. */
  @inline
  select(words: usize, index: i32): i32 {
    const ranks = this.ranks;
    const indexes = i8x16.splat(i8(index));
    const low =
      i8x16.bitmask(i8x16.le_u(v128.load(ranks, 1), indexes)) |
      (i8x16.bitmask(i8x16.le_u(v128.load(ranks, 17), indexes)) << 16);
    const high =
      i8x16.bitmask(i8x16.le_u(v128.load(ranks, 33), indexes)) |
      (i8x16.bitmask(i8x16.le_u(v128.load(ranks, 49), indexes)) << 16);
    const passed = popcnt(low) + popcnt(high);
    const word = (this.first >> 6) + passed;
    return (word << 6) + selectBit(load<u64>(words + (word << 3)), index - i32(load<u8>(ranks + passed)));
  }

  /** The index of the block's first document at or after `doc`. The documents, or the ranks, must be ready. */
  @inline
  indexFrom(doc: i32): i32 {
    if (doc <= this.first) return 0;
    if (doc > this.last) return this.size;
    return this.isBitset ? this.rank(this.words, doc) : rankIn(this.docs, doc);
  }

  /** Moves to the block of `doc`, and returns its index there, or -1 if it lacks the term. */
  @inline
  locate(doc: i32): i32 {
    this.cover(doc);
    if (doc > this.last) return -1;
    if (this.isBitset) {
      const words = this.words;
      if (!hasBit(words, doc)) return -1;
      this.needRanks();
      return this.rank(words, doc);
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

  @inline
  needEnds(): void {
    if (this.ready & ENDS_READY) return;
    this.needFrequencies();
    accumulate(this.frequencies, 0, this.ends);
    this.ready |= ENDS_READY;
  }

  /** Sets `nextPosition` and `endPosition` to the span of a document's positions. */
  @inline
  openPositions(index: i32): void {
    this.needEnds();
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
    for (let at = 0, end = this.size << 2; at < end; at += 16) {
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

  /** The frequency-to-length ratios of four pairs of a skip entry. That of an unused pair is 0, or not a number. */
  @inline
  ratios(pairs: usize): v128 {
    const table = this.norms.inverses;
    let inverses = v128.load32_zero(table + (i32(load<u8>(pairs, 1)) << 2));
    inverses = v128.load32_lane(table + (i32(load<u8>(pairs, 3)) << 2), inverses, 1);
    inverses = v128.load32_lane(table + (i32(load<u8>(pairs, 5)) << 2), inverses, 2);
    inverses = v128.load32_lane(table + (i32(load<u8>(pairs, 7)) << 2), inverses, 3);
    const frequencies = i32x4.shr_u(i32x4.shl(v128.load16x4_u(pairs), 24), 24);
    return f32x4.mul(f32x4.convert_i32x4_s(frequencies), inverses);
  }

  /** Raises each lane of `best` to the ratios of a skip entry's pairs. */
  @inline
  withRatios(best: v128, entry: usize): v128 {
    if (load<u8>(entry, 16) === ANY_FREQUENCY) return f32x4.splat(Infinity);
    return f32x4.pmax(f32x4.pmax(best, this.ratios(entry + 16)), this.ratios(entry + 24));
  }

  /** Which of four ratios score `need`, rounded to 32 bits. */
  @inline
  reaching(ratios: v128, need: f64): i32 {
    const weight = f32x4.splat(this.weight);
    const scores = f32x4.sub(weight, f32x4.div(weight, f32x4.add(f32x4.splat(1), ratios)));
    return i32x4.bitmask(f32x4.ge(scores, f32x4.splat(f32(need))));
  }

  @inline
  bestScore(ratios: v128): f32 {
    const halves = f32x4.pmax(ratios, f32x4.shuffle(ratios, ratios, 2, 3, 0, 1));
    return this.saturate(f32x4.extract_lane(f32x4.pmax(halves, f32x4.shuffle(halves, halves, 1, 0, 3, 2)), 0));
  }

  /** No document of the block scores `need` with this frequency or less: it is the highest of the pairs that fail. */
  @inline
  hopelessFrequency(need: f64): i32 {
    if (this.skips === 0) return 0;
    const entry = this.entry(this.block);
    const passing = this.reaching(this.ratios(entry + 16), need) | (this.reaching(this.ratios(entry + 24), need) << 4);
    // The first pair may stand for any frequency.
    const failing = 32 - clz(passing | 1);
    return failing < MAX_IMPACTS ? load<u8>(entry + (failing << 1), 16) : 0;
  }

  /** Bounds the scores from `from` up to `to`, or returns -1 if there is surely no document. */
  bound(from: i32, to: i32): f32 {
    this.cover(from);
    if (from > this.last) return -1;
    if (this.ready & DOCS_READY && load<i32>(this.docs + (this.indexFrom(from) << 2)) >= to) return -1;
    if (this.skips === 0) return this.shortBound;
    let best = f32x4.splat(0);
    for (let block = this.block; block <= this.lastBlock; block++) {
      const entry = this.entry(block);
      best = this.withRatios(best, entry);
      if (load<i32>(entry) >= to - 1) break;
    }
    return this.bestScore(best);
  }

  /** Moves from the block of `from` to the first that may score `need`; false if none starts before `to`. */
  skipBelow(from: i32, to: i32, need: f64): bool {
    this.cover(from);
    if (from > this.last) return false;
    if (this.skips === 0) return f64(this.shortBound) >= need;
    for (let block = this.block; block <= this.lastBlock; block++) {
      const entry = this.entry(block);
      if (f64(this.bestScore(this.withRatios(f32x4.splat(0), entry))) >= need) {
        if (block !== this.block) this.enter(block);
        return true;
      }
      if (load<i32>(entry) >= to - 1) break;
    }
    return false;
  }
}
