import { type Automaton, codePointsOf, DEAD, textOf } from './Automaton.js';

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

/** The band of the edit-distance table that matters: two cells on either side of the diagonal. */
export const REACH = 2;
export const WIDTH = 2 * REACH + 1;

/**
 * The Levenshtein automaton of every word at once. After `t` characters of a text, a band holds the distances to
 * the word's prefixes of length `t - 2` to `t + 2`. The next band depends only on which of the word's five
 * characters there equal the one read, so one small table serves all words.
 */
export interface EditTable {
  /** At `band << WIDTH | matches`: the next band, or `DEAD`. Band 0 is the first. */
  readonly next: Int16Array;
  /** At `band * WIDTH + cell`: the distance, or one more than is allowed. */
  readonly distances: Uint8Array;
}

interface Band {
  distances: number[];
  /** The distance that each cell would have if the next character completed a swap. */
  swaps: number[];
}

const tables: EditTable[] = [];

export function editTable(edits: number): EditTable {
  tables[edits] ??= buildTable(edits + 1);
  return tables[edits];
}

function buildTable(tooFar: number): EditTable {
  const bands: Band[] = [];
  const numbers = new Map<string, number>();
  const numberOf = (band: Band): number => {
    if (band.distances.every((distance) => distance === tooFar)) return DEAD;
    const key = band.distances.join('') + band.swaps.join('');
    if (!numbers.has(key)) numbers.set(key, bands.push(band) - 1);
    return numbers.get(key) as number;
  };
  const distances = Array.from({ length: WIDTH }, (_, cell) =>
    cell < REACH ? tooFar : Math.min(cell - REACH, tooFar),
  );
  numberOf({ distances, swaps: distances.map(() => tooFar) });

  const next: number[] = [];
  for (const band of bands) {
    for (let matches = 0; matches < 1 << WIDTH; matches++) next.push(numberOf(advance(band, matches, tooFar)));
  }
  return { next: Int16Array.from(next), distances: Uint8Array.from(bands.flatMap((band) => band.distances)) };
}

function advance(band: Band, matches: number, tooFar: number): Band {
  const matchesAt = (cell: number): boolean => cell >= 0 && (matches & (1 << cell)) !== 0;
  const next: Band = { distances: [], swaps: [] };
  for (let cell = 0; cell < WIDTH; cell++) {
    const kept = band.distances[cell] + (matchesAt(cell) ? 0 : 1);
    const inserted = (band.distances[cell + 1] ?? tooFar) + 1;
    const deleted = (next.distances[cell - 1] ?? tooFar) + 1;
    const swapped = matchesAt(cell - 1) ? band.swaps[cell] : tooFar;
    next.distances[cell] = Math.min(kept, inserted, deleted, swapped, tooFar);
    next.swaps[cell] = matchesAt(cell + 1) ? Math.min(band.distances[cell] + 1, tooFar) : tooFar;
  }
  return next;
}
