import type { Explanation } from '../../../grammar/SearchResult.js';
import { VALUE_GAP } from '../../analysis/Analyzer.js';
import type { PhrasePlan } from '../../plan/Plan.js';
import type { DocId } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import type { Scorer } from '../scorers/Scorer.js';
import { TermSet, type WordSet } from '../sets/DocSet.js';
import { ExactPhraseSet, LoosePhraseSet } from '../sets/phraseSets.js';
import type { Corpus } from './Expansion.js';
import { TermLookup } from './TermLookup.js';
import type { Weight } from './Weight.js';
import { type WordScoring, wordScoring } from './WordScoring.js';

export class PhraseWeight implements Weight {
  readonly ceiling = Infinity;
  private readonly slots: TermLookup[][];
  private readonly isExact: boolean;
  private scoredBy: Statistics | undefined;
  private known: WordScoring | undefined;

  constructor(
    private readonly plan: PhrasePlan,
    corpus: Corpus,
  ) {
    const { field, slots, slop } = plan;
    this.slots = slots.map(({ terms }) => terms.map((term) => new TermLookup(corpus, field.name, term)));
    this.isExact = slop === 0 && slots.every(({ terms, offset }) => terms.length === 1 && offset < VALUE_GAP);
  }

  gather(statistics: Statistics): void {
    for (const slot of this.slots) for (const lookup of slot) lookup.gather(statistics);
  }

  matches(scope: SegmentScope): WordSet | undefined {
    const slots = this.open(scope);
    if (slots === undefined) return undefined;
    return this.isExact ? this.exactSet(scope, slots) : this.looseSet(scope, slots);
  }

  scorer(scope: SegmentScope, statistics: Statistics): Scorer | undefined {
    const slots = this.open(scope);
    const scoring = slots && this.scoring(statistics);
    if (slots === undefined || scoring === undefined) return undefined;
    if (!this.isExact) return scoring.phraseScorer(scope, this.looseSet(scope, slots));
    const phrase = this.exactSet(scope, slots);
    return scoring.phraseScorer(scope, phrase, phrase.lists);
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    const frequency = this.matches(scope)?.frequency(doc);
    if (!frequency) return undefined;
    const { field, slots, slop } = this.plan;
    const words = JSON.stringify(slots.map(({ terms }) => terms.join('|')).join(' '));
    const what = `the phrase ${words}${slop > 0 ? `~${slop}` : ''} in ${field.name}`;
    return this.scoring(statistics)?.explain(what, scope.segment, doc, frequency);
  }

  private open(scope: SegmentScope): TermSet[][] | undefined {
    const slots: TermSet[][] = [];
    for (const lookups of this.slots) {
      const terms: TermSet[] = [];
      for (const lookup of lookups) {
        const postings = lookup.postings(scope.index);
        if (postings !== undefined) terms.push(new TermSet(scope, postings));
      }
      if (terms.length === 0) return undefined;
      slots.push(terms);
    }
    return slots;
  }

  private exactSet(scope: SegmentScope, slots: TermSet[][]): ExactPhraseSet {
    return new ExactPhraseSet(
      scope,
      slots.map(([term]) => term),
      this.plan.slots.map(({ offset }) => offset),
    );
  }

  private looseSet(scope: SegmentScope, slots: TermSet[][]): LoosePhraseSet {
    const breaks = scope.segment.field(this.plan.field.name)?.breaks?.open(scope.scratch);
    return new LoosePhraseSet(scope, this.plan, slots, breaks);
  }

  private scoring(statistics: Statistics): WordScoring | undefined {
    if (this.scoredBy === statistics) return this.known;
    const { field, slots, boost } = this.plan;
    const totals = statistics.get(field.name);
    const counts: number[] = [];
    for (const { terms } of slots) {
      for (const term of terms) {
        const count = totals?.terms.get(term);
        if (count) counts.push(count);
      }
    }
    this.known = totals && counts.length > 0 ? wordScoring(field, boost, totals, counts) : undefined;
    this.scoredBy = statistics;
    return this.known;
  }
}
