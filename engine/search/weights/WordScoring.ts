import { CallaError } from '../../../grammar/CallaError.js';
import type { Explanation } from '../../../grammar/SearchResult.js';
import { type BlockPostings, kernels } from '../../kernels/kernels.js';
import type { Bm25Parameters, Field } from '../../schema/Field.js';
import { lengthOfNorm, normOf } from '../../segment/format.js';
import type { Column, DocId, Segment } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import type { FieldStatistics } from '../Statistics.js';
import { NO_MATCH, type Scorer, StepwiseScorer, wordApproximation } from '../scorers/Scorer.js';
import { TermScorer } from '../scorers/TermScorer.js';
import type { TermSet, WordSet } from '../sets/DocSet.js';

const { fround } = Math;

/** How one word or phrase scores, given the statistics of the whole alias. */
export interface WordScoring {
  readonly maxScore: number;
  termScorer(scope: SegmentScope, term: TermSet): Scorer;
  /** With `lists`, the words of an exact phrase, the kernels may run it. */
  phraseScorer(scope: SegmentScope, phrase: WordSet, lists?: readonly BlockPostings[]): Scorer;
  explain(what: string, segment: Segment, doc: DocId, frequency: number): Explanation;
}

/** `counts` has the document frequency of each word, and none of them is 0. */
export function wordScoring(
  field: Field,
  boost: number,
  totals: FieldStatistics,
  counts: readonly number[],
): WordScoring {
  const { similarity } = field;
  if (typeof similarity !== 'function') return new Bm25(field.name, similarity, boost, totals, counts);
  const { documents, totalLength } = totals;
  const score = similarity({ documents, averageLength: totalLength / documents, documentFrequencies: counts });
  return new CustomScoring(field.name, boost, score);
}

function lengthOf(segment: Segment, field: string, doc: DocId): number {
  const lengths = segment.field(field)?.lengths as Column;
  return lengths.major(lengths.firstValue(doc));
}

const leaf = (value: number, description: string): Explanation => ({ value, description, details: [] });

/** Rounds to 32 bits wherever Lucene does, so that the scores are the same to the last bit. */
class Bm25 implements WordScoring {
  private readonly idf: number;
  /** No score reaches it. */
  private readonly weight: number;
  private readonly average: number;

  constructor(
    private readonly field: string,
    private readonly parameters: Bm25Parameters,
    private readonly boost: number,
    private readonly totals: FieldStatistics,
    private readonly counts: readonly number[],
  ) {
    let idf = 0;
    for (const count of counts) idf += this.idfOf(count);
    this.idf = fround(idf);
    this.weight = fround(fround(boost) * this.idf);
    this.average = fround(totals.totalLength / totals.documents);
  }

  get maxScore(): number {
    return this.weight;
  }

  termScorer(scope: SegmentScope, term: TermSet): TermScorer {
    this.weigh(scope, term.postings);
    return new TermScorer(term, this.weight);
  }

  phraseScorer(scope: SegmentScope, phrase: WordSet, lists?: readonly BlockPostings[]): Scorer {
    for (const postings of lists ?? []) this.weigh(scope, postings);
    const scoreOf = (doc: DocId): number => {
      const frequency = phrase.frequency(doc);
      if (frequency === 0) return NO_MATCH;
      return lists
        ? kernels.scoreFrequency(lists[0], doc, frequency)
        : this.score(frequency, this.seenLength(scope.segment, doc));
    };
    return new StepwiseScorer(phrase, this.weight, scoreOf, lists && wordApproximation(lists));
  }

  explain(what: string, segment: Segment, doc: DocId, frequency: number): Explanation {
    const { k1, b } = this.parameters;
    const length = this.seenLength(segment, doc);
    const idfs = this.counts.map((count) => ({
      value: this.idfOf(count),
      description: 'idf, ln(1 + (N − n + 0.5) / (n + 0.5)) of:',
      details: [leaf(count, 'n, documents with the term'), leaf(this.totals.documents, 'N, documents with the field')],
    }));
    const saturation: Explanation = {
      value: frequency / (frequency + k1 * (1 - b + (b * length) / this.average)),
      description: 'tf, f / (f + k1 · (1 − b + b · L / avg)) of:',
      details: [
        leaf(frequency, 'f, occurrences in the document'),
        leaf(k1, 'k1'),
        leaf(b, 'b'),
        leaf(length, "L, the field's length"),
        leaf(this.average, 'avg, its average length'),
      ],
    };
    const idf = idfs.length === 1 ? idfs[0] : { value: this.idf, description: 'idf, sum of:', details: idfs };
    const details = [leaf(this.boost, 'boost'), idf, saturation];
    return { value: this.score(frequency, length), description: `${what}, product of:`, details };
  }

  private idfOf(count: number): number {
    return fround(Math.log(1 + (this.totals.documents - count + 0.5) / (count + 0.5)));
  }

  private weigh(scope: SegmentScope, postings: BlockPostings): void {
    kernels.weigh(postings, scope.norms(this.field, this.parameters, this.average), this.weight);
  }

  private seenLength(segment: Segment, doc: DocId): number {
    return lengthOfNorm(normOf(lengthOf(segment, this.field, doc)));
  }

  /** The plain version of what the kernels compute. */
  private score(frequency: number, length: number): number {
    const k1 = fround(this.parameters.k1);
    const b = fround(this.parameters.b);
    const norm = fround(k1 * fround(fround(1 - b) + fround(fround(b * fround(length)) / this.average)));
    const ratio = fround(fround(frequency) * fround(1 / norm));
    return fround(this.weight - fround(this.weight / fround(1 + ratio)));
  }
}

class CustomScoring implements WordScoring {
  readonly maxScore = Infinity;

  constructor(
    private readonly field: string,
    private readonly boost: number,
    private readonly similarity: (frequency: number, length: number) => number,
  ) {}

  termScorer(scope: SegmentScope, term: TermSet): Scorer {
    return this.phraseScorer(scope, term);
  }

  phraseScorer(scope: SegmentScope, word: WordSet): Scorer {
    return new StepwiseScorer(word, Infinity, (doc) => {
      const frequency = word.frequency(doc);
      return frequency === 0 ? NO_MATCH : this.score(frequency, lengthOf(scope.segment, this.field, doc));
    });
  }

  explain(what: string, segment: Segment, doc: DocId, frequency: number): Explanation {
    const length = lengthOf(segment, this.field, doc);
    const own: Explanation = {
      value: this.similarity(frequency, length),
      description: "the field's own similarity, of:",
      details: [leaf(frequency, 'occurrences in the document'), leaf(length, "the field's length")],
    };
    return {
      value: this.score(frequency, length),
      description: `${what}, product of:`,
      details: [leaf(this.boost, 'boost'), own],
    };
  }

  private score(frequency: number, length: number): number {
    const score = fround(this.boost * this.similarity(frequency, length));
    if (score >= 0 && score < Infinity) return score;
    const field = JSON.stringify(this.field);
    throw new CallaError(
      'BAD_SCHEMA',
      `The similarity of ${field} gave the score ${score}. It must be finite, and not negative.`,
    );
  }
}
