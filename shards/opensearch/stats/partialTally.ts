import type { PartialAggregation, StatsPartial } from '../../../engine/aggregations/PartialAggregation.js';
import { NO_STATS } from '../../../engine/aggregations/Stats.js';
import type { PartialBags, PartialTally } from '../../../engine/stats/PartialTable.js';

/** A tally from what a metric aggregation gave for each group. Undefined stands for a group without values. */
export function partialTally(
  kind: PartialTally['kind'],
  partials: readonly (PartialAggregation | undefined)[],
): PartialTally {
  const each = (read: (stats: StatsPartial) => number): number[] =>
    partials.map((partial) => read(partial?.kind === 'stats' ? partial : NO_STATS));
  switch (kind) {
    case 'counts':
      return { kind, counts: each(({ count }) => count) };
    case 'sums':
      return { kind, counts: each(({ count }) => count), sums: each(({ sum }) => sum), dropped: each(() => 0) };
    case 'least':
      return { kind, values: each(({ min }) => min ?? Number.POSITIVE_INFINITY) };
    case 'greatest':
      return { kind, values: each(({ max }) => max ?? Number.NEGATIVE_INFINITY) };
    case 'samples': {
      const digests = partials.map((partial) => (partial?.kind === 'digest' ? partial : undefined));
      const exactValues = ({ means, weights }: NonNullable<(typeof digests)[number]>): number[] | undefined =>
        weights.every((weight) => weight === 1) ? means : undefined;
      return { kind, ...bagsOf(digests, exactValues) };
    }
    case 'hashes': {
      const sketches = partials.map((partial) => (partial?.kind === 'cardinality' ? partial : undefined));
      return { kind, ...bagsOf(sketches, ({ hashes }) => hashes) };
    }
  }
}

function bagsOf<Sketch>(
  sketches: readonly (Sketch | undefined)[],
  itemsOf: (sketch: Sketch) => number[] | undefined,
): PartialBags<Sketch> {
  const bags: PartialBags<Sketch> = { ends: [], items: [], sketches: [] };
  for (const [group, sketch] of sketches.entries()) {
    const items = sketch === undefined ? [] : itemsOf(sketch);
    if (items === undefined) bags.sketches.push([group, sketch as Sketch]);
    else for (const item of items) bags.items.push(item);
    bags.ends.push(bags.items.length);
  }
  return bags;
}
