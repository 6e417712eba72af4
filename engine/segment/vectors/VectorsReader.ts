import { crc32 } from 'node:zlib';
import { heapFloats, heapView, memory, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { CODE_BLOCK, TRANSIENT } from '../../kernels/layout.js';
import { pageCache } from '../../kernels/pageCache.js';
import type { ColumnReader } from '../columns/ColumnReader.js';
import { corrupt, type SegmentInput } from '../file/SegmentInput.js';
import type { VectorsMeta } from '../format.js';
import type { CodeScan, DocId, Vectors } from '../Segment.js';
import { type Code, codeAt, codeBlockBytes } from './Code.js';
import { codeBits } from './rotation.js';
import { paddedLength } from './writeVectors.js';

const CHECKSUM_BYTES = 4;

/**
 * A vector field. Every search reads the codes, and few of the vectors, which are thirty times as large. So, like stored
 * documents, those go through the page cache only if it has room for everything, and have checksums of their own.
 */
export class VectorsReader implements Vectors {
  readonly dimensions: number;
  readonly count: number;
  readonly stride: number;
  private knownOwners: Int32Array | undefined;
  private readonly block: Buffer;
  private blockNumber = -1;

  constructor(
    private readonly body: SegmentInput,
    private readonly meta: VectorsMeta,
    private readonly column: ColumnReader,
  ) {
    this.dimensions = meta.dimensions;
    this.count = column.valueCount;
    this.stride = CHECKSUM_BYTES + 4 * paddedLength(meta.dimensions);
    this.block = Buffer.alloc(codeBlockBytes(meta.dimensions));
  }

  get owners(): Int32Array | undefined {
    const { owners } = this.column;
    this.knownOwners ??= owners && new Int32Array(this.count).map((_, ordinal) => owners.value(ordinal));
    return this.knownOwners;
  }

  ordinalOf(doc: DocId): number {
    const ordinal = this.column.firstValue(doc);
    return ordinal < this.count && this.column.owner(ordinal) === doc ? ordinal : -1;
  }

  load(first: number, count = 1): Pointer {
    const { body, stride } = this;
    const at = this.meta.values + first * stride;
    const records = new Uint8Array(memory.buffer, TRANSIENT, count * stride);
    if (pageCache.hasRoomForAll) body.copy(at, records);
    else {
      body.file.read(records, at);
      for (let start = 0; start < records.length; start += stride) {
        if (
          crc32(records.subarray(start + CHECKSUM_BYTES, start + stride)) ===
          heapView.getUint32(TRANSIENT + start, true)
        )
          continue;
        throw corrupt(body.file, `the vector at byte ${at + start} fails its checksum`);
      }
    }
    return TRANSIENT + CHECKSUM_BYTES;
  }

  vector(ordinal: number): Float32Array {
    const start = this.load(ordinal) >> 2;
    return heapFloats.slice(start, start + this.dimensions);
  }

  code(ordinal: number): Code {
    const { block } = this;
    const number = Math.floor(ordinal / CODE_BLOCK);
    if (number !== this.blockNumber) {
      this.blockNumber = -1;
      this.body.copy(this.meta.codes + number * block.length, block);
      this.blockNumber = number;
    }
    return codeAt(block, ordinal % CODE_BLOCK);
  }

  bound(first: number, blocks: number, { wanted, tables, terms, bounds, greatest }: CodeScan): void {
    const at = this.meta.codes + (first / CODE_BLOCK) * this.block.length;
    const rows = codeBits(this.dimensions) >> 3;
    kernels.boundCodes(this.body.origin, at, rows, blocks, wanted, tables, terms, bounds, greatest);
  }
}
