import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import type { Bits } from '../../kernels/kernels.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { batchesOf } from '../../segment/dictionary/TermGroup.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope } from '../SegmentScope.js';
import { type Approximation, NO_MATCH, opaqueApproximation, type Scorer, windowScores } from '../scorers/Scorer.js';
import type { DocBits } from '../sets/DocBits.js';
import type { Importance } from './Importance.js';
import { lengthsOf } from './lengthsOf.js';
import { Occurrences } from './Occurrences.js';
import { type Parts, type Ranked, Ranking } from './Ranking.js';
import { isRequired, type SegmentWords } from './SegmentWords.js';

/** Scores some matches of the typed words. A prefix has too many terms to read side by side, so it goes by batches. */
export class WordsScorer implements Scorer {
  readonly uniform = false;
  private readonly ranking: Ranking;
  private readonly batches: Int32Array[];
  /** The batch that was scored last, and the place in it that was asked for last. */
  private batch: Int32Array = new Int32Array(0);
  private scores: number[] = [];
  private place = 0;

  constructor(
    private readonly plan: WordsPlan,
    importance: Importance,
    private readonly found: SegmentWords,
    readonly matches: DocBits,
    private readonly scope: SegmentScope,
    readonly maxScore: number,
  ) {
    this.ranking = new Ranking(plan, importance, found.sources);
    this.batches = batchesOf(matches.list());
  }

  addScores(base: DocId, matching: Bits): void {
    for (let i = 0, count = listDocs(matching, base); i < count; i++) {
      windowScores[listedDocs[i] - base] += this.scoreOf(listedDocs[i]);
    }
  }

  scoreOf(doc: DocId): number {
    if (this.place + 1 < this.batch.length && this.batch[this.place + 1] === doc) return this.scores[++this.place];
    if (!this.matches.has(doc)) return NO_MATCH;
    if (!(doc >= this.batch[0] && doc <= this.batch[this.batch.length - 1])) {
      this.batch = this.batches.findLast((batch) => batch[0] <= doc) as Int32Array;
      this.scores = this.rank(this.batch);
    }
    let low = 0;
    for (let high = this.batch.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.batch[middle] < doc) low = middle + 1;
      else high = middle;
    }
    this.place = low;
    return this.scores[low];
  }

  partsOf(doc: DocId): Parts {
    this.rank(Int32Array.of(doc));
    return this.ranking.parts;
  }

  approximation(): Approximation {
    return opaqueApproximation(this.maxScore);
  }

  private rank(batch: Int32Array): number[] {
    const { plan, found, scope, ranking } = this;
    const lengths: Int32Array[] = [];
    let current = 0;
    const document: Ranked = {
      lengthOf: (field) => {
        lengths[field] ??= lengthsOf(batch, scope.segment.field(plan.fields[field].field.name)?.lengths);
        return lengths[field][current];
      },
      hasValue: (word) => found.values[word]?.has(batch[current]) ?? false,
    };
    const scores: number[] = [];
    Occurrences.visit(batch, this.gather, (i, keys, start, end) => {
      current = i;
      scores.push(Math.fround(plan.boost * ranking.score(keys, start, end, document)));
    });
    return scores;
  }

  private readonly gather = (occurrences: Occurrences): void => {
    const { plan, found } = this;
    const { batch } = occurrences;
    // Stop words are most of a sentence's occurrences, and count only where the fit does.
    const fitting = plan.words.length < SENTENCE_WORDS ? batch : batch.filter((doc) => found.complete.has(doc));
    for (const required of [true, false]) {
      for (const [i, { form, places }] of found.sources.entries()) {
        if (isRequired(plan, form) !== required) continue;
        this.scope.deadline.check();
        occurrences.gather(i, places, 0, required ? batch : fitting);
      }
    }
  };
}
