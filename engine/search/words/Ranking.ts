import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { LIKENESS, widthOf } from '../../plan/words/Form.js';
import type { FieldForm } from './findForms.js';
import type { Importance } from './Importance.js';
import { SOURCES } from './Occurrences.js';

/** BM25F's parameters. A word in a name counts this many times more, and a pair of neighbours this share of its words. */
export const K1 = 1.6;
export const B = 0.75;
export const NAME_FREQUENCY = 1;
export const PAIR_SHARE = 0.2;

/** What each part adds to a fit, beside the 1 of the words themselves. */
export const FIT = { filled: 0.3, together: 0.7, opening: 0.15, whole: 0.3, relevance: 0.3 };
/** The likeness of a number that is a field's value, and the nearness of two words the wrong way round. */
export const VALUE_LIKENESS = 0.6;
export const REVERSED = 0.4;

/** The parts of one document's score. Each but `tier` is about 0 to 1. */
export interface Parts {
  /** How many steps it stands above the documents with the fewest words. */
  tier: number;
  /** How like the typed words its forms are, and how telling their fields. */
  words: number;
  /** How much of those fields they fill. */
  filled: number;
  together: number;
  /** A field starts with the first word. */
  opening: number;
  /** A field is all the words, and no more. */
  whole: number;
  /** BM25F with pairs of neighbours, as a share of the most that there could be. */
  relevance: number;
}

/** A name is told by how well it fits. Of a sentence that a document has only in part, relevance says more. */
export function scoreOf({ tier, words, filled, together, opening, whole, relevance }: Parts): number {
  const fit =
    words +
    FIT.filled * filled +
    FIT.together * together +
    FIT.opening * opening +
    FIT.whole * whole +
    FIT.relevance * relevance;
  return tier + fit / (1 + fit);
}

/** The highest `tier` of a plan. */
export function topTier({ words, least }: WordsPlan): number {
  const spare = words.filter(({ required }) => required).length - least;
  return words.length < SENTENCE_WORDS ? spare : Math.min(1, spare);
}

/** What a ranking asks about the document at hand. */
export interface Ranked {
  lengthOf(field: number): number;
  hasValue(word: number): boolean;
}

/**
 * Scores documents from the places of their words. It runs for every match, so it keeps its tables between calls and
 * touches only the cells that a document fills: a cell is one word in one field.
 */
export class Ranking {
  /** Of the last document. */
  readonly parts: Parts = { tier: 0, words: 0, filled: 0, together: 0, opening: 0, whole: 0, relevance: 0 };
  private readonly fieldCount: number;
  private readonly required: boolean[];
  private readonly numbers: number[];
  private readonly requiredCount: number;
  private readonly wordsWeight: number;
  private readonly requiredWeight: number;
  /** By source. */
  private readonly forms: { first: number; last: number; field: number; likeness: number; width: number }[];

  private readonly filledWords: Int32Array;
  private readonly filledFields: Int32Array;
  private cellCount = 0;
  /** By cell: the likest form, the positions that it takes up, how often the word is there, and where it last ended. */
  private readonly best: Float64Array;
  private readonly covered: Float64Array;
  private readonly frequency: Float64Array;
  private readonly ends: Float64Array;
  /** By field. */
  private readonly lengths: Float64Array;
  private readonly fills: Float64Array;
  private readonly wordCounts: Int32Array;
  private readonly likenessSums: Float64Array;
  /** By word: its best place, the fill there, its pooled frequency, and how near and how often it follows the last. */
  private readonly credit: Float64Array;
  private readonly fillCredit: Float64Array;
  private readonly pooled: Float64Array;
  private readonly nearness: Float64Array;
  private readonly pairs: Float64Array;
  /** By word: 1 if the document has it, even in a field that counts for nothing. */
  private readonly isHeld: Uint8Array;

  constructor(
    private readonly plan: WordsPlan,
    private readonly importance: Importance,
    sources: readonly FieldForm[],
  ) {
    const { words, fields } = plan;
    this.fieldCount = fields.length;
    this.required = words.map(({ required }) => required);
    this.numbers = words.flatMap(({ values }, w) => (values.kind === 'none' ? [] : w));
    this.requiredCount = this.required.filter(Boolean).length;
    this.wordsWeight = importance.ofWord.reduce((sum, weight) => sum + weight);
    this.requiredWeight = importance.ofWord.reduce((sum, weight, w) => (this.required[w] ? sum + weight : sum), 0);
    this.forms = sources.map(({ form, field }) => {
      return { first: form.first, last: form.last, field, likeness: LIKENESS[form.likeness], width: widthOf(form) };
    });
    const tables = (size: number): Float64Array[] => Array.from({ length: 5 }, () => new Float64Array(size));
    this.filledWords = new Int32Array(words.length * fields.length);
    this.filledFields = new Int32Array(words.length * fields.length);
    this.isHeld = new Uint8Array(words.length);
    this.wordCounts = new Int32Array(fields.length);
    [this.best, this.covered, this.frequency, this.ends] = tables(words.length * fields.length);
    [this.lengths, this.fills, this.likenessSums] = tables(fields.length);
    [this.credit, this.fillCredit, this.pooled, this.nearness, this.pairs] = tables(words.length);
  }

  /** Takes a document's occurrences, rising, as `Occurrences` gives them. */
  score(keys: Float64Array, start: number, end: number, document: Ranked): number {
    this.parts.opening = 0;
    for (let i = start; i < end; i++) {
      const position = Math.floor(keys[i] / SOURCES);
      this.meet((keys[i] - position * SOURCES) | 0, position);
    }
    this.weighFields(document);
    this.weighWords(document);
    return scoreOf(this.parts);
  }

