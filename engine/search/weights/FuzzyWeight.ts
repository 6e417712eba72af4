import type { Explanation } from '../../../grammar/SearchResult.js';
import { accepts } from '../../automata/Automaton.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { FuzzyPlan } from '../../plan/Plan.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import type { DocId, Postings, Segment } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import { type Scorer, StepwiseScorer } from '../scorers/Scorer.js';
import { BestTermScorer, bestScoreOf, type TermScorer } from '../scorers/TermScorer.js';
import { anyOf } from '../sets/BoolSet.js';
import { type DocSet, TermSet } from '../sets/DocSet.js';
import { type Corpus, Expansion } from './Expansion.js';
import { gatherField } from './TermLookup.js';
import type { Weight } from './Weight.js';
import { type WordScoring, wordScoring } from './WordScoring.js';

interface Variant {
  readonly term: string;
  readonly edits: number;
  readonly postings: Postings;
}

const EDITS = [0, 1, 2];
const VARIANT_BYTES = 144;

export class FuzzyWeight implements Weight {
  readonly ceiling = Infinity;
  private readonly variants: Expansion<Variant[]>;
  private scoredBy: Statistics | undefined;
  /** By number of edits. Empty if no live document has a variant. */
  private scorings: WordScoring[] = [];

  constructor(
    private readonly plan: FuzzyPlan,
    private readonly corpus: Corpus,
  ) {
    this.variants = new Expansion(corpus, (segment) => variantsIn(segment, plan, corpus.deadline.memory), true);
  }

  gather(statistics: Statistics): void {
    const counts = new Map<string, number>();
    this.corpus.views.forEach(({ deletions }, index) => {
      for (const { term, postings } of this.variants.get(index)) {
        counts.set(term, (counts.get(term) ?? 0) + postings.liveCount(deletions));
      }
    });
    const { terms } = gatherField(statistics, this.corpus, this.plan.field.name);
    for (const [term, count] of counts) terms.set(term, count);
  }

  matches(scope: SegmentScope): DocSet | undefined {
    const sets = this.variants.get(scope.index).map(({ postings }) => new TermSet(scope, postings));
    return sets.length > 0 ? anyOf(scope, sets) : undefined;
  }

  /** Once the page is full, most variants cannot reach it, and their postings are left unread. */
  scorer(scope: SegmentScope, statistics: Statistics, floor = 0): Scorer | undefined {
    const scorings = this.scoringsFor(statistics);
    if (scorings.length === 0) return undefined;
    const scorers = this.variants
      .get(scope.index)
      .filter(({ edits }) => scorings[edits].maxScore >= floor)
      .map(({ edits, postings }) => scorings[edits].termScorer(scope, new TermSet(scope, postings)));
    if (scorers.length <= 1) return scorers[0];
    const matches = anyOf(
      scope,
      scorers.map((scorer) => scorer.matches),
    );
    if (typeof this.plan.field.similarity !== 'function') return new BestTermScorer(matches, scorers as TermScorer[]);
    return new StepwiseScorer(matches, Infinity, (doc) => bestScoreOf(scorers, doc));
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    let best: Explanation | undefined;
    for (const { term, edits, postings } of this.variants.get(scope.index)) {
      const frequency = new TermSet(scope, postings).frequency(doc);
      if (frequency === 0) continue;
      const distance = `${edits} ${edits === 1 ? 'edit' : 'edits'} from ${JSON.stringify(this.plan.term)}`;
      const what = `${JSON.stringify(term)} in ${this.plan.field.name} (${distance})`;
      const explanation = this.scoringsFor(statistics)[edits].explain(what, scope.segment, doc, frequency);
      if (best === undefined || explanation.value > best.value) best = explanation;
    }
    return best;
  }

  /** The variants share their highest document frequency, so that a rare misspelling does not outscore the word. */
  private scoringsFor(statistics: Statistics): WordScoring[] {
    if (this.scoredBy === statistics) return this.scorings;
    const { field, boost, variants } = this.plan;
    const totals = statistics.get(field.name);
    let highest = 0;
    for (const [term, count] of totals?.terms ?? []) if (count > highest && accepts(variants, term)) highest = count;
    this.scoredBy = statistics;
    this.scorings =
      totals && highest > 0 ? EDITS.map((edits) => wordScoring(field, boost / 2 ** edits, totals, [highest])) : [];
    return this.scorings;
  }
}

function* variantsIn(segment: Segment, plan: FuzzyPlan, memory: SearchMemory): Generator<void, Variant[]> {
  const variants: Variant[] = [];
  const terms = segment.field(plan.field.name)?.terms;
  if (terms === undefined) return variants;
  yield* walkTerms(terms.stream(plan.variants), (stream) => {
    const term = stream.term();
    variants.push({ term, postings: stream.postings(), edits: plan.edits(term) });
  });
  memory.charge(VARIANT_BYTES * variants.length, 'query');
  return variants;
}
