import { ANY_FREQUENCY, BITSET, BLOCK_SIZE, MAX_IMPACTS, SKIP_ENTRY_BYTES } from '../../kernels/layout.js';
import { ByteWriter, bitWidth } from '../file/ByteWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { intList } from '../NumberList.js';

/** A block is a bitset when it spans at most this many ids for each document. */
const BITSET_SPREAD = 32;
const NO_IMPACTS = new Uint8Array(1 + 2 * MAX_IMPACTS);

// One list is written at a time, so all writers share these.
const docs = new Int32Array(BLOCK_SIZE);
const frequencies = new Int32Array(BLOCK_SIZE);
const packing = new Int32Array(BLOCK_SIZE + 4);

/**
 * Writes one posting list after another. Fewer than 128 documents make a short list of varints; more make packed
 * blocks and a skip table. With `norms` the lists have frequencies, positions and bounds.
 */
export class PostingsWriter {
  /** The short list that `finish` made last. Its caller decides where it goes. */
  readonly short = new ByteWriter();
  /** The documents of the list so far. */
  count = 0;
  private readonly positions = intList();
  private readonly blocks = new ByteWriter();
  private readonly skips = new ByteWriter();
  private size = 0;
  private blockFirst = 0;

  constructor(
    private readonly output: SegmentOutput,
    private readonly norms: Uint8Array | undefined,
  ) {}

  /** Adds an occurrence. Documents rise, and positions rise within one. */
  add(doc: number, position: number): void {
    if (this.size > 0 && docs[this.size - 1] === doc) {
      frequencies[this.size - 1]++;
    } else {
      if (this.size === BLOCK_SIZE) this.writeBlock();
      docs[this.size] = doc;
      frequencies[this.size++] = 1;
      this.count++;
    }
    if (this.norms !== undefined) this.positions.push(position);
  }

  /** Ends the list. Returns the offset of its skip table, or 0 if it is in `short`. */
  finish(): number {
    const isShort = this.count < BLOCK_SIZE;
    if (isShort) this.writeShort();
    else this.writeBlock();
    this.count = this.size = this.blockFirst = this.positions.length = 0;
    return isShort ? 0 : this.writeSkips();
  }

  private positionBits(): number {
    const { items, length } = this.positions;
    let all = 0;
    for (let i = 0; i < length; i++) all |= items[i];
    return bitWidth(all);
  }

  private writeShort(): void {
    const { short, positions } = this;
    const positional = this.norms !== undefined;
    const bits = this.positionBits();
    short.length = 0;
    if (positional) short.byte(bits);
    for (let i = 0, previous = -1; i < this.size; previous = docs[i++]) {
      const gap = docs[i] - previous - 1;
      const repeated = positional && frequencies[i] > 1;
      short.varint(positional ? (gap << 1) | Number(repeated) : gap);
      if (repeated) short.varint(frequencies[i]);
    }
    if (positional) short.packRun(positions.items, positions.length, bits);
  }

  /** Positions go straight out. Blocks wait, so that a search which needs no positions reads dense pages. */
  private writeBlock(): void {
    const { output, blocks, skips, positions, norms, size } = this;
    const last = docs[size - 1];
    const positionBits = this.positionBits();
    skips.int32(last);
    skips.int32(blocks.length);
    skips.int32(output.position);
    output.buffer.packRun(positions.items, positions.length, positionBits);
    output.drain();

    const frequencyBits = norms === undefined ? 0 : this.packFrequencies();
    skips.byte(last - this.blockFirst < size * BITSET_SPREAD ? this.writeBitset(last) : this.packGaps());
    skips.byte(frequencyBits);
    skips.byte(positionBits);
    if (norms === undefined) skips.append(NO_IMPACTS);
    else writeImpacts(skips, docs, frequencies, size, norms);

    this.blockFirst = last + 1;
    this.size = positions.length = 0;
  }

  private packFrequencies(): number {
    for (let i = 0; i < this.size; i++) packing[i] = frequencies[i] - 1;
    return this.pack();
  }

  private packGaps(): number {
    for (let i = 0, next = this.blockFirst; i < this.size; next = docs[i++] + 1) packing[i] = docs[i] - next;
    return this.pack();
  }

  private pack(): number {
    packing.fill(0, this.size);
    let all = 0;
    for (let i = 0; i < this.size; i++) all |= packing[i];
    this.blocks.packBlock(packing, bitWidth(all));
    return bitWidth(all);
  }

  /** Whole 64-bit words of the segment's own numbering, so that they combine with a window without shifting. */
  private writeBitset(last: number): number {
    const origin = this.blockFirst & ~63;
    const words = (((last - origin) >> 6) + 1) << 1;
    packing.fill(0, 0, words);
    for (let i = 0; i < this.size; i++) packing[(docs[i] - origin) >> 5] |= 1 << docs[i];
    for (let i = 0; i < words; i++) this.blocks.int32(packing[i]);
    return BITSET;
  }

  private writeSkips(): number {
    const { output, blocks, skips } = this;
    const origin = output.put(blocks.contents());
    for (let at = 4; at < skips.length; at += SKIP_ENTRY_BYTES) {
      skips.bytes.writeUInt32LE(origin + skips.bytes.readUInt32LE(at), at);
    }
    const at = output.put(skips.contents());
    blocks.length = skips.length = 0;
    return at;
  }
}

const NO_NORM = 256;
const leastNorm = new Int32Array(ANY_FREQUENCY + 1).fill(NO_NORM);
const pairFrequencies = new Int32Array(ANY_FREQUENCY);
const pairNorms = new Int32Array(ANY_FREQUENCY);

/**
 * Writes the (frequency, norm) pairs that bound a block, most frequent first: those that no other beats on both.
 * Unlike a stored score, they hold for any statistics and any BM25 parameters.
 */
export function writeImpacts(
  entry: ByteWriter,
  docs: Int32Array,
  frequencies: Int32Array,
  size: number,
  norms: Uint8Array,
): void {
  let most = 0;
  for (let i = 0; i < size; i++) {
    const frequency = Math.min(frequencies[i], ANY_FREQUENCY);
    leastNorm[frequency] = Math.min(leastNorm[frequency], norms[docs[i]]);
    most = Math.max(most, frequency);
  }
  let count = 0;
  for (let frequency = most, best = NO_NORM; frequency > 0; frequency--) {
    if (leastNorm[frequency] < best) {
      pairFrequencies[count] = frequency;
      pairNorms[count++] = best = leastNorm[frequency];
    }
    leastNorm[frequency] = NO_NORM;
  }
  for (; count > MAX_IMPACTS; count--) joinClosestPairs(count);

  entry.byte(count);
  for (let i = 0; i < MAX_IMPACTS; i++) {
    entry.byte(i < count ? pairFrequencies[i] : 0);
    entry.byte(i < count ? pairNorms[i] : 0);
  }
}

/** Replaces the two neighbours of most similar frequency by one pair that beats both. */
function joinClosestPairs(count: number): void {
  const ratio = (i: number): number => pairFrequencies[i] / pairFrequencies[i + 1];
  let closest = 0;
  for (let i = 1; i < count - 1; i++) if (ratio(i) < ratio(closest)) closest = i;
  pairFrequencies.copyWithin(closest + 1, closest + 2, count);
  pairNorms.copyWithin(closest, closest + 1, count);
}
