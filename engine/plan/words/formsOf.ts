import { PASSAGE_WORDS, type TypedWord } from '../../../grammar/Query.js';
import { isLettered } from '../../../grammar/text/parseTyped.js';
import type { Token } from '../../analysis/Token.js';
import { unfinishedHangul } from '../../language/Language.js';
import { slotsOf } from '../planPhrase.js';
import { type Form, LIKENESS, type Likeness, type TermChoice } from './Form.js';
import { joinsOf, repunctuated, splitsOf } from './splits.js';
import { synonymsOfForm } from './synonymsOfForm.js';
import type { Vocabulary } from './Vocabulary.js';

/** Words with spaces between them may be one word in a document, up to this many. Letters and parts may be more. */
const MOST_JOINED_WORDS = 3;
const MOST_JOINED_PARTS = 8;
/** A keyword amid other words may have this many spaces in it. */
const MOST_KEPT_SPACES = 3;
/** The letters that a word needs for one typo to be forgiven, and for two. */
const ONE_TYPO = 4;
const TWO_TYPOS = 8;
/** A shorter piece of a split word is taken only as it is. */
const LEAST_PIECE = 3;
/** No word is longer, and the patterns for its typos grow with the square of its length. */
const LONGEST_WORD = 64;

type Span = Pick<Form, 'first' | 'last'>;

const lettersIn = (word: string): number => word.match(/\p{L}/gu)?.length ?? 0;
const likestFirst = (a: Form, b: Form): number => LIKENESS[b.likeness] - LIKENESS[a.likeness];
const lesserOf = (a: Likeness, b: Likeness): Likeness => (LIKENESS[a] < LIKENESS[b] ? a : b);

/** Every form in which the fields of one analyzer may hold the words of `text`, the likest first. */
export function formsOf(text: string, words: readonly TypedWord[], vocabulary: Vocabulary): Form[] {
  const forms = new Forms(text, words, vocabulary);
  for (const i of words.keys()) {
    forms.addWord(i);
    forms.addJoins(i);
  }
  forms.addUncut();
  forms.addSynonyms();
  return forms.all.sort(likestFirst);
}

class Forms {
  readonly all: Form[] = [];
  private readonly addedSynonyms = new Set<string>();

  constructor(
    private readonly text: string,
    private readonly words: readonly TypedWord[],
    private readonly vocabulary: Vocabulary,
  ) {}

  addWord(i: number): void {
    const { vocabulary } = this;
    const { quoted, unfinished, typos } = this.words[i];
    const word = this.textOf(i);
    const span = { first: i, last: i };
    this.add(span, 'exact', vocabulary.slots(word));
    if (quoted || word.length > LONGEST_WORD) return;
    const spellings = [...vocabulary.spellings(word), ...repunctuated(word)];
    for (const spelling of spellings) this.add(span, 'respelt', vocabulary.slots(spelling));
    this.addEach(span, 'respelt', vocabulary.writings(word));
    for (const spelling of [word, ...spellings]) {
      if (unfinished) this.addCompletions(span, spelling);
      if (vocabulary.term(spelling) === undefined) continue;
      this.addEach(span, 'inflection', vocabulary.inflections(spelling));
      this.addEach(span, 'compound', vocabulary.compounds(spelling));
    }
    if (!isLettered(word)) return;
    for (const pieces of this.isPassage ? [] : splitsOf(word)) this.addSplit(i, pieces);
    if (typos) this.addTypos(i, spellings);
  }

  /** The words from `first` on, written as one. */
  addJoins(first: number): void {
    const { words, vocabulary } = this;
    const joins = (i: number): boolean => i < words.length && !words[i].quoted && isLettered(this.textOf(i));
    let joined = joins(first) ? [this.textOf(first)] : [];
    const most = this.isPassage ? 2 : MOST_JOINED_PARTS;
    let areParts = true;
    for (let last = first + 1; joins(last) && last - first < most; last++) {
      const between = this.text.slice(words[last - 1].end, words[last].start);
      const word = this.textOf(last);
      areParts &&= !/\s/.test(between) || word.length === 1;
      if (/[\p{L}\p{N}]/u.test(between) || (last - first >= MOST_JOINED_WORDS && !areParts)) return;
      const links = (last === first + 1 && vocabulary.language.compoundLinks) || [''];
      const [head] = joined;
      joined = joined
        .flatMap((left) => joinsOf(left, between, word, links))
        .filter(({ length }) => length <= LONGEST_WORD);
      for (const whole of joined) this.addJoin({ first, last }, whole, head);
    }
  }

