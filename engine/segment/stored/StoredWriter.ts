import { crc32 } from 'node:zlib';
import { writePackedArray } from '../columns/PackedArray.js';
import { ByteWriter } from '../file/ByteWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import {
  MAX_COMPRESSED_BYTES,
  PRIMED_BLOCK_BYTES,
  PRIMER_BYTES,
  STORED_BLOCK_BYTES,
  type StoredMeta,
} from '../format.js';
import { Compressor } from './Compressor.js';

/** Takes a finished block, which is only lent, how many documents it holds, and the primer that it shares with others. */
export type StoredBlockSink = (block: Uint8Array, documents: number, primer: Uint8Array | undefined) => void;

/** A primer is kept uncompressed and takes a page of the cache, which a small segment would not repay. */
const BYTES_BEFORE_PRIMER = 512 << 10;
/** Documents drift, as logs do, so a primer serves only this much text. */
const BYTES_PER_PRIMER = 4 << 20;

const UNPRIMED = new Compressor();
const sealed = new ByteWriter();

/**
 * Gathers documents into blocks: a checksum of the rest, each document's length, and their text under LZ4. A block
 * refers to nothing but its primer, so a merge may copy it as it is. With one, a block compresses better at a quarter
 * of the size, and a fetch has that much less to read and decode.
 */
export class StoredWriter {
  private readonly text = new ByteWriter();
  private readonly lengths = new ByteWriter();
  private documents = 0;
  private compressor = UNPRIMED;
  private bytesUntilPrimer = BYTES_BEFORE_PRIMER;

  constructor(private readonly sink: StoredBlockSink) {}

  get bytesUsed(): number {
    return this.text.length;
  }

  add(source: string): void {
    this.lengths.varint(this.text.text(source));
    this.documents++;
    if (this.isFull) this.flush();
  }

  flush(): void {
    const { text, lengths } = this;
    if (this.documents === 0) return;
    const isCompressed = text.length <= MAX_COMPRESSED_BYTES;
    if (isCompressed && this.bytesUntilPrimer <= 0 && text.length >= PRIMER_BYTES) {
      this.compressor = new Compressor(text.bytes.subarray(0, PRIMER_BYTES));
      this.bytesUntilPrimer = BYTES_PER_PRIMER;
    }
    sealed.length = 0;
    sealed.int32(0);
    sealed.append(lengths.bytes, 0, lengths.length);
    sealed.append(isCompressed ? this.compressor.compress(text.contents()) : text.contents());
    sealed.bytes.writeUInt32LE(crc32(sealed.bytes.subarray(4, sealed.length)));
    this.sink(sealed.contents(), this.documents, isCompressed ? this.compressor.primer : undefined);
    this.bytesUntilPrimer -= text.length;
    text.length = lengths.length = this.documents = 0;
  }

  private get isFull(): boolean {
    const { text, lengths } = this;
    if (this.bytesUntilPrimer <= 0) return text.length >= PRIMER_BYTES;
    if (this.compressor !== UNPRIMED) return text.length >= PRIMED_BLOCK_BYTES;
    return text.length + lengths.length * 16 >= STORED_BLOCK_BYTES;
  }
}

/** `firstDocs` and `offsets` have one entry more than there are blocks, for the end of the last. */
export function writeStored(fill: (sink: StoredBlockSink) => void, output: SegmentOutput): StoredMeta {
  const firstDocs = [0];
  const offsets: number[] = [];
  const primers = new Map<Uint8Array, number>();
  const numbers: number[] = [];
  fill((block, documents, primer) => {
    offsets.push(output.put(block));
    firstDocs.push(firstDocs[firstDocs.length - 1] + documents);
    if (primer !== undefined && !primers.has(primer)) primers.set(primer, primers.size + 1);
    numbers.push((primer && primers.get(primer)) ?? 0);
  });
  offsets.push(output.position);
  const meta = { firstDocs: writePackedArray(output, firstDocs), offsets: writePackedArray(output, offsets) };
  if (primers.size === 0) return meta;
  const [at] = Array.from(primers.keys(), (primer) => output.put(primer));
  return { ...meta, primers: { at, count: primers.size, numbers: writePackedArray(output, numbers) } };
}
