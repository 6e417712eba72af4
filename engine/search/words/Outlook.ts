import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { widthOf } from '../../plan/words/Form.js';
import type { FieldForm } from './findForms.js';
import type { Importance } from './Importance.js';
import { PAIR_SHARE, scoreOf, VALUE_LIKENESS } from './Ranking.js';

/** What is known of some documents before their positions are read. */
export interface Traits {
  /** At `word * fields + field`: none has a liker form of the word there. 0 if none has any. */
  readonly likest: readonly number[];
  /** By field: none that has it is shorter. */
  readonly shortest: readonly number[];
}

/** Bounds what `Ranking` gives, part by part: as if the words opened their fields, stood together and had no end. */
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
    const { ofWord, ofPlace, ofField } = this.importance;
    const { likest } = traits;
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
      let follows = false;
      for (let f = 0, cell = w * fields.length; f < fields.length; f++, cell++) {
        if (likest[cell] === 0) continue;
        isHeld = true;
        credit = Math.max(credit, likest[cell] * ofPlace[cell]);
        fillCredit = Math.max(fillCredit, likest[cell] * ofField[f] * fills[f]);
        if (fills[f] > 0.99) parts.whole = Math.max(parts.whole, this.wholenessOf(f, likest) * ofPlace[cell]);
        if (!this.mayFollow(w, f, likest)) continue;
        follows = true;
        nearness = Math.max(nearness, ofPlace[cell]);
      }
      const weight = ofWord[w];
      if (w === 0) parts.opening = credit;
      parts.words += weight * credit;
      parts.filled += weight * fillCredit;
      parts.together += nearness / Math.max(1, words.length - 1);
      allWeight += weight;
      if (!words[w].required) continue;
      if (isHeld) held++;
      else lacked++;
      if (isHeld) parts.relevance += weight;
      if (follows && (lastWeight > 0 || this.isJoined[w])) parts.relevance += PAIR_SHARE * (lastWeight + weight);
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
