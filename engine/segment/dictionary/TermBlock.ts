import { heapBytes, heapView } from '../../kernels/heap.js';
import { PAGE_OVERLAP } from '../../kernels/layout.js';
import { pointerTo } from '../../kernels/pageCache.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import { blocksAt, type DictionaryMeta, TERM_INDEX_BYTES, TERMS_PER_BLOCK } from '../format.js';

/**
 * Reads the blocks of one dictionary, a term at a time. A block is read in place in the page cache, so after anything
 * else has used the cache, call `refresh` before reading on.
 */
export class TermBlock {
  readonly blockCount: number;
  private readonly blocksAt: number;

  /** The current term is the first `length` bytes of `term`, and shares `shared` with the one before it. */
  term: Buffer = Buffer.allocUnsafe(64);
  length = 0;
  shared = 0;
  ordinal = -1;
  /** Set by `readAddress`. */
  postingsAt = 0;
  postingsCount = 0;

  /** Whether `term` is that of `ordinal`. It is not after a failed read, or once `advancePast` has run off the block. */
  private isWhole = false;
  private bytes: Buffer = heapBytes;
  /** The block's place in the file and in `bytes`; the other offsets are relative to these. */
  private offset = 0;
  private start = 0;
  private next = 0;
  private nextTerm = 0;
  private nextAddress = 0;
  private addressOrdinal = 0;
  private previousAt = 0;

  constructor(
    private readonly file: SegmentInput,
    private readonly meta: DictionaryMeta,
  ) {
    this.blockCount = Math.ceil(meta.count / TERMS_PER_BLOCK);
    this.blocksAt = blocksAt(meta);
  }

  /** A pointer to the block's index entry, which starts with the first eight bytes of its first term. */
  entry(block: number): number {
    return pointerTo(this.file.origin, this.meta.at + block * TERM_INDEX_BYTES);
  }

  /** Stands on the first term of a block. */
  open(block: number): void {
    this.isWhole = false;
    const entry = this.entry(block);
    const size = heapView.getInt32(entry + 12, true);
    this.offset = this.blocksAt + heapView.getUint32(entry + 8, true);
    this.bytes = size > PAGE_OVERLAP ? this.copyOut(size) : heapBytes;
    this.start = 0;
    this.refresh();
    this.next = this.start;
    const termBytes = this.varint();
    this.nextTerm = this.next - this.start;
    this.nextAddress = this.nextTerm + termBytes;
    this.addressOrdinal = this.ordinal = block * TERMS_PER_BLOCK - 1;
    this.previousAt = 0;
    this.isWhole = true;
    this.advance();
  }

  /** Stands on a term, reading on from the current one if that is earlier in the same block. */
  jumpTo(ordinal: number): void {
    const block = Math.floor(ordinal / TERMS_PER_BLOCK);
    if (this.isWhole && this.ordinal <= ordinal && this.ordinal >= block * TERMS_PER_BLOCK) this.refresh();
    else this.open(block);
    while (this.ordinal < ordinal) this.advance();
  }

  refresh(): void {
    if (this.bytes === heapBytes) this.start = pointerTo(this.file.origin, this.offset);
  }

  /** Moves to the next term of this block. */
  advance(): void {
    this.next = this.start + this.nextTerm;
    const shared = this.varint();
    const length = shared + this.varint();
    if (length > this.term.length) this.term = Buffer.concat([this.term], length * 2);
    const { bytes, term } = this;
    let at = this.next;
    for (let i = shared; i < length; i++) term[i] = bytes[at++];
    this.nextTerm = at - this.start;
    this.shared = shared;
    this.length = length;
    this.ordinal++;
  }

  /** Moves to the block's next term that shares at most `depth` bytes with this one. False if there is none. */
  advancePast(depth: number): boolean {
    const last = Math.min(this.ordinal | (TERMS_PER_BLOCK - 1), this.meta.count - 1);
    for (; this.ordinal < last; this.ordinal++) {
      this.next = this.start + this.nextTerm;
      if (this.varint() <= depth) {
        this.advance();
        return true;
      }
      const suffix = this.varint();
      this.nextTerm = this.next + suffix - this.start;
    }
    this.isWhole = false;
    return false;
  }

  /** Finds where the current term's postings are. */
  readAddress(): void {
    this.next = this.start + this.nextAddress;
    for (; this.addressOrdinal < this.ordinal; this.addressOrdinal++) {
      const code = this.varint();
      if (code & 1) {
        this.postingsCount = 1;
        this.postingsAt = this.offset + this.next - this.start;
        this.next += code >>> 1;
      } else {
        this.postingsCount = code >>> 1;
        this.previousAt += this.varint() >>> 0;
        this.postingsAt = this.previousAt;
      }
    }
    this.nextAddress = this.next - this.start;
  }

  text(): string {
    const { term, length } = this;
    // A call into the runtime costs more than building a short ASCII string by hand.
    let text = '';
    if (length < 13) for (let i = 0; i < length && term[i] < 128; i++) text += String.fromCharCode(term[i]);
    return text.length === length ? text : term.toString('utf8', 0, length);
  }

  private varint(): number {
    let byte = this.bytes[this.next++];
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let shift = 7; byte >= 128; shift += 7) {
      byte = this.bytes[this.next++];
      value |= (byte & 127) << shift;
    }
    return value;
  }

  private copyOut(size: number): Buffer {
    const copy = Buffer.allocUnsafe(size);
    this.file.copy(this.offset, copy);
    return copy;
  }
}
