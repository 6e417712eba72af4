import { crc32 } from 'node:zlib';
import { heapBytes } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { TRANSIENT } from '../../kernels/layout.js';
import { writePackedArray } from '../columns/PackedArray.js';
import { ByteWriter } from '../file/ByteWriter.js';
import type { SegmentOutput } from '../file/SegmentOutput.js';
import { MAX_COMPRESSED_BYTES, type SegmentMeta, STORED_BLOCK_BYTES } from '../format.js';

/** Takes a finished block, which is only lent, and how many documents it holds. */
export type StoredBlockSink = (block: Uint8Array, documents: number) => void;

const sealed = new ByteWriter();

/**
 * Gathers documents into blocks: a checksum of the rest, each document's length, and their text under LZ4. A block
 * stands alone, so a merge may copy it as it is.
 */
export class StoredWriter {
  private readonly text = new ByteWriter();
  private readonly lengths = new ByteWriter();
  private documents = 0;

  constructor(private readonly sink: StoredBlockSink) {}

  get bytesUsed(): number {
    return this.text.length;
  }

  add(source: string): void {
    this.lengths.varint(this.text.text(source));
    this.documents++;
    if (this.text.length + this.lengths.length * 16 >= STORED_BLOCK_BYTES) this.flush();
  }

  flush(): void {
    const { text, lengths } = this;
    if (this.documents === 0) return;
    sealed.length = 0;
    sealed.int32(0);
    sealed.append(lengths.bytes, 0, lengths.length);
    sealed.append(text.length > MAX_COMPRESSED_BYTES ? text.contents() : compress(text.contents()));
    sealed.bytes.writeUInt32LE(crc32(sealed.bytes.subarray(4, sealed.length)));
    this.sink(sealed.contents(), this.documents);
    text.length = lengths.length = this.documents = 0;
  }
}

function compress(text: Uint8Array): Uint8Array {
  const output = TRANSIENT + text.length + 16;
  heapBytes.set(text, TRANSIENT);
  return heapBytes.subarray(output, output + kernels.compress(TRANSIENT, text.length, output));
}

/** Both arrays have one entry more than there are blocks, for the end of the last. */
export function writeStored(fill: (sink: StoredBlockSink) => void, output: SegmentOutput): SegmentMeta['stored'] {
  const firstDocs = [0];
  const offsets: number[] = [];
  fill((block, documents) => {
    offsets.push(output.put(block));
    firstDocs.push(firstDocs[firstDocs.length - 1] + documents);
  });
  offsets.push(output.position);
  return { firstDocs: writePackedArray(output, firstDocs), offsets: writePackedArray(output, offsets) };
}
