import { crc32 } from 'node:zlib';
import { heapBytes, heapFloats, heapInts, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { CODE_BLOCK, TRANSIENT } from '../../kernels/layout.js';
import { pageCache } from '../../kernels/pageCache.js';
import type { ColumnReader } from '../columns/ColumnReader.js';
import { corrupt, type SegmentInput } from '../file/SegmentInput.js';
import type { VectorsMeta } from '../format.js';
import type { CodeScan, DocId, Vectors } from '../Segment.js';
import { type Code, codeAt, codeBlockBytes } from './Code.js';
import { codeBits } from './rotation.js';

const CHECKSUM_BYTES = 4;
const LOADED = TRANSIENT + CHECKSUM_BYTES;

/**
 * A vector field. Every search reads the codes, and few of the vectors, which are thirty times as large. So, like stored
 * documents, those go through the page cache only if it has room for everything, and have checksums of their own.
 */
export class VectorsReader implements Vectors {
  readonly dimensions: number;
  readonly count: number;
  private knownOwners: Int32Array | undefined;
  /** Where `load` reads a checksum and a vector, and the vector alone. */
  private readonly record: Buffer;
  private readonly floats: Buffer;
  private readonly block: Buffer;
  private blockNumber = -1;

  constructor(
    private readonly body: SegmentInput,
    private readonly meta: VectorsMeta,
    private readonly column: ColumnReader,
  ) {
    this.dimensions = meta.dimensions;
    this.count = column.valueCount;
    this.record = heapBytes.subarray(TRANSIENT, LOADED + 4 * meta.dimensions);
    this.floats = this.record.subarray(CHECKSUM_BYTES);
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

  load(ordinal: number): Pointer {
    const { body, record } = this;
    const at = this.meta.values + ordinal * record.length;
    if (pageCache.hasRoomForAll) body.copy(at, record);
    else {
      body.file.read(record, at);
      if (crc32(this.floats) !== record.readUInt32LE()) {
        throw corrupt(body.file, `the vector at byte ${at} fails its checksum`);
      }
    }
    for (let i = this.dimensions; i & 3; i++) heapInts[(LOADED >> 2) + i] = 0;
    return LOADED;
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
