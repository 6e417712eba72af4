import type { Explanation } from '../../../grammar/SearchResult.js';
import type { TermPlan } from '../../plan/Plan.js';
import type { DocId } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import type { Scorer } from '../scorers/Scorer.js';
import { TermSet } from '../sets/DocSet.js';
import type { Corpus } from './Expansion.js';
import { TermLookup } from './TermLookup.js';
import type { Weight } from './Weight.js';
import { type WordScoring, wordScoring } from './WordScoring.js';

export class TermWeight implements Weight {
  readonly ceiling = Infinity;
  private readonly lookup: TermLookup;
  private scoredBy: Statistics | undefined;
  private known: WordScoring | undefined;

  constructor(
    private readonly plan: TermPlan,
    corpus: Corpus,
  ) {
    this.lookup = new TermLookup(corpus, plan.field.name, plan.term);
  }

  gather(statistics: Statistics): void {
    this.lookup.gather(statistics);
  }

  liveCount(index: number): number {
    return this.lookup.liveCount(index);
  }

  matches(scope: SegmentScope): TermSet | undefined {
    const postings = this.lookup.postings(scope.index);
    return postings && new TermSet(scope, postings);
  }

  scorer(scope: SegmentScope, statistics: Statistics): Scorer | undefined {
    const term = this.matches(scope);
    return term && this.scoring(statistics)?.termScorer(scope, term);
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    const frequency = this.matches(scope)?.frequency(doc);
    if (!frequency) return undefined;
    const what = `${JSON.stringify(this.plan.term)} in ${this.plan.field.name}`;
    return this.scoring(statistics)?.explain(what, scope.segment, doc, frequency);
  }

  private scoring(statistics: Statistics): WordScoring | undefined {
    if (this.scoredBy === statistics) return this.known;
    const { field, term, boost } = this.plan;
    const totals = statistics.get(field.name);
    const count = totals?.terms.get(term);
    this.known = totals && count ? wordScoring(field, boost, totals, [count]) : undefined;
    this.scoredBy = statistics;
    return this.known;
  }
}
