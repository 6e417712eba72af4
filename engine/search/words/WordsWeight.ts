import type { Explanation } from '../../../grammar/SearchResult.js';
import { WINDOW } from '../../kernels/layout.js';
import type { Plan, WordsPlan } from '../../plan/Plan.js';
import type { DocId, SegmentView } from '../../segment/Segment.js';
import { isAnalysed } from '../../types/fieldTypes.js';
import type { SegmentScope } from '../SegmentScope.js';
import { type Statistics, statisticsOf } from '../Statistics.js';
import type { DocBits } from '../sets/DocBits.js';
import { type Corpus, Expansion } from '../weights/Expansion.js';
import { liveMatches } from '../weights/liveMatches.js';
import { gatherField } from '../weights/TermLookup.js';
import type { NextLayer, Weight } from '../weights/Weight.js';
import { ALL_FIELDS, Importance, wordKey } from './Importance.js';
import { Layering } from './Layering.js';
import { FIT, type Parts, scoreOf, topTier } from './Ranking.js';
import { findWords, MOST_KEPT_CELLS, type SegmentWords } from './SegmentWords.js';
import { Sieve } from './Sieve.js';
import { WordsScorer } from './WordsScorer.js';

const MEANINGS: Record<keyof typeof FIT, string> = {
  filled: 'how much of their fields they fill',
  together: 'how near they stand, in order',
  opening: 'a field starts with the first',
  whole: 'a field is all of them and no more',
  relevance: 'BM25F, with pairs of neighbours',
};

const FIRST_LAYER = 128;
/** Every layer opens every term again, and scoring a document costs about as much as opening this many. */
const TERMS_PER_DOCUMENT = 8;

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
    const before = corpus.expansions.length;
    const among = weightOf(plan.among);
    const values = plan.words.map((word) => (word.values.kind === 'none' ? undefined : weightOf(word.values)));
    const ofConditions = corpus.expansions.slice(before);
    const find = function* (index: number): Generator<void, SegmentWords> {
      for (const expansion of ofConditions) yield* expansion.prepare(index);
      const numbers: (DocBits | undefined)[] = [];
      for (const weight of values) numbers.push(weight && (yield* liveMatches(weight, corpus, index)));
      const live = yield* liveMatches(among, corpus, index);
      return yield* findWords(plan, corpus.views[index].segment, live, numbers, corpus.deadline.memory);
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
    return this.found.get(index).matchCount;
  }

  matches(scope: SegmentScope): DocBits | undefined {
    return this.liveCount(scope.index) > 0 ? this.found.get(scope.index).matches : undefined;
  }

  scorer(scope: SegmentScope, statistics: Statistics): WordsScorer | undefined {
    return this.scorerOf(this.matches(scope), scope, statistics);
  }

  layers(statistics: Statistics): NextLayer | undefined {
    if (this.plan.words.length * this.plan.fields.length > MOST_KEPT_CELLS) return undefined;
    let layering: Layering | undefined;
    let isDealt = false;
    return function* (this: WordsWeight, floor: number) {
      if (isDealt) return undefined;
      layering ??= this.layering(statistics);
      isDealt = layering === undefined;
      if (layering === undefined) return this;
      const layer = yield* layering.next(floor);
      return layer && this.narrowedTo(layer);
    }.bind(this);
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    const scorer = this.scorer(scope, statistics);
    return scorer?.matches.has(doc) ? explanationOf(scorer.partsOf(doc), this.plan) : undefined;
  }

  /** Nothing where scoring every match costs less. */
  private layering(statistics: Statistics): Layering | undefined {
    const { views, deadline } = this.corpus;
    const matching = [...views.keys()].filter((index) => this.liveCount(index) > 0);
    let [matches, size] = [0, FIRST_LAYER];
    for (const index of matching) {
      const { matchCount, sources } = this.found.get(index);
      matches += matchCount;
      for (const { places } of sources) if ('size' in places) size += places.size / TERMS_PER_DOCUMENT;
    }
    if (matches <= 4 * size) return undefined;
    const importance = this.importance(statistics);
    const sieveOf = (index: number): Sieve =>
      new Sieve(this.plan, importance, this.found.get(index), views[index].segment, index, deadline.memory);
    return new Layering(matching.map(sieveOf), size);
  }

  private narrowedTo(layer: readonly (DocBits | undefined)[]): Weight {
    return {
      ceiling: this.ceiling,
      gather: (statistics) => this.gather(statistics),
      matches: (scope) => layer[scope.index],
      scorer: (scope, statistics) => this.scorerOf(layer[scope.index], scope, statistics),
      explain: (scope, statistics, doc) => this.explain(scope, statistics, doc),
    };
  }

  private scorerOf(docs: DocBits | undefined, scope: SegmentScope, statistics: Statistics): WordsScorer | undefined {
    const found = this.found.get(scope.index);
    return docs && new WordsScorer(this.plan, this.importance(statistics), found, docs, scope, this.ceiling);
  }

  private importance(statistics: Statistics): Importance {
    if (this.weighed?.statistics !== statistics) {
      this.weighed = { statistics, importance: new Importance(this.plan, statistics) };
    }
    return this.weighed.importance;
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
