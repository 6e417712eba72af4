import { type Automaton, DEAD } from '../../automata/Automaton.js';
import { heapBytes } from '../../kernels/heap.js';
import { TERMS_PER_BLOCK } from '../format.js';
import type { PostingsReader } from '../postings/PostingsReader.js';
import type { TermStream } from '../Segment.js';
import type { Shortlist } from './Shortlist.js';
import type { TermBlock } from './TermBlock.js';

/** How many bytes of a block's first term the index has. */
const KEY_BYTES = 8;
const NONE = 2 ** 30;

/**
 * Walks a dictionary beside an automaton. Neighbouring terms share their first bytes, and so their first states; and
 * when a prefix leads nowhere, every term and every block that starts with it is skipped.
 */
export class DictionaryWalk implements TermStream {
  private started = false;
  /** The last term that the automaton read; `states[i]` is its state after i bytes, for i up to `known`. */
  private path: Buffer = Buffer.allocUnsafe(64);
  private readonly states: number[] = [];
  private known = 0;
  /** The automaton's count of them when it gave those states. */
  private trims = 0;
  /** If that term led nowhere, the index of the byte at which it did. */
  private deadAt = NONE;
  private readonly prefixBytes: number;
  tried = 0;

  constructor(
    private readonly dictionary: { readonly size: number; postingsAt(block: TermBlock): PostingsReader },
    private readonly block: TermBlock,
    /** The ordinal to start from; or the only ones to try. */
    private readonly from: number | Shortlist,
    private readonly automaton: Automaton | undefined,
  ) {
    this.prefixBytes = Buffer.byteLength(automaton?.prefix ?? '');
  }

  get ordinal(): number {
    return this.block.ordinal;
  }

  get bytes(): Uint8Array {
    return this.block.term;
  }

  get byteLength(): number {
    return this.block.length;
  }

  term(): string {
    return this.block.text();
  }

  postings(): PostingsReader {
    this.block.refresh();
    return this.dictionary.postingsAt(this.block);
  }

  next(): boolean {
    return this.nextWithin(Infinity) === true;
  }

  nextWithin(tries: number): boolean | undefined {
    const { automaton, from } = this;
    if (this.started) this.block.refresh();
    for (const limit = this.tried + tries; this.tried < limit; ) {
      if (typeof from !== 'number' && from.needsScan) {
        this.tried += from.scan();
        continue;
      }
      this.tried++;
      if (!this.move()) return false;
      if (automaton === undefined || this.isAccepted(automaton)) return true;
      if (this.deadAt < this.prefixBytes) return false;
    }
    return undefined;
  }

  private move(): boolean {
    const { from } = this;
    if (typeof from !== 'number') return this.jumpTo(from.next());
    return this.started ? this.step() : this.jumpTo(from);
  }

  private jumpTo(ordinal: number): boolean {
    if (ordinal >= this.dictionary.size) return false;
    this.block.jumpTo(ordinal);
    this.started = true;
    this.known = 0;
    return true;
  }

  private step(): boolean {
    const { block } = this;
    if (block.advancePast(this.deadAt)) {
      this.known = Math.min(this.known, block.shared);
      return true;
    }
    let next = Math.floor(block.ordinal / TERMS_PER_BLOCK) + 1;
    if (next >= block.blockCount) return false;
    if (this.deadAt < KEY_BYTES) next = this.lastDeadBlock(next);
    block.open(next);
    let shared = 0;
    while (shared < this.known && shared < block.length && block.term[shared] === this.path[shared]) shared++;
    this.known = shared;
    return true;
  }

  /** The last block from `low` on that starts with the dead prefix, since it may end with something else; or `low`. */
  private lastDeadBlock(low: number): number {
    let stride = 1;
    while (this.startsDead(low + stride)) {
      low += stride;
      stride *= 2;
    }
    for (stride >>= 1; stride > 0; stride >>= 1) if (this.startsDead(low + stride)) low += stride;
    return low;
  }

  private startsDead(block: number): boolean {
    if (block >= this.block.blockCount) return false;
    const key = this.block.entry(block);
    for (let i = this.deadAt; i >= 0; i--) if (heapBytes[key + i] !== this.path[i]) return false;
    return true;
  }

  private isAccepted(automaton: Automaton): boolean {
    const { term, length } = this.block;
    if (length > this.path.length) this.path = Buffer.concat([this.path], length * 2);
    const { states, path } = this;
    const trims = automaton.trim?.() ?? 0;
    let at = trims === this.trims ? this.known : 0;
    this.trims = trims;
    while (at > 0 && at < length && (term[at] & 0xc0) === 0x80) at--;
    let state = at === 0 ? automaton.start : states[at];
    while (at < length && state !== DEAD) {
      let codePoint = term[at];
      path[at++] = codePoint;
      if (codePoint >= 0x80) {
        const more = Math.clz32(~codePoint << 24) - 1;
        codePoint &= 0x3f >> more;
        for (const end = at + more; at < end; at++) {
          states[at] = DEAD;
          path[at] = term[at];
          codePoint = (codePoint << 6) | (term[at] & 0x3f);
        }
      }
      state = automaton.step(state, codePoint);
      states[at] = state;
    }
    this.known = at;
    this.deadAt = state === DEAD ? at - 1 : NONE;
    return state !== DEAD && automaton.accepts(state);
  }
}

const TRIES_BETWEEN_PAUSES = 4096;

/** Visits each of a stream's terms, and yields now and then, however few of them match. */
export function* walkTerms(
  stream: TermStream,
  visit: (stream: TermStream) => void,
  mostTries = TRIES_BETWEEN_PAUSES,
): Generator<void, void> {
  for (;;) {
    for (const pauseAt = stream.tried + Math.min(mostTries, TRIES_BETWEEN_PAUSES); stream.tried < pauseAt; ) {
      const found = stream.nextWithin(pauseAt - stream.tried);
      if (found === false) return;
      if (found) visit(stream);
    }
    yield;
  }
}
