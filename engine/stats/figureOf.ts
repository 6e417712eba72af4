import type { Figure } from '../../grammar/stats/Stats.js';
import { Cardinality } from '../aggregations/Cardinality.js';
import { between, TDigest } from '../aggregations/TDigest.js';
import type { PartialHashes, PartialSamples, PartialTally } from './PartialTable.js';

/** Gives a figure of a group, or null if it has none. */
export type FigureReader = (group: number) => number | null;

export function figureOf(figure: Figure, tally: PartialTally): FigureReader {
  switch (tally.kind) {
    case 'counts':
      return (group) => tally.counts[group];
    case 'sums': {
      const { counts, sums, dropped } = tally;
      const sumOf = (group: number): number =>
        Number.isFinite(sums[group]) ? sums[group] + dropped[group] : sums[group];
      return figure.type === 'sum' ? sumOf : (group) => (counts[group] === 0 ? null : sumOf(group) / counts[group]);
    }
    case 'least':
    case 'greatest':
      return (group) => (Number.isFinite(tally.values[group]) ? tally.values[group] : null);
    case 'samples':
      return percentiles(tally, figure.type === 'percentile' ? figure.at : 50);
    case 'hashes':
      return cardinalities(tally);
  }
}

function cardinalities({ ends, sketches }: PartialHashes): FigureReader {
  const large = new Map(sketches);
  return (group) => {
    const partial = large.get(group);
    if (partial === undefined) return ends[group] - (group === 0 ? 0 : ends[group - 1]);
    const sketch = new Cardinality();
    sketch.merge(partial);
    return sketch.value;
  };
}

/** As `TDigest.percentile`, which a small group does without: only two of its values need to be in their places. */
function percentiles({ ends, items, sketches }: PartialSamples, percent: number): FigureReader {
  const large = new Map(sketches);
  return (group) => {
    const partial = large.get(group);
    if (partial !== undefined) {
      const digest = new TDigest();
      digest.merge(partial);
      return digest.percentile(percent);
    }
    const [start, end] = [group === 0 ? 0 : ends[group - 1], ends[group]];
    if (start === end) return null;
    const rank = (percent / 100) * (end - start - 1);
    const place = start + Math.floor(rank);
    select(items, start, end - 1, place);
    if (place === end - 1) return items[place];
    let next = items[place + 1];
    for (let i = place + 2; i < end; i++) if (items[i] < next) next = items[i];
    return between(items[place], next, rank - Math.floor(rank));
  };
}

/** Hoare's selection: reorders from `low` to `high`, so that none before `place` is greater and none after it less. */
function select(items: number[], low: number, high: number, place: number): void {
  while (low < high) {
    const pivot = items[place];
    let [i, j] = [low, high];
    while (i <= j) {
      while (items[i] < pivot) i++;
      while (items[j] > pivot) j--;
      if (i > j) break;
      const item = items[i];
      items[i++] = items[j];
      items[j--] = item;
    }
    if (j < place) low = i;
    if (place < i) high = j;
  }
}
