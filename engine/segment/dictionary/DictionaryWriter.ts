import { ByteWriter } from '../file/ByteWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { type DictionaryMeta, TERMS_PER_BLOCK } from '../format.js';
import type { PostingsWriter } from '../postings/PostingsWriter.js';
import { sketchOf } from './termBytes.js';

/** The postings of a term with one document live in the dictionary if they are no longer than this. */
const MAX_INLINE_BYTES = 24;

/**
 * Writes rising terms in front-coded blocks: first the terms of a block, then where their postings are. The blocks
 * are held back and written together, so that a walk of the dictionary touches few pages.
 */
export class DictionaryWriter {
  count = 0;
  private readonly blocks = new ByteWriter();
  private readonly index = new ByteWriter();
  private readonly terms = new ByteWriter();
  private readonly addresses = new ByteWriter();
  private readonly previous = new ByteWriter();
  private readonly sketches: ByteWriter | undefined;
  private previousAt = 0;

  constructor(
    private readonly output: SegmentOutput,
    sketched = false,
  ) {
    this.sketches = sketched ? new ByteWriter() : undefined;
  }

  /** Adds a term and returns its ordinal. With `postings`, ends the list that was just fed to it. */
  add(bytes: Uint8Array, start: number, end: number, postings?: PostingsWriter): number {
    const { previous, terms } = this;
    if (this.count % TERMS_PER_BLOCK === 0) this.startBlock(bytes, start, end);
    const most = Math.min(previous.length, end - start);
    let shared = 0;
    while (shared < most && previous.bytes[shared] === bytes[start + shared]) shared++;
    terms.varint(shared);
    terms.varint(end - start - shared);
    terms.append(bytes, start + shared, end);
    previous.length = shared;
    previous.append(bytes, start + shared, end);
    this.sketches?.int32(sketchOf(bytes, start, end));
    if (postings !== undefined) this.addAddress(postings);
    return this.count++;
  }

  /** The index points into the blocks, which follow it. */
  finish(): DictionaryMeta {
    this.endBlock();
    this.output.account('postings');
    const at = this.output.put(this.index.contents());
    this.output.put(this.blocks.contents());
    const sketches = this.sketches && this.output.put(this.sketches.contents());
    this.output.account('dictionary');
    return { at, count: this.count, sketches };
  }

  private addAddress(postings: PostingsWriter): void {
    const { addresses, output } = this;
    const { count, short } = postings;
    let at = postings.finish();
    if (count === 1 && short.length <= MAX_INLINE_BYTES) {
      addresses.varint((short.length << 1) | 1);
      addresses.append(short.bytes, 0, short.length);
      return;
    }
    if (at === 0) {
      at = output.position;
      output.buffer.append(short.bytes, 0, short.length);
      output.drain();
    }
    addresses.varint(count << 1);
    addresses.varint(at - this.previousAt);
    this.previousAt = at;
  }

  private startBlock(bytes: Uint8Array, start: number, end: number): void {
    this.endBlock();
    for (let i = start; i < start + 8; i++) this.index.byte(i < end ? bytes[i] : 0);
  }

  private endBlock(): void {
    const { blocks, terms, addresses, index } = this;
    if (terms.length === 0) return;
    const offset = blocks.length;
    blocks.varint(terms.length);
    blocks.append(terms.bytes, 0, terms.length);
    blocks.append(addresses.bytes, 0, addresses.length);
    index.int32(offset);
    index.int32(blocks.length - offset);
    terms.length = addresses.length = this.previous.length = this.previousAt = 0;
  }
}
