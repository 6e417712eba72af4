import { heapBytes, heapFloats, type Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { CODE_BLOCK } from '../../kernels/layout.js';
import type { ColumnReader } from '../columns/ColumnReader.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { VectorsMeta } from '../format.js';
import type { CodeScan, DocId, Vectors } from '../Segment.js';
import { type Code, codeAt, codeBlockBytes } from './Code.js';
import { draftBytes } from './draft.js';
import { Records } from './Records.js';
import { codeBits } from './rotation.js';
import { paddedLength } from './writeVectors.js';

/**
 * A vector field. Every search reads the codes, some hundreds of the drafts, and a few dozen of the vectors. So drafts
 * take only what room the page cache has to spare, and vectors go through it only if it has room for everything.
 */
export class VectorsReader implements Vectors {
  readonly dimensions: number;
  readonly count: number;
  readonly stride: number;
  private readonly values: Records;
  private readonly drafts: Records;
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
    this.values = new Records(body, meta.values, 4 * paddedLength(meta.dimensions));
    this.drafts = new Records(body, meta.drafts, draftBytes(meta.dimensions));
    this.stride = this.values.stride;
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
    return this.values.run(first, count);
  }

  loadDraft(ordinal: number): Pointer {
    return this.drafts.one(ordinal);
  }

  draft(ordinal: number): Uint8Array {
    const start = this.drafts.run(ordinal, 1);
    return new Uint8Array(heapBytes.subarray(start, start + draftBytes(this.dimensions)));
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