  private meet(source: number, position: number): void {
    const { fieldCount, best, ends, nearness } = this;
    const { ofPlace } = this.importance;
    const { first, last, field, likeness, width } = this.forms[source];
    const firstCell = first * fieldCount + field;
    if (position === 0 && first === 0) this.parts.opening = Math.max(this.parts.opening, likeness * ofPlace[firstCell]);

    // A stop word that is not there does not part its neighbours.
    for (let before = first - 1; before >= 0; before--) {
      const cell = before * fieldCount + field;
      const distance = best[cell] > 0 ? position - ends[cell] : 0;
      if (distance > 0) {
        const near = 1 / Math.max(1, distance - (first - before) + 1);
        nearness[first] = Math.max(nearness[first], near * ofPlace[firstCell]);
        if (near === 1 && this.required[before]) this.pairs[first]++;
      }
      if (this.required[before]) break;
    }
    const nextCell = (last + 1) * fieldCount + field;
    if (nextCell < best.length && best[nextCell] > 0 && position > ends[nextCell]) {
      nearness[last + 1] = Math.max(
        nearness[last + 1],
        (REVERSED / (position - ends[nextCell]) ** 2) * ofPlace[nextCell],
      );
    }

    for (let word = first, cell = firstCell; word <= last; word++, cell += fieldCount) {
      if (best[cell] === 0) {
        this.filledWords[this.cellCount] = word;
        this.filledFields[this.cellCount++] = field;
      }
      if (likeness > best[cell]) {
        best[cell] = likeness;
        this.covered[cell] = width / (last - first + 1);
      }
      this.frequency[cell] += Math.min(1, likeness / LIKENESS.inflection);
      ends[cell] = position + width - 1;
      if (word === first) continue;
      nearness[word] = Math.max(nearness[word], ofPlace[cell]);
      this.pairs[word]++;
    }
  }

  /** Sums the cells by field and then by word, and empties them. */
  private weighFields(document: Ranked): void {
    const { fieldCount, filledWords, filledFields, cellCount, parts } = this;
    const { best, lengths, fills, wordCounts, likenessSums, credit } = this;
    const { ofPlace, ofField, shortness, averageLength } = this.importance;
    const { fields, words } = this.plan;
    for (let i = 0; i < cellCount; i++) {
      const field = filledFields[i];
      const cell = filledWords[i] * fieldCount + field;
      if (wordCounts[field]++ === 0) lengths[field] = document.lengthOf(field);
      fills[field] += this.covered[cell];
      likenessSums[field] += best[cell];
    }
    parts.whole = 0;
    for (let i = 0; i < cellCount; i++) {
      const word = filledWords[i];
      const field = filledFields[i];
      const cell = word * fieldCount + field;
      const fill = Math.min(1, fills[field] / lengths[field]);
      this.isHeld[word] = 1;
      credit[word] = Math.max(credit[word], best[cell] * ofPlace[cell]);
      this.fillCredit[word] = Math.max(this.fillCredit[word], best[cell] * ofField[field] * fill);
      if (fill > 0.999 && wordCounts[field] === words.length) {
        parts.whole = Math.max(parts.whole, (likenessSums[field] / words.length) ** 2 * ofPlace[cell]);
      }
      const norm = 1 - B + (B * lengths[field]) / averageLength[field];
      this.pooled[word] +=
        (fields[field].boost * (1 + NAME_FREQUENCY * shortness[field]) * this.frequency[cell]) / norm;
    }
    for (let i = 0; i < cellCount; i++) {
      const field = filledFields[i];
      const cell = filledWords[i] * fieldCount + field;
      best[cell] = this.frequency[cell] = fills[field] = likenessSums[field] = wordCounts[field] = 0;
    }
    this.cellCount = 0;
  }

  /** Sums the words into the parts, and empties them. */
  private weighWords(document: Ranked): void {
    const { credit, fillCredit, pooled, nearness, pairs, isHeld, required, parts, plan } = this;
    const { ofWord } = this.importance;
    for (const word of this.numbers) {
      if (!document.hasValue(word)) continue;
      isHeld[word] = 1;
      pooled[word] += 1;
      credit[word] = Math.max(credit[word], VALUE_LIKENESS);
    }
    let held = 0;
    let words = 0;
    let filled = 0;
    let together = 0;
    let relevance = 0;
    let lastWeight = 0;
    for (let word = 0; word < credit.length; word++) {
      const weight = ofWord[word];
      words += weight * credit[word];
      filled += weight * fillCredit[word];
      together += nearness[word];
      if (required[word]) {
        held += isHeld[word];
        relevance += (weight * pooled[word]) / (K1 + pooled[word]);
        relevance += (PAIR_SHARE * (lastWeight + weight) * pairs[word]) / (K1 + pairs[word]);
        lastWeight = weight;
      }
      credit[word] = fillCredit[word] = pooled[word] = nearness[word] = pairs[word] = isHeld[word] = 0;
    }
    const isSentence = credit.length >= SENTENCE_WORDS;
    const fits = !isSentence || held === this.requiredCount;
    parts.tier = isSentence ? Number(fits && plan.least < held) : held - plan.least;
    parts.words = fits ? words / this.wordsWeight : 0;
    parts.filled = fits ? filled / this.wordsWeight : 0;
    parts.together = fits ? together / Math.max(1, credit.length - 1) : 0;
    if (!fits) parts.opening = parts.whole = 0;
    parts.relevance = relevance / this.requiredWeight;
  }
}
