import { heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { DictionaryMeta } from '../format.js';
import { putTerm } from './putTerm.js';
import { sketchOf } from './termBytes.js';

/** Past the ordinals of one window, and the few more that a kernel may write. */
const WORD = TRANSIENT + 8 * WINDOW;

/**
 * The terms that may be within `edits` of a word, by their sketches and then their letters. They are found a window at a
 * time, since terms that are all made of the same letters, as hashes are, must each be read.
 */
export class Shortlist {
  private readonly sketch: number;
  /** Falling. */
  private readonly ordinals: number[] = [];
  private scanned = 0;

  /** The dictionary must have sketches. */
  constructor(
    private readonly file: SegmentInput,
    private readonly meta: DictionaryMeta,
    private readonly word: string,
    private readonly edits: number,
  ) {
    const bytes = Buffer.from(word);
    this.sketch = sketchOf(bytes, 0, bytes.length);
  }

  get needsScan(): boolean {
    return this.ordinals.length === 0 && this.scanned < this.meta.count;
  }

  /** Looks at the next window, and returns how many of its terms had to be read. */
  scan(): number {
    const { origin } = this.file;
    const { at, count, sketches } = this.meta;
    const from = this.scanned;
    const to = Math.min(from + WINDOW, count);
    const alike = kernels.nearSketches(origin, sketches as number, from, to, this.sketch, this.edits, TRANSIENT);
    const near = kernels.keepNear(origin, at, count, TRANSIENT, alike, WORD, putTerm(this.word, WORD), this.edits);
    for (let i = near - 1; i >= 0; i--) this.ordinals.push(heapInts[(TRANSIENT >> 2) + i]);
    this.scanned = to;
    return alike;
  }

  /** The next ordinal, or the size of the dictionary at the end. It must not need a scan. */
  next(): number {
    return this.ordinals.pop() ?? this.meta.count;
  }
}
