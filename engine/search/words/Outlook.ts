import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { LIKENESS, widthOf } from '../../plan/words/Form.js';
import type { FieldForm } from './findForms.js';
import type { Importance } from './Importance.js';
import { B, K1, NAME_FREQUENCY, PAIR_SHARE, scoreOf, VALUE_LIKENESS } from './Ranking.js';

/** What is known of some documents before their positions are read. */
export interface Traits {
  /** At `word * fields + field`: none has a liker form of the word there. 0 if none has any. */
  readonly likest: readonly number[];
  /** By field: none that has it is shorter. */
  readonly shortest: readonly number[];
  /** By cell: none has the word more often. */
  readonly most?: readonly number[];
  /** By field: whether any may start with the first word. */
  readonly opens?: readonly boolean[];
}

export const ANY_NUMBER = 2 ** 31;

const saturated = (frequency: number): number => frequency / (K1 + frequency);

/** Bounds what `Ranking` gives, part by part: as if the words stood together, and whatever is not known were at its best. */
export class Outlook {
  /** By cell: the most positions that one of its forms takes up. */
  private readonly covered: number[];
  /** By word: whether a form joins it to the one before. */
  private readonly isJoined: boolean[];

  constructor(
    private readonly plan: WordsPlan,
    private readonly importance: Importance,
    sources: readonly FieldForm[],
  ) {
    const { words, fields } = plan;
    this.covered = new Array(words.length * fields.length).fill(0);
    this.isJoined = words.map(() => false);
    for (const { form, field } of sources) {
      for (let w = form.first; w <= form.last; w++) {
        const cell = w * fields.length + field;
        this.covered[cell] = Math.max(this.covered[cell], widthOf(form) / (form.last - form.first + 1));
        this.isJoined[w] ||= w > form.first;
      }
    }
  }

  boundOf(traits: Traits): number {
    const { words, fields, least, boost } = this.plan;
    const { ofWord, ofPlace, ofField, shortness, averageLength } = this.importance;
    const { likest, shortest, most, opens } = traits;
    const parts = { tier: 0, words: 0, filled: 0, together: 0, opening: 0, whole: 0, relevance: 0 };
    const fills = fields.map((_, f) => this.fillOf(f, traits));
    let held = 0;
    let lacked = 0;
    let allWeight = 0;
    let requiredWeight = 0;
    let lastWeight = 0;
    for (let w = 0; w < words.length; w++) {
      let isHeld = words[w].values.kind !== 'none';
      let credit = isHeld ? VALUE_LIKENESS : 0;
      let fillCredit = 0;
      let nearness = 0;
      let pooled = Number(isHeld);
      let pairs = 0;
      for (let f = 0, cell = w * fields.length; f < fields.length; f++, cell++) {
        if (likest[cell] === 0) continue;
        isHeld = true;
        credit = Math.max(credit, likest[cell] * ofPlace[cell]);
        fillCredit = Math.max(fillCredit, likest[cell] * ofField[f] * fills[f]);
        if (fills[f] > 0.99) parts.whole = Math.max(parts.whole, this.wholenessOf(f, likest) * ofPlace[cell]);
        if (w === 0 && opens?.[f] !== false) parts.opening = Math.max(parts.opening, likest[cell] * ofPlace[cell]);
        const times = most?.[cell] ?? ANY_NUMBER;
        const frequency = times * Math.min(1, likest[cell] / LIKENESS.inflection);
        const norm = 1 - B + (B * shortest[f]) / averageLength[f];
        pooled += (fields[f].boost * (1 + NAME_FREQUENCY * shortness[f]) * frequency) / norm;
        if (!this.mayFollow(w, f, likest)) continue;
        if (lastWeight > 0 || this.isJoined[w]) pairs += times;
        nearness = Math.max(nearness, ofPlace[cell]);
      }
      const weight = ofWord[w];
      parts.words += weight * credit;
      parts.filled += weight * fillCredit;
      parts.together += nearness / Math.max(1, words.length - 1);
      allWeight += weight;
      if (!words[w].required) continue;
      if (isHeld) held++;
      else lacked++;
      parts.relevance += weight * saturated(pooled) + PAIR_SHARE * (lastWeight + weight) * saturated(pairs);
      requiredWeight += weight;
      lastWeight = weight;
    }
    const isSentence = words.length >= SENTENCE_WORDS;
    parts.tier = isSentence ? Number(lacked === 0 && least < held) : held - least;
    parts.words /= allWeight;
    parts.filled /= allWeight;
    parts.relevance /= requiredWeight;
    if (isSentence && lacked > 0) parts.words = parts.filled = parts.together = parts.opening = parts.whole = 0;
    return boost * scoreOf(parts);
  }

  private fillOf(field: number, { likest, shortest }: Traits): number {
    let covered = 0;
    for (let cell = field; cell < likest.length; cell += shortest.length) {
      if (likest[cell] > 0) covered += this.covered[cell];
    }
    return covered >= shortest[field] ? 1 : covered / shortest[field];
  }

  private wholenessOf(field: number, likest: Traits['likest']): number {
    const { words, fields } = this.plan;
    let sum = 0;
    for (let cell = field; cell < likest.length; cell += fields.length) {
      if (likest[cell] === 0) return 0;
      sum += likest[cell];
    }
    return (sum / words.length) ** 2;
  }

  /** Whether the field may hold a word that this one could stand next to. */
  private mayFollow(word: number, field: number, likest: Traits['likest']): boolean {
    const { words, fields } = this.plan;
    for (let before = word - 1; before >= 0; before--) {
      if (likest[before * fields.length + field] > 0) return true;
      if (words[before].required) break;
    }
    return false;
  }
}
