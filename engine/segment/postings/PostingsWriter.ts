import { heapBytes, heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { BLOCK_SIZE, SKIP_ENTRY_BYTES } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import { ByteWriter, bitWidth } from '../file/ByteWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { intList } from '../NumberList.js';

// One list is written at a time, so all writers share these.
const lasting = new Scratch();
const [DOCS, FREQUENCIES, NORMS] = [0, 1, 2].map(() => lasting.allocate(BLOCK_SIZE * 4));
const [docs, frequencies, blockNorms] = [DOCS, FREQUENCIES, NORMS].map((at) =>
  heapInts.subarray(at >> 2, (at >> 2) + BLOCK_SIZE),
);
const ENTRY = lasting.allocate(SKIP_ENTRY_BYTES);
const ENCODED = lasting.allocate(BLOCK_SIZE * 9);

/**
 * Writes one posting list after another. Fewer than 128 documents make a short list of varints; more make packed
 * blocks and a skip table. With `norms` the lists have frequencies, positions and bounds.
 */
export class PostingsWriter {
  /** The short list that `finish` made last. Its caller decides where it goes. */
  readonly short = new ByteWriter();
  readonly isPositional: boolean;
  private readonly positions = intList();
  private readonly blocks = new ByteWriter();
  private readonly skips = new ByteWriter();
  /** The documents in the blocks that are written, and in the open one. */
  private written = 0;
  private size = 0;
  private blockFirst = 0;

  constructor(
    private readonly output: SegmentOutput,
    private readonly norms: Uint8Array | undefined,
  ) {
    this.isPositional = norms !== undefined;
  }

  /** The documents of the list so far. */
  get count(): number {
    return this.written + this.size;
  }

  /** Adds an occurrence. Documents rise, and positions rise within one. */
  add(doc: number, position: number): void {
    if (this.size > 0 && docs[this.size - 1] === doc) {
      frequencies[this.size - 1]++;
    } else {
      this.makeRoom();
      this.addDocument(doc, 1);
    }
    if (this.isPositional) this.positions.push(position);
  }

  /** Adds all the occurrences of some documents, as pairs of document and position. */
  addPairs(pairs: Int32Array, from: number, to: number): void {
    const { positions } = this;
    while (from < to) {
      this.makeRoom();
      positions.reserve((to - from) >> 1);
      const { items } = positions;
      let { length } = positions;
      let place = this.size - 1;
      // Whether a document repeats cannot be predicted, so this does not branch on it.
      for (let last = -1, frequency = 0; from < to; from += 2) {
        const doc = pairs[from];
        const isNew = (last - doc) >>> 31;
        if (place + isNew === BLOCK_SIZE) break;
        place += isNew;
        docs[place] = last = doc;
        frequencies[place] = frequency = (frequency & (isNew - 1)) + 1;
        items[length++] = pairs[from + 1];
      }
      this.size = place + 1;
      if (this.isPositional) positions.length = length;
    }
  }

  /** How many times `addDocument` may be called now: at least once. Their positions must be added before the next call. */
  makeRoom(): number {
    if (this.size === BLOCK_SIZE) this.writeBlock();
    return BLOCK_SIZE - this.size;
  }

  addDocument(doc: number, frequency: number): void {
    docs[this.size] = doc;
    frequencies[this.size++] = frequency;
  }

  addPositions(more: Int32Array, count: number): void {
    this.positions.reserve(count);
    const { items, length } = this.positions;
    for (let i = 0; i < count; i++) items[length + i] = more[i];
    this.positions.length += count;
  }

  /** Ends the list. Returns the offset of its skip table, or 0 if it is in `short`. */
  finish(): number {
    const isShort = this.count < BLOCK_SIZE;
    if (isShort) this.writeShort();
    else this.writeBlock();
    this.written = this.size = this.blockFirst = this.positions.length = 0;
    return isShort ? 0 : this.writeSkips();
  }

  private positionBits(): number {
    const { items, length } = this.positions;
    let all = 0;
    for (let i = 0; i < length; i++) all |= items[i];
    return bitWidth(all);
  }

  private writeShort(): void {
    const { short, positions, isPositional } = this;
    const bits = this.positionBits();
    short.length = 0;
    if (isPositional) short.byte(bits);
    for (let i = 0, previous = -1; i < this.size; previous = docs[i++]) {
      const gap = docs[i] - previous - 1;
      const repeated = isPositional && frequencies[i] > 1;
      short.varint(isPositional ? (gap << 1) | Number(repeated) : gap);
      if (repeated) short.varint(frequencies[i]);
    }
    if (isPositional) short.packRun(positions.items, positions.length, bits);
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

    if (norms !== undefined) for (let i = 0; i < size; i++) blockNorms[i] = norms[docs[i]];
    const length = kernels.encodeBlock(DOCS, FREQUENCIES, norms ? NORMS : 0, size, this.blockFirst, ENTRY, ENCODED);
    heapBytes[ENTRY + 14] = positionBits;
    skips.append(heapBytes, ENTRY + 12, ENTRY + SKIP_ENTRY_BYTES);
    blocks.append(heapBytes, ENCODED, ENCODED + length);

    this.blockFirst = last + 1;
    this.written += size;
    this.size = positions.length = 0;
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