  /** An analyzer may keep punctuation, or spaces too, and so hold as one term what was cut into words here. */
  addUncut(): void {
    const { text, vocabulary } = this;
    const spaces = vocabulary.keepsSpaces ? MOST_KEPT_SPACES : 0;
    const stretches = Array.from(text.matchAll(/\S+/g), ({ 0: { length }, index }) => [index, index + length]);
    for (const [i, [start]] of stretches.entries()) {
      const reached = stretches.slice(i, i + 1 + spaces);
      if (i === 0 && reached.length < stretches.length) reached.push(stretches[stretches.length - 1]);
      for (const [, end] of reached) this.addStretch(start, end);
    }
  }

  /** Those of the whole text, then those of each form so far: no document need hold the word of a rule. */
  addSynonyms(): void {
    const { text, words } = this;
    const { analyzer } = this.vocabulary;
    const { synonyms } = analyzer;
    const forms = synonyms && !this.isPassage ? this.all.toSorted(likestFirst) : [];
    for (const tokens of analyzer.substitutes(text)) this.addSynonym(tokens, 'synonym');
    if (synonyms === undefined) return;
    const typed = analyzer.queryTokens(text);
    for (const form of forms) {
      const stretch = { start: words[form.first].start, end: words[form.last].end };
      if (form.likeness === 'completion' && stretch.end - stretch.start < LEAST_PIECE) continue;
      for (const tokens of synonymsOfForm(form, stretch, typed, synonyms)) {
        this.addSynonym(tokens, lesserOf(form.likeness, 'synonym'));
      }
    }
  }

  /** Each counts once, as it first comes. Its last word may be inflected. */
  private addSynonym(tokens: Token[], likeness: Likeness): void {
    const span = this.spanOf(tokens[0].start, tokens[0].end);
    if (span === undefined || this.words[span.first].quoted) return;
    const slots = slotsOf(tokens).map(({ terms, offset }) => ({ choice: { terms }, offset }));
    const key = JSON.stringify([span, slots]);
    if (this.addedSynonyms.has(key)) return;
    this.addedSynonyms.add(key);
    this.add(span, likeness, slots);
    const { offset } = slots[slots.length - 1];
    for (const choice of this.vocabulary.inflections(tokens[tokens.length - 1].term)) {
      this.add(span, lesserOf(likeness, 'inflection'), [...slots.slice(0, -1), { choice, offset }]);
    }
  }

  /** The last word must not pass for a mere ending of the `head` before it: `car red` is not `carred`, and so `car`. */
  private addJoin(span: Span, whole: string, head: string): void {
    const { words, vocabulary } = this;
    const headTerm = vocabulary.term(head);
    const beyondHead = (choices: readonly TermChoice[]): TermChoice[] =>
      choices.flatMap<TermChoice>((choice) => {
        if (!('terms' in choice)) return choice;
        const terms = choice.terms.filter((term) => term !== headTerm);
        return terms.length > 0 ? { terms } : [];
      });
    const term = vocabulary.term(whole);
    if (term !== undefined && term === headTerm) return;
    for (const spelling of [whole, ...repunctuated(whole)]) this.add(span, 'respelt', vocabulary.slots(spelling));
    if (term === undefined) return;
    this.addEach(span, 'respelt', vocabulary.writings(whole));
    if (!vocabulary.isInflection(head, whole))
      this.addEach(span, 'inflection', beyondHead(vocabulary.inflections(whole)));
    if (words[span.last].unfinished) this.addEach(span, 'completion', beyondHead(vocabulary.completions(whole)));
    if (
      span.last === span.first + 1 &&
      words[span.first].typos &&
      words[span.last].typos &&
      lettersIn(whole) >= TWO_TYPOS
    ) {
      this.addEach(span, 'farTypo', beyondHead(vocabulary.misspellings(whole, 1, 1)));
    }
  }

  private addStretch(start: number, end: number): void {
    const { vocabulary } = this;
    const stretch = this.text.slice(start, end);
    const term = vocabulary.term(stretch);
    const isUncut = term !== undefined && (vocabulary.keepsPunctuation || /[^\p{L}\p{N}\p{M}]/u.test(term));
    const span = isUncut ? this.spanOf(start, end) : undefined;
    if (span === undefined || term === vocabulary.term(this.textOf(span.first))) return;
    this.addEach(span, 'respelt', vocabulary.writings(stretch));
    for (const spelling of [stretch, ...vocabulary.spellings(stretch)]) {
      this.add(span, spelling === stretch ? 'exact' : 'respelt', vocabulary.slots(spelling));
      if (this.words[span.last].unfinished) this.addCompletions(span, spelling);
    }
  }

