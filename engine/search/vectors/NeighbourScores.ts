import type { Fusion, Scale } from '../../../grammar/Nearest.js';
import type { Explanation } from '../../../grammar/SearchResult.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import type { Rescorer } from '../top/Rescorer.js';

/** The neighbours that one index holds of those of the whole alias. */
export interface Neighbours {
  readonly field: string;
  /** How each scored, by the number of its write. */
  readonly scores: ReadonlyMap<number, number>;
  /** With `q`. */
  readonly fusion: (Fusion & { readonly weight: number }) | undefined;
}

/** The scores under a scale's least share this much of it, which keeps them in order. */
export const TAIL = 0.01;

/** Scores a neighbour by its vector, and with `q` every match by both its words and its vector. */
export class NeighbourScores implements Rescorer {
  constructor(
    private readonly neighbours: Neighbours,
    private readonly segment: Segment,
  ) {}

  apply(doc: DocId, byWords: number): number {
    const { fusion } = this.neighbours;
    const byVector = this.byVector(doc) ?? 0;
    if (fusion === undefined) return byVector;
    const { weight, words, vectors } = fusion;
    return Math.fround((1 - weight) * scaled(byWords, words) + weight * scaled(byVector, vectors));
  }

  explain(doc: DocId, byWords: Explanation): Explanation {
    const { field, fusion } = this.neighbours;
    const score = this.byVector(doc);
    const description = score === undefined ? `not among the nearest in ${field}` : `the nearness of ${field}`;
    const byVector = { value: score ?? 0, description, details: [] };
    if (fusion === undefined) return byVector;
    const unmatched = { value: 0, description: 'not a match of the words', details: [] };
    const details = [
      share('words', 1 - fusion.weight, fusion.words, byWords.value > 0 ? byWords : unmatched),
      share('vector', fusion.weight, fusion.vectors, byVector),
    ];
    return { value: this.apply(doc, byWords.value), description: 'fused, sum of:', details };
  }

  floorFor(): number {
    return -Infinity;
  }

  private byVector(doc: DocId): number | undefined {
    return this.neighbours.scores.get(this.segment.sequence(doc));
  }
}

export function scaled(score: number, [least, greatest]: Scale): number {
  if (score <= 0) return 0;
  if (score >= greatest) return 1;
  return score < least ? (TAIL * score) / least : TAIL + ((1 - TAIL) * (score - least)) / (greatest - least);
}

function share(side: string, weight: number, scale: Scale, given: Explanation): Explanation {
  const [shownWeight, least, greatest] = [weight, ...scale].map((number) => Number(number.toPrecision(4)));
  return {
    value: weight * scaled(given.value, scale),
    description: `${side}: ${shownWeight} × its place between ${least} and ${greatest}, of:`,
    details: [given],
  };
}
