import { type Bits, type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { DocId } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import { BoolSet } from '../sets/BoolSet.js';
import { cheapestFirst } from '../sets/cheapestFirst.js';
import type { DocSet } from '../sets/DocSet.js';
import { type Approximation, NO_MATCH, type Scorer } from './Scorer.js';

export interface BoolClauses {
  must: Scorer[];
  readonly should: Scorer[];
  readonly filter: DocSet[];
  readonly mustNot: DocSet[];
  readonly minShould: number;
}

/** Leaves room for the rounding of a sum when a clause's own floor is worked out from it. */
const ROUNDING = 2 ** -40;

const matchesOf = (scorer: Scorer): DocSet => scorer.matches;

export class BoolScorer implements Scorer {
  readonly matches: DocSet;
  readonly maxScore: number;
  readonly uniform: boolean;
  private clauseBits: Bits = 0;

  constructor(
    private readonly scope: SegmentScope,
    private readonly clauses: BoolClauses,
  ) {
    if (clauses.must.length > 1) clauses.must = cheapestFirst(clauses.must, (scorer) => scorer.matches.cost);
    const { must, should, filter, mustNot, minShould } = clauses;
    const required = must.map(matchesOf);
    for (const set of filter) required.push(set);
    this.matches = new BoolSet(scope, required, should.map(matchesOf), minShould, mustNot);
    let sum = 0;
    for (const scorer of must) sum += scorer.maxScore;
    for (const scorer of should) sum += scorer.maxScore;
    this.maxScore = sum;
    this.uniform = should.length === 0 && must.every((scorer) => scorer.uniform);
  }

  addScores(base: DocId, matching: Bits): void {
    for (const scorer of this.clauses.must) scorer.addScores(base, matching);
    for (const scorer of this.clauses.should) {
      if (scorer.addScoresAmong !== undefined) {
        scorer.addScoresAmong(base, matching);
        continue;
      }
      this.clauseBits ||= this.scope.newBits();
      kernels.clearBits(this.clauseBits);
      scorer.matches.mark(base, matching, this.clauseBits);
      scorer.addScores(base, this.clauseBits);
    }
  }

  scoreOf(doc: DocId): number {
    const { must, should, filter, mustNot, minShould } = this.clauses;
    for (const set of filter) if (!set.has(doc)) return NO_MATCH;
    for (const set of mustNot) if (set.has(doc)) return NO_MATCH;
    let sum = 0;
    for (const scorer of must) {
      const score = scorer.scoreOf(doc);
      if (score === NO_MATCH) return NO_MATCH;
      sum += score;
    }
    let matched = 0;
    for (const scorer of should) {
      const score = scorer.scoreOf(doc);
      if (score === NO_MATCH) continue;
      sum += score;
      matched++;
    }
    return matched < minShould ? NO_MATCH : sum;
  }

  approximation(floor: number): Approximation {
    const { must, should, filter, mustNot, minShould } = this.clauses;
    const required: BlockPostings[] = [];
    const optional: BlockPostings[] = [];
    let constant = 0;
    let phrase = false;
    let exact = filter.length + mustNot.length === 0 && minShould === (must.length > 0 ? 0 : 1);
    let mustCovers = false;
    let shouldCovers = minShould > 0;
    const slack = this.maxScore === Infinity ? -Infinity : floor - this.maxScore * (1 + ROUNDING);

    for (let i = 0; i < must.length + should.length; i++) {
      const isMust = i < must.length;
      const scorer = isMust ? must[i] : should[i - must.length];
      const part = scorer.approximation(slack === -Infinity ? slack : slack + scorer.maxScore);
      if (isMust && part.phrase && must.length + should.length === 1) phrase = true;
      // Among other clauses a phrase is stood in for by its rarest word, which under the phrase's weight bounds it.
      const lists = part.phrase && !phrase ? part.required.slice(0, 1) : part.required;
      for (const postings of lists) (isMust ? required : optional).push(postings);
      for (const postings of part.optional) optional.push(postings);
      constant += part.constant;
      const keepsItsLogic = isMust ? lists.length > 0 : lists.length === 0 || lists.length + part.optional.length === 1;
      exact &&= part.exact && keepsItsLogic && part.phrase === phrase;
      if (isMust) mustCovers ||= part.covers;
      else shouldCovers &&= part.covers;
    }
    return { required, optional, constant, covers: mustCovers || shouldCovers, exact, phrase };
  }
}
