import type { Explanation } from '../../../grammar/SearchResult.js';
import { WINDOW } from '../../kernels/layout.js';
import type { Plan, WordsPlan } from '../../plan/Plan.js';
import type { DocId, SegmentView } from '../../segment/Segment.js';
import { isAnalysed } from '../../types/fieldTypes.js';
import type { SegmentScope } from '../SegmentScope.js';
import { type Statistics, statisticsOf } from '../Statistics.js';
import type { DocBits } from '../sets/DocBits.js';
import type { DocSet } from '../sets/DocSet.js';
import { type Corpus, Expansion } from '../weights/Expansion.js';
import { liveMatches } from '../weights/liveMatches.js';
import { gatherField } from '../weights/TermLookup.js';
import type { Weight } from '../weights/Weight.js';
import { ALL_FIELDS, Importance, wordKey } from './Importance.js';
import { FIT, type Parts, scoreOf, topTier } from './Ranking.js';
import { findWords, type SegmentWords } from './SegmentWords.js';
import { WordsScorer } from './WordsScorer.js';

const MEANINGS: Record<keyof typeof FIT, string> = {
  filled: 'how much of their fields they fill',
  together: 'how near they stand, in order',
  opening: 'a field starts with the first',
  whole: 'a field is all of them and no more',
  relevance: 'BM25F, with pairs of neighbours',
};

/** Typed words, bound to the segments of one search. */
export class WordsWeight implements Weight {
  readonly ceiling: number;
  private readonly found: Expansion<SegmentWords>;
  private weighed: { statistics: Statistics; importance: Importance } | undefined;

  constructor(
    private readonly plan: WordsPlan,
    private readonly corpus: Corpus,
    weightOf: (plan: Plan) => Weight,
  ) {
    this.ceiling = Math.fround(plan.boost * (topTier(plan) + 1));
    const among = weightOf(plan.among);
    const values = plan.words.map((word) => (word.values.kind === 'none' ? undefined : weightOf(word.values)));
    const find = function* (index: number): Generator<void, SegmentWords> {
      const numbers: (DocBits | undefined)[] = [];
      for (const weight of values) numbers.push(weight && (yield* liveMatches(weight, corpus, index)));
      return yield* findWords(plan, corpus.views[index].segment, yield* liveMatches(among, corpus, index), numbers);
    };
    this.found = new Expansion(corpus, (_, index) => find(index), true);
  }

  gather(statistics: Statistics): void {
    const { plan, corpus } = this;
    const measuresAmong = plan.isRead && corpus.views.some((view, index) => this.leavesOut(view, index));
    for (const { field } of plan.fields) {
      if (!isAnalysed(field)) continue;
      if (measuresAmong) this.gatherAmong(statistics, field.name);
      else gatherField(statistics, corpus, field.name);
    }
    const counts = new Map(plan.words.filter(({ required }) => required).map((word) => [wordKey(word), 0]));
    const totals = statisticsOf(statistics, ALL_FIELDS);
    totals.documents = 0;
    for (const index of corpus.views.keys()) {
      const found = this.found.get(index);
      totals.documents += found.documents;
      for (const [key, count] of found.counts) if (count > 0) counts.set(key, (counts.get(key) ?? 0) + count);
    }
    for (const [key, count] of counts) totals.terms.set(key, count);
  }

  liveCount(index: number): number {
    return this.found.get(index).matches.count;
  }

  matches(scope: SegmentScope): DocSet | undefined {
    return this.liveCount(scope.index) > 0 ? this.found.get(scope.index).matches : undefined;
  }

  scorer(scope: SegmentScope, statistics: Statistics): WordsScorer | undefined {
    if (this.matches(scope) === undefined) return undefined;
    if (this.weighed?.statistics !== statistics) {
      this.weighed = { statistics, importance: new Importance(this.plan, statistics) };
    }
    return new WordsScorer(this.plan, this.weighed.importance, this.found.get(scope.index), scope, this.ceiling);
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    const scorer = this.scorer(scope, statistics);
    return scorer?.matches.has(doc) ? explanationOf(scorer.partsOf(doc), this.plan) : undefined;
  }

  private leavesOut({ segment, deletions }: SegmentView, index: number): boolean {
    return this.found.get(index).documents < segment.documentCount - deletions.count;
  }

  /** A field's totals over the documents that the words are looked for in. */
  private gatherAmong(statistics: Statistics, name: string): void {
    const totals = statisticsOf(statistics, name);
    for (const [index, { segment }] of this.corpus.views.entries()) {
      const lengths = segment.field(name)?.lengths;
      for (let base = 0; lengths !== undefined && base < segment.documentCount; base += WINDOW) {
        this.corpus.deadline.check();
        const docs = Int32Array.from(this.found.get(index).among.docs(base, base + WINDOW));
        const { majors, count } = lengths.read(docs, docs.length);
        for (let i = 0; i < count; i++) {
          totals.documents += Math.sign(majors[i]);
          totals.totalLength += majors[i];
        }
      }
    }
  }
}

function explanationOf(parts: Parts, { words, boost }: WordsPlan): Explanation {
  const leaf = (value: number, description: string): Explanation => ({ value, description, details: [] });
  const details = [
    leaf(parts.words, 'how like the typed words its own are, and how telling their fields'),
    ...(Object.keys(FIT) as (keyof typeof FIT)[]).map((part) => leaf(FIT[part] * parts[part], MEANINGS[part])),
  ].filter(({ value }) => value > 0);
  const fit = { value: details.reduce((sum, { value }) => sum + value, 0), description: 'fit, sum of:', details };
  return {
    value: Math.fround(boost * scoreOf(parts)),
    description: `the words ${JSON.stringify(words.map(({ text }) => text).join(' '))}, boost · (tier + fit / (1 + fit)) of:`,
    details: [leaf(boost, 'boost'), leaf(parts.tier, 'tier, for having more of the words than it must'), fit],
  };
}
