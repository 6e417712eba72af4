import { type Automaton, codePointsOf, DEAD, textOf } from './Automaton.js';
import { editTable, REACH, WIDTH } from './editTable.js';

const BAND_BITS = 8;
const BAND_MASK = (1 << BAND_BITS) - 1;

/**
 * Accepts the texts within 0 to 2 edits of a word, a swap of neighbours being one, that share its first
 * `prefixLength` characters. A state is the number of characters read and a band of the shared `EditTable`, so
 * nothing is built for the word. `DEAD` comes at the first character after which no ending would do.
 */
export class LevenshteinAutomaton implements Automaton {
  readonly start = 0;
  readonly prefix: string;
  readonly around: { word: string; edits: number };
  private readonly length: number;
  private readonly prefixLength: number;
  /** The word from index `REACH` on, padded on both sides with what equals no character. */
  private readonly word: Int32Array;
  private readonly next: Int16Array;
  private readonly distances: Uint8Array;

  constructor(
    word: string,
    private readonly fuzziness: number,
    prefixLength = 0,
  ) {
    const codePoints = codePointsOf(word);
    this.length = codePoints.length;
    this.around = { word, edits: fuzziness };
    this.prefixLength = fuzziness === 0 ? this.length : Math.min(prefixLength, this.length);
    this.prefix = textOf(codePoints.slice(0, this.prefixLength));
    this.word = new Int32Array(this.length + REACH + WIDTH).fill(-1);
    this.word.set(codePoints, REACH);
    ({ next: this.next, distances: this.distances } = editTable(fuzziness));
  }

  step(state: number, codePoint: number): number {
    const { word } = this;
    const read = state >> BAND_BITS;
    if (read < this.prefixLength) return word[read + REACH] === codePoint ? (read + 1) << BAND_BITS : DEAD;
    // No branches: which characters match is unpredictable, and a dictionary walk spends its time here.
    const matches =
      +(word[read] === codePoint) |
      (+(word[read + 1] === codePoint) << 1) |
      (+(word[read + 2] === codePoint) << 2) |
      (+(word[read + 3] === codePoint) << 3) |
      (+(word[read + 4] === codePoint) << 4);
    // DEAD has every bit set, and so survives the "or".
    return ((read + 1) << BAND_BITS) | this.next[((state & BAND_MASK) << WIDTH) | matches];
  }

  accepts(state: number): boolean {
    return this.distanceAt(state) <= this.fuzziness;
  }

  /** The distance to a text, or Infinity if it is not accepted. */
  edits(text: string): number {
    let state: number = this.start;
    for (const codePoint of codePointsOf(text)) {
      state = this.step(state, codePoint);
      if (state === DEAD) return Infinity;
    }
    return this.accepts(state) ? this.distanceAt(state) : Infinity;
  }

  private distanceAt(state: number): number {
    const read = state >> BAND_BITS;
    const cell = this.length - read + REACH;
    if (read < this.prefixLength || cell >= WIDTH) return this.fuzziness + 1;
    return this.distances[(state & BAND_MASK) * WIDTH + cell];
  }
}
