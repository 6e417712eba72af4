import type { Explanation } from '../../../grammar/SearchResult.js';
import type { DocId } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import { BoolScorer } from '../scorers/BoolScorer.js';
import type { Scorer } from '../scorers/Scorer.js';
import { BoolSet } from '../sets/BoolSet.js';
import type { DocSet } from '../sets/DocSet.js';
import type { NextLayer, Weight } from './Weight.js';

export class BoolWeight implements Weight {
  readonly ceiling: number;

  constructor(
    private readonly must: readonly Weight[],
    private readonly should: readonly Weight[],
    private readonly filter: readonly Weight[],
    private readonly mustNot: readonly Weight[],
    private readonly minShould: number,
  ) {
    let sum = 0;
    for (const weight of must) sum += weight.ceiling;
    for (const weight of should) sum += weight.ceiling;
    this.ceiling = sum;
  }

  gather(statistics: Statistics): void {
    for (const weight of this.must) weight.gather(statistics);
    for (const weight of this.should) weight.gather(statistics);
  }

  /** Known where one clause alone decides the matches. */
  liveCount(index: number): number | undefined {
    const { must, should, filter, mustNot, minShould } = this;
    if (must.length + filter.length + minShould !== 1) return undefined;
    for (const weight of mustNot) if (weight.liveCount?.(index) !== 0) return undefined;
    if (minShould === 0) return (must[0] ?? filter[0]).liveCount?.(index);
    let total = 0;
    for (const weight of should) {
      const count = weight.liveCount?.(index);
      if (count === undefined || (count > 0 && total > 0)) return undefined;
      total += count;
    }
    return total;
  }

  matches(scope: SegmentScope): DocSet | undefined {
    const { minShould } = this;
    const setOf = (weight: Weight): DocSet | undefined => weight.matches(scope);
    const required = every(this.filter.concat(this.must), setOf);
    if (required === undefined) return undefined;
    const optional = minShould > 0 ? some(this.should, setOf) : [];
    if (optional.length < minShould) return undefined;
    const excluded = some(this.mustNot, setOf);
    if (required.length + optional.length === 1 && excluded.length === 0) return required[0] ?? optional[0];
    return new BoolSet(scope, required, optional, minShould, excluded);
  }

  scorer(scope: SegmentScope, statistics: Statistics): Scorer | undefined {
    const { minShould } = this;
    const setOf = (weight: Weight): DocSet | undefined => weight.matches(scope);
    const scorerOf = (weight: Weight): Scorer | undefined => weight.scorer(scope, statistics);
    const filter = every(this.filter, setOf);
    const must = filter && every(this.must, scorerOf);
    if (filter === undefined || must === undefined) return undefined;
    const should = some(this.should, scorerOf);
    if (should.length < minShould) return undefined;
    const mustNot = some(this.mustNot, setOf);
    const isOneClause = must.length + should.length === 1 && should.length === minShould;
    if (isOneClause && filter.length + mustNot.length === 0) return must[0] ?? should[0];
    return new BoolScorer(scope, { must, should, filter, mustNot, minShould });
  }

  layers(statistics: Statistics): NextLayer | undefined {
    const { must, should, filter, mustNot, minShould } = this;
    for (let i = 0; i < must.length; i++) {
      const next = must[i].layers?.(statistics);
      if (next === undefined) continue;
      // A ceiling may be infinite, so none can be taken from the sum.
      const others = [...must.toSpliced(i, 1), ...should].reduce((sum, { ceiling }) => sum + ceiling, 0);
      return function* (floor) {
        const layer = yield* next(floor * (1 - 2 ** -20) - others);
        return layer && new BoolWeight(must.with(i, layer), should, filter, mustNot, minShould);
      };
    }
    return undefined;
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    const score = this.scorer(scope, statistics)?.scoreOf(doc);
    if (score === undefined || score < 0) return undefined;
    const details = some(this.must.concat(this.should), (weight) => weight.explain(scope, statistics, doc));
    if (details.length === 1) return details[0];
    return {
      value: Math.fround(score),
      description: details.length > 0 ? 'sum of:' : 'filters alone, which score nothing',
      details,
    };
  }
}

/** What each weight gives, or nothing as soon as one gives nothing. */
function every<T>(weights: readonly Weight[], give: (weight: Weight) => T | undefined): T[] | undefined {
  const all: T[] = [];
  for (const weight of weights) {
    const one = give(weight);
    if (one === undefined) return undefined;
    all.push(one);
  }
  return all;
}

/** What the weights give, leaving out those that give nothing. */
function some<T>(weights: readonly Weight[], give: (weight: Weight) => T | undefined): T[] {
  const all: T[] = [];
  for (const weight of weights) {
    const one = give(weight);
    if (one !== undefined) all.push(one);
  }
  return all;
}
