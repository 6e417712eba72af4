import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import type { Bits } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { WordsPlan } from '../../plan/Plan.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope } from '../SegmentScope.js';
import { type Approximation, NO_MATCH, opaqueApproximation, type Scorer, windowScores } from '../scorers/Scorer.js';
import type { DocSet } from '../sets/DocSet.js';
import type { Importance } from './Importance.js';
import { Occurrences } from './Occurrences.js';
import { type Parts, type Ranked, Ranking } from './Ranking.js';
import type { SegmentWords } from './SegmentWords.js';

/** A prefix has too many terms to read side by side, so each is read in turn for this many documents at once. */
const STRETCH = 4 * WINDOW;

/** Scores every match of the typed words, a stretch of the segment at a time. */
export class WordsScorer implements Scorer {
  readonly uniform = false;
  readonly matches: DocSet;
  private readonly ranking: Ranking;
  private readonly scores: Float32Array;
  private scoredFrom = -1;

  constructor(
    private readonly plan: WordsPlan,
    importance: Importance,
    private readonly found: SegmentWords,
    private readonly scope: SegmentScope,
    readonly maxScore: number,
  ) {
    this.matches = found.matches;
    this.ranking = new Ranking(plan, importance, found.sources);
    this.scores = new Float32Array(Math.min(STRETCH, scope.segment.documentCount));
  }

  addScores(base: DocId, matching: Bits): void {
    for (let i = 0, count = listDocs(matching, base); i < count; i++) {
      windowScores[listedDocs[i] - base] += this.scoreOf(listedDocs[i]);
    }
  }

  scoreOf(doc: DocId): number {
    if (!this.matches.has(doc)) return NO_MATCH;
    const from = doc - (doc % STRETCH);
    if (from !== this.scoredFrom) {
      this.rank(this.found.matches.docs(from, from + STRETCH), (each, score) => {
        this.scores[each - from] = this.plan.boost * score;
      });
      this.scoredFrom = from;
    }
    return this.scores[doc - from];
  }

  partsOf(doc: DocId): Parts {
    this.rank([doc], () => {});
    return this.ranking.parts;
  }

  approximation(): Approximation {
    return opaqueApproximation(this.maxScore);
  }

  private rank(docs: readonly DocId[], take: (doc: DocId, score: number) => void): void {
    const { plan, found, scope } = this;
    const occurrences = new Occurrences(docs);
    // Stop words are most of a sentence's occurrences, and count only where the fit does.
    const fitting = plan.words.length < SENTENCE_WORDS ? docs : docs.filter((doc) => found.complete.has(doc));
    for (const [i, { form, lists }] of found.sources.entries()) {
      scope.deadline.check();
      const isRequired = plan.words.slice(form.first, form.last + 1).some(({ required }) => required);
      occurrences.gather(i, lists, 0, isRequired || fitting === docs ? undefined : fitting);
    }
    const lengths = plan.fields.map(({ field }) => scope.segment.field(field.name)?.lengths);
    let current = 0;
    const document: Ranked = {
      lengthOf: (field) => lengths[field]?.major(lengths[field].firstValue(current)) ?? 1,
      hasValue: (word) => found.values[word]?.has(current) ?? false,
    };
    occurrences.each((doc, keys, start, end) => {
      current = doc;
      take(doc, this.ranking.score(keys, start, end, document));
    });
  }
}
