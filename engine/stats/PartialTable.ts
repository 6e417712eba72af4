import type { Figure } from '../../grammar/stats/Stats.js';
import type { CardinalityPartial, DigestPartial } from '../aggregations/PartialAggregation.js';
import type { SortKey } from '../search/Candidate.js';

/**
 * What some of the matches add to the table of `stats`, as plain JSON: every group that holds one of them, in any
 * order, column by column. Partials of disjoint sets of documents merge in any grouping.
 */
export interface PartialTable {
  /** For each column of groups, its values, and the place among them of each group's. */
  by: { keys: SortKey[]; places: number[] }[];
  /** The documents of each group. */
  counts: number[];
  /** For each figure: its tally, or the place of an earlier figure whose tally it shares. `null` for `count()`. */
  tallies: (PartialTally | number | null)[];
}

export type PartialTally = PartialCounts | PartialSums | PartialExtremes | PartialSamples | PartialHashes;

export interface PartialCounts {
  kind: 'counts';
  counts: number[];
}

export interface PartialSums {
  kind: 'sums';
  counts: number[];
  sums: number[];
  /** What rounding has dropped from each sum. */
  dropped: number[];
}

/** A group without a value has the infinity that every value beats. */
export interface PartialExtremes {
  kind: 'least' | 'greatest';
  values: number[];
}

/** A small group keeps its items, and a large one a sketch of them instead. */
export interface PartialBags<Sketch> {
  /** The items of a group run from the end of those before it to its own. */
  ends: number[];
  items: number[];
  sketches: [group: number, sketch: Sketch][];
}

export type PartialSamples = PartialBags<DigestPartial> & { kind: 'samples' };
export type PartialHashes = PartialBags<CardinalityPartial> & { kind: 'hashes' };

export const TALLY_KINDS: Readonly<Record<Figure['type'], PartialTally['kind']>> = {
  count: 'counts',
  sum: 'sums',
  avg: 'sums',
  min: 'least',
  max: 'greatest',
  percentile: 'samples',
  distinct: 'hashes',
};

/** `PartialTable.tallies`, with `make` called once for all the figures that can share a tally. */
export function talliesFor<Made extends object>(
  figures: readonly Figure[],
  make: (figure: Figure & { field: string }, place: number) => Made,
): (Made | number | null)[] {
  const firsts = new Map<string, number>();
  return figures.map((figure, place) => {
    const { type, field } = figure;
    if (field === undefined) return null;
    const name = `${TALLY_KINDS[type]} ${field}`;
    if (!firsts.has(name)) firsts.set(name, place);
    return firsts.get(name) === place ? make({ ...figure, field }, place) : (firsts.get(name) as number);
  });
}

/** Whether an entry of `tallies` is one of its own. */
export function isOwn<Made extends object>(entry: Made | number | null): entry is Made {
  return typeof entry === 'object' && entry !== null;
}

export function tallyOf({ tallies, counts }: PartialTable, figure: number): PartialTally {
  const entry = tallies[figure];
  return (typeof entry === 'number' ? (tallies[entry] as PartialTally) : entry) ?? { kind: 'counts', counts };
}
