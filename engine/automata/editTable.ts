import { DEAD } from './Automaton.js';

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
