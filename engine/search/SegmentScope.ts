import { heapInts, type Pointer } from '../kernels/heap.js';
import { type Bits, kernels } from '../kernels/kernels.js';
import { DOCS, EVERY_DOC, TRANSIENT, WINDOW, WINDOW_BYTES } from '../kernels/layout.js';
import { Scratch } from '../kernels/Scratch.js';
import type { Bm25Parameters } from '../schema/Field.js';
import type { Deletions } from '../segment/Deletions.js';
import type { DocId, Segment, SegmentField, SegmentView } from '../segment/Segment.js';
import type { Deadline } from './Deadline.js';

/** One pass of one search over one segment. It owns the kernel memory of the sets and scorers made for it. */
export class SegmentScope {
  readonly segment: Segment;
  readonly deletions: Deletions;
  readonly scratch = new Scratch();
  private live: Bits = 0;
  private owned: { release(): void }[] | undefined;
  private readonly openNorms: { field: string; norms: Pointer }[] = [];

  constructor(
    view: SegmentView,
    /** Which of the search's segments this is. */
    readonly index: number,
    readonly deadline: Deadline,
  ) {
    this.segment = view.segment;
    this.deletions = view.deletions;
  }

  /** A window of bits, not cleared. */
  newBits(): Bits {
    return this.scratch.allocate(WINDOW_BYTES);
  }

  /** Copies pointers into an array that a kernel can take. */
  newList(pointers: readonly Pointer[]): Pointer {
    return writeList(pointers, this.scratch.allocate(pointers.length * 4));
  }

  /** A field has one similarity and one average length in a search, so its terms share their norms. */
  norms(field: string, parameters: Bm25Parameters, averageLength: number): Pointer {
    for (const open of this.openNorms) if (open.field === field) return open.norms;
    const norms = (this.segment.field(field) as SegmentField).openNorms(this.scratch, parameters, averageLength);
    this.openNorms.push({ field, norms });
    return norms;
  }

  /** The live documents of the window at `base`, from `from` on. Read-only, and good until the next call. */
  liveDocs(base: DocId, from: DocId = base): Bits {
    const end = Math.min(this.segment.documentCount - base, WINDOW);
    if (from === base && end === WINDOW && this.deletions.count === 0) return EVERY_DOC;
    this.live ||= this.newBits();
    kernels.spanBits(this.live, from - base, end);
    this.dropDeleted(base, this.live);
    return this.live;
  }

  dropDeleted(base: DocId, bits: Bits): void {
    const deleted = this.deletions.words;
    if (deleted.length > base >> 5) kernels.removeBits(windowOf(deleted, base), bits);
  }

  /** Releases `resource` along with the scope. */
  own<T extends { release(): void }>(resource: T): T {
    this.owned ??= [];
    this.owned.push(resource);
    return resource;
  }

  release(): void {
    this.scratch.release();
    while (this.owned?.length) this.owned.pop()?.release();
  }
}

export function writeList(pointers: readonly Pointer[], list: Pointer): Pointer {
  for (let i = 0; i < pointers.length; i++) heapInts[(list >> 2) + i] = pointers[i];
  return list;
}

/** Copies a window of a segment's bitset to where the kernels can read it, at `TRANSIENT`. */
export function windowOf(words: Int32Array, base: DocId): Bits {
  if (words.length < (base + WINDOW) >> 5) kernels.clearBits(TRANSIENT);
  heapInts.set(words.subarray(base >> 5, (base + WINDOW) >> 5), TRANSIENT >> 2);
  return TRANSIENT;
}

/** Where `listDocs` puts them. */
export const listedDocs: Int32Array = heapInts.subarray(DOCS >> 2, (DOCS >> 2) + WINDOW);

/** Writes the documents of a window to `listedDocs`, and returns how many. */
export function listDocs(bits: Bits, base: DocId): number {
  return kernels.listBits(bits, WINDOW >> 6, base, DOCS);
}

export function setBit(bits: Bits, index: number): void {
  heapInts[(bits >> 2) + (index >> 5)] |= 1 << index;
}
