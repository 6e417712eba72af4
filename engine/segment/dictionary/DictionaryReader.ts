import type { Automaton } from '../../automata/Automaton.js';
import { heapView } from '../../kernels/heap.js';
import { ByteWriter } from '../file/ByteWriter.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { DictionaryMeta } from '../format.js';
import { PostingsReader } from '../postings/PostingsReader.js';
import type { Terms } from '../Segment.js';
import { DictionaryWalk } from './DictionaryWalk.js';
import { Shortlist } from './Shortlist.js';
import { TermBlock } from './TermBlock.js';
import { type Runs, TermGroup } from './TermGroup.js';
import { compareBytes } from './termBytes.js';

const sought = new ByteWriter();

/** A dictionary on disk. Nothing of it is held in memory: look-ups search its index in the page cache. */
export class DictionaryReader implements Terms {
  readonly size: number;
  private readonly block: TermBlock;

  constructor(
    readonly file: SegmentInput,
    readonly meta: DictionaryMeta,
    readonly positional: boolean,
  ) {
    this.size = meta.count;
    this.block = new TermBlock(file, meta);
  }

  term(ordinal: number): string {
    const { block } = this;
    block.jumpTo(ordinal);
    return block.text();
  }

  lowerBound(term: string): number {
    const order = this.seek(term);
    return order < 0 ? Math.min(this.block.ordinal + 1, this.size) : this.block.ordinal;
  }

  ordinal(term: string): number {
    return this.seek(term) === 0 ? this.block.ordinal : -1;
  }

  postings(term: string): PostingsReader | undefined {
    return this.seek(term) === 0 ? this.postingsAt(this.block) : undefined;
  }

  group(runs: Runs): TermGroup {
    return new TermGroup(this.file, this.meta, this.positional, runs);
  }

  stream(automaton?: Automaton): DictionaryWalk {
    return new DictionaryWalk(this, new TermBlock(this.file, this.meta), this.startOf(automaton), automaton);
  }

  private startOf(automaton: Automaton | undefined): number | Shortlist {
    if (automaton?.prefix) return this.lowerBound(automaton.prefix);
    const around = automaton?.around;
    if (around === undefined || this.meta.sketches === undefined) return 0;
    return new Shortlist(this.file, this.meta, around.word, around.edits);
  }

  postingsAt(block: TermBlock): PostingsReader {
    block.readAddress();
    return new PostingsReader(this.file, block.postingsAt, block.postingsCount, this.positional);
  }

  /**
   * Stands on the first term at or after `term` in the block that would hold it, or else on that block's last.
   * Returns how the term stood on compares with `term`.
   */
  private seek(term: string): number {
    if (this.size === 0) return -1;
    const { block } = this;
    sought.length = 0;
    const length = sought.text(term);
    const { bytes } = sought;
    block.open(this.blockOf(bytes, length));
    for (let matched = 0; ; ) {
      while (matched < length && matched < block.length && block.term[matched] === bytes[matched]) matched++;
      const order = compareBytes(block.term, matched, block.length, bytes, matched, length);
      if (order >= 0) return order;
      if (!block.advancePast(matched)) return -1;
      if (block.shared < matched) return 1;
    }
  }

  /** The last block whose first term is at most the one sought, or block 0. */
  private blockOf(bytes: Uint8Array, length: number): number {
    const { block } = this;
    let head = 0;
    let tail = 0;
    for (let i = 0; i < 4; i++) head = (head << 8) | (i < length ? bytes[i] : 0);
    for (let i = 4; i < 8; i++) tail = (tail << 8) | (i < length ? bytes[i] : 0);
    let low = 0;
    for (let high = block.blockCount - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      const entry = block.entry(middle);
      let order = heapView.getUint32(entry) - (head >>> 0) || heapView.getUint32(entry + 4) - (tail >>> 0);
      if (order === 0) {
        block.open(middle);
        order = compareBytes(block.term, 0, block.length, bytes, 0, length);
      }
      if (order <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
