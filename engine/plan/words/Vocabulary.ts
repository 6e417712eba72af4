import { ANY_CHARACTER, type CharacterSet, type Pattern, textPattern } from '../../../grammar/regexp/Pattern.js';
import type { Analyzer } from '../../analysis/Analyzer.js';
import type { Language } from '../../language/Language.js';
import { slotsOf } from '../planPhrase.js';
import { DescribedTerms, type Form, type TermChoice } from './Form.js';

/** The least letters of a word that is looked for inside compounds, and of the rest of such a compound. */
const COMPOUND_PART = 4;
const COMPOUND_REST = 3;
/** A longer text is looked for only with its own punctuation, and in the usual cases. */
const LONGEST_LOOSE = 64;

const NOT_A_DIGIT: CharacterSet = { ...ANY_CHARACTER, classes: [{ members: /\p{N}/u, negated: false }] };
const anyCharacters = (min: number): Pattern => ({ kind: 'repeat', part: ANY_CHARACTER, min, max: Infinity });
const oneOf = (texts: readonly string[]): Pattern => ({ kind: 'choice', parts: [...new Set(texts)].map(textPattern) });
const JOINING_MARK = oneOf([..." -.'’"]);
const digitsOf = (word: string): string => word.replace(/\P{N}+/gu, '');

/** The terms that stand for a word under one analyzer. A word gives the same choices each time, so each is walked once. */
export class Vocabulary {
  readonly language: Language;
  /** Whether one term may be several words. */
  readonly keepsPunctuation: boolean;
  readonly keepsSpaces: boolean;
  /** Whether the next word may be more than one position on, as under n-grams. */
  readonly spreadsWords: boolean;
  private readonly keepsCase: boolean;
  private readonly known = new Map<string, unknown>();

  constructor(
    readonly analyzer: Analyzer,
    language: Language,
  ) {
    this.language = analyzer.stems ?? language;
    this.keepsCase = analyzer.normalize('A') === 'A';
    this.keepsPunctuation = this.term('xx-zz')?.includes('-') ?? false;
    this.keepsSpaces = this.term('xx zz')?.includes(' ') ?? false;
    this.spreadsWords = this.slots('xxxxx zzzzz').some(({ offset }) => offset > 1);
  }

  /** The text as the analyzer indexes it. Empty if it keeps none of it. */
  slots(text: string): Form['slots'] {
    return this.once('slots', text, () =>
      slotsOf(this.analyzer.queryTokens(text)).map(({ terms, offset }) => ({ choice: { terms }, offset })),
    );
  }

  /** Undefined unless the word is indexed as one term. */
  term(word: string): string | undefined {
    const slots = this.slots(word);
    return slots.length === 1 && 'terms' in slots[0].choice ? slots[0].choice.terms[0] : undefined;
  }

  /** Other ways to write the word. Where the analyzer keeps case, the usual cases are among them. */
  spellings(word: string): string[] {
    return [...new Set([...this.language.spellings(word), ...this.casings(word)])];
  }

  /** Where the analyzer keeps case: the text in the usual other ones. */
  casings(text: string): string[] {
    if (!this.keepsCase) return [];
    const lower = text.toLowerCase();
    const cases = [lower, text.toUpperCase(), lower.replace(/(?<!\p{L})\p{L}/gu, (initial) => initial.toUpperCase())];
    return cases.filter((casing) => casing !== text);
  }

  /** Where the analyzer keeps case or punctuation: the word with any, as `kx200` is written in `KX-200`. */
  writings(word: string): TermChoice[] {
    const term = this.isLoose(word) ? this.term(word) : undefined;
    return term === undefined ? [] : [sequence(this.loosely(term))];
  }

  /** A field that stems holds them as one term already, unless the word was typed without its accents. */
  inflections(word: string): TermChoice[] {
    return this.once('inflections', word, () => {
      if (this.analyzer.stems) return this.listed(this.language.accentings(word));
      const family = this.language.inflections(this.term(word) ?? '');
      return (family?.openings ?? []).map(
        (value) => new DescribedTerms({ type: 'prefix', value }, family?.includes, () => family?.sift(value)),
      );
    });
  }

  isInflection(word: string, of: string): boolean {
    const [term, other] = [this.term(word), this.term(of)];
    if (term === undefined || other === undefined) return false;
    return term === other || (!this.analyzer.stems && this.language.inflections(other)?.includes(term) === true);
  }