  private addCompletions(span: Span, word: string): void {
    const { vocabulary } = this;
    const slots = vocabulary.slots(word);
    if (slots.length <= 1 && isLettered(word)) this.addEach(span, 'completion', vocabulary.completions(word));
    const offset = slots.at(-1)?.offset ?? 0;
    for (const syllables of unfinishedHangul(word.slice(-1))) {
      const ending = syllables.map((terms, i) => ({ choice: { terms }, offset: offset + i }));
      this.add(span, 'completion', [...slots.slice(0, -1), ...ending]);
    }
  }

  private addSplit(i: number, pieces: readonly string[]): void {
    const { vocabulary } = this;
    const { unfinished, typos } = this.words[i];
    const span = { first: i, last: i };
    const [head, tail] = [pieces.slice(0, -1), pieces[pieces.length - 1]];
    for (const casing of vocabulary.casings(pieces.join(' '))) this.add(span, 'respelt', vocabulary.slots(casing));
    if (vocabulary.spreadsWords) {
      const isKept = pieces.every((piece) => vocabulary.slots(piece).length > 0);
      if (isKept) this.add(span, 'respelt', vocabulary.slots(pieces.join(' ')));
      return;
    }
    if (head.some((piece) => vocabulary.term(piece) === undefined)) return;
    const opening = head.map((piece, offset) => ({ choice: vocabulary.slots(piece)[0].choice, offset }));
    const ending = vocabulary.term(tail) === undefined ? [] : [vocabulary.slots(tail)[0].choice];
    this.addEach(span, 'respelt', ending, opening);

    // Nearly any word is a stop word or a letter, and then the start of another.
    const isFirm = head.every((piece) => piece.length >= LEAST_PIECE && !vocabulary.language.isStopWord(piece));
    const turnsToDigits = /\p{N}$/u.test(head.join('')) !== /^\p{N}/u.test(tail);
    if (unfinished && (isFirm || turnsToDigits || (pieces.length === 2 && tail.length >= LEAST_PIECE))) {
      this.addEach(span, 'completion', vocabulary.completions(tail), opening);
    }
    if (pieces.length > 2 || tail.length < LEAST_PIECE) return;
    this.addEach(span, 'inflection', vocabulary.inflections(tail), opening);
    if (!typos || head[0].length < LEAST_PIECE || lettersIn(this.textOf(i)) < TWO_TYPOS) return;
    this.addEach(span, 'farTypo', vocabulary.misspellings(tail, 1, 0), opening);
    for (const choice of vocabulary.misspellings(head[0], 1, 1)) {
      this.addEach(span, 'farTypo', ending, [{ choice, offset: 0 }]);
    }
  }

  /** People seldom get the first letter wrong, so a correction of it counts as a far one. */
  private addTypos(i: number, spellings: readonly string[]): void {
    const { vocabulary } = this;
    const word = this.textOf(i);
    const span = { first: i, last: i };
    const letters = lettersIn(word);
    if (letters < ONE_TYPO) return;
    for (const spelling of [word, ...spellings]) this.addEach(span, 'typo', vocabulary.misspellings(spelling, 1, 1));
    this.addEach(span, 'farTypo', vocabulary.misspellings(word, letters < TWO_TYPOS ? 1 : 2, 0));
    if (!this.words[i].unfinished) return;
    this.addEach(span, 'typoInOpening', vocabulary.misspeltOpenings(word, 1));
    if (letters > ONE_TYPO) this.addEach(span, 'farTypo', vocabulary.misspeltOpenings(word, 0, 1));
  }

  /** A form for each choice, after the slots of `opening`. */
  private addEach(span: Span, likeness: Likeness, choices: readonly TermChoice[], opening: Form['slots'] = []): void {
    for (const choice of choices) this.add(span, likeness, [...opening, { choice, offset: opening.length }]);
  }

  private add({ first, last }: Span, likeness: Likeness, slots: Form['slots']): void {
    if (slots.length > 0) this.all.push({ first, last, likeness, slots });
  }

  private get isPassage(): boolean {
    return this.words.length > PASSAGE_WORDS;
  }

  private textOf(i: number): string {
    return this.text.slice(this.words[i].start, this.words[i].end);
  }

  /** The words that a stretch of the text overlaps. */
  private spanOf(start: number, end: number): Span | undefined {
    const first = this.words.findIndex((word) => word.end > start);
    const last = this.words.findLastIndex((word) => word.start < end);
    return first >= 0 && first <= last ? { first, last } : undefined;
  }
}