  completions(word: string): TermChoice[] {
    const value = this.analyzer.normalize(word);
    const isLoose = this.isLoose(word);
    return this.once('completions', isLoose ? word.toLowerCase() : word, () => [
      isLoose ? sequence([...this.loosely(value), anyCharacters(0)]) : new DescribedTerms({ type: 'prefix', value }),
      ...(this.analyzer.stems ? this.listed(this.language.completions(word)) : []),
    ]);
  }

  /** The compounds that start with the word, and those that end with it or one of its inflections. */
  compounds(word: string): TermChoice[] {
    const term = this.term(word);
    if (!this.language.compoundLinks || term === undefined || !/^\p{L}+$/u.test(term)) return [];
    if (word.length < COMPOUND_PART) return [];
    const family = this.analyzer.stems ? undefined : this.language.inflections(term);
    const tails = oneOf(family?.openings ?? [term]);
    const endsWithIt = (compound: string): boolean => {
      for (let at = COMPOUND_REST; at < compound.length; at++) if (family?.includes(compound.slice(at))) return true;
      return compound.endsWith(term);
    };
    return [
      sequence([textPattern(term), anyCharacters(COMPOUND_PART)]),
      sequence([anyCharacters(COMPOUND_REST), tails, anyCharacters(0)], endsWithIt),
    ];
  }

  /** The terms within `edits` of the word, with the same first `kept` letters and the same digits. */
  misspellings(word: string, edits: number, kept: number): TermChoice[] {
    return this.once(`misspellings ${edits} ${kept}`, word, () => {
      const value = this.term(word);
      if (value === undefined) return [];
      const digits = digitsOf(value);
      const pattern = { type: 'fuzzy', value, fuzziness: edits, prefixLength: kept } as const;
      return [
        new DescribedTerms(pattern, (term) => digitsOf(term) === digits),
        ...(this.analyzer.stems ? this.listed(this.language.mendings(word)) : []),
      ];
    });
  }

  /** The terms that start with the word but for one slip, in the letters from `from` up to `to`. */
  misspeltOpenings(word: string, from: number, to = Infinity): TermChoice[] {
    const letters = Array.from(this.analyzer.normalize(word));
    const slips = letters.flatMap((letter, at): Pattern[] => {
      if (at < from || at >= to || digitsOf(letter) !== '') return [];
      const [before, after] = [textPattern(letters.slice(0, at).join('')), letters.slice(at + 1)];
      const mended = (middle: Pattern, rest: string[]): Pattern => ({
        kind: 'sequence',
        parts: [before, middle, textPattern(rest.join(''))],
      });
      return [
        mended({ kind: 'repeat', part: NOT_A_DIGIT, min: 0, max: 1 }, after),
        mended(NOT_A_DIGIT, [letter, ...after]),
        mended(textPattern((after[0] ?? '') + letter), after.slice(1)),
      ];
    });
    return slips.length === 0 ? [] : [sequence([{ kind: 'choice', parts: slips }, anyCharacters(0)])];
  }

  private isLoose(word: string): boolean {
    return (this.keepsCase || this.keepsPunctuation) && word.length <= LONGEST_LOOSE;
  }

  /** Each character in either case, and perhaps with a mark before it. Digits stay together. */
  private loosely(term: string): Pattern[] {
    return Array.from(term).flatMap((character, i, all) => {
      const cases = oneOf([character, character.toLowerCase(), character.toUpperCase()]);
      const mayPart = this.keepsPunctuation && i > 0 && digitsOf(all[i - 1] + character).length < 2;
      return mayPart ? [{ kind: 'repeat', part: JOINING_MARK, min: 0, max: 1 }, cases] : [cases];
    });
  }

  private listed(words: readonly string[]): TermChoice[] {
    const terms = new Set(words.flatMap((word) => this.term(word) ?? []));
    return terms.size === 0 ? [] : [{ terms: [...terms] }];
  }

  private once<T>(kind: string, word: string, make: () => T): T {
    const key = `${kind}:${word}`;
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key) as T;
  }
}

function sequence(parts: Pattern[], admits?: (term: string) => boolean): DescribedTerms {
  return new DescribedTerms({ type: 'regexp', tree: { kind: 'sequence', parts } }, admits);
}
