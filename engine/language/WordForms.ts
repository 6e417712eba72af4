import { editDistance } from '../../grammar/nearestName.js';
import { type Pattern, textPattern } from '../../grammar/regexp/Pattern.js';
import { remembering } from '../analysis/remembering.js';
import { fold, foldCase } from '../analysis/unicode/fold.js';
import { AfterPrefix } from '../automata/AfterPrefix.js';
import type { Automaton } from '../automata/Automaton.js';
import { PatternAutomaton } from '../automata/PatternAutomaton.js';
import type { Profile, Rewrite } from './profiles.js';
import { stemmerOf } from './stemmerOf.js';

export interface Inflections {
  /** Every inflection starts with one of these. They are sorted, and none starts with another. */
  openings: string[];
  includes(term: string): boolean;
  /** For an opening that very many terms may have: it accepts the inflections among them, and few others. */
  sift(opening: string): Automaton | undefined;
}

/** The most words that any method gives. */
const MOST_FORMS = 8;
const LONGEST_WORD = 64;
const SHORTEST_STEM = 2;
/** What must be typed before an ending for it to be completed or mended. */
const SHORTEST_BASE = 3;
const LONGEST_ENDING = 24;
/** Thousands of terms may start with a stem as short as this, and few of them are its forms. */
const SHORT_STEM = 4;

interface Ending {
  readonly written: string;
  readonly folded: string;
}

/** The forms of a language's words, found by putting guesses to its stemmer. */
export class WordForms {
  private readonly letters: RegExp;
  private listed: readonly Ending[] | undefined;
  private accented: readonly Ending[] | undefined;
  private anyEndings: RegExp | undefined;
  private anyIrregular: RegExp | undefined;
  /** By the last letter of a stem, if that is from a to z: it and what may follow it. */
  private readonly tails = new Map<string, Automaton>();

  constructor(
    private readonly language: string,
    private readonly profile: Profile,
  ) {
    this.letters = new RegExp(`^${profile.letters ?? '[a-z]'}{${SHORTEST_STEM},${LONGEST_WORD}}$`, 'u');
  }

  inflections(typed: string): Inflections | undefined {
    if (!this.letters.test(typed)) return undefined;
    const { article, clitics = [''], stemChanges = [], irregulars = [] } = this.profile;
    const term = article ? typed.replace(article, '') : typed;
    const stems = this.stemsOf(term);
    this.anyIrregular ??= new RegExp(irregulars.map(([from]) => from.source).join('|'));
    const odd = [term, ...stems].filter((word) => this.anyIrregular?.test(word));
    const irregular = new Set([typed, ...rewritings(odd, irregulars)]);
    const starts = shortestOf([term, ...stems, ...rewritings(stems, stemChanges)]);
    const isForm = (other: string): boolean =>
      starts.some((start) => other.startsWith(start) && this.mayEnd(other, start.length)) &&
      this.letters.test(other) &&
      this.stemsOf(other).some((stem) => stems.includes(stem));
    return {
      openings: shortestOf([...irregular, ...clitics.flatMap((clitic) => starts.map((start) => clitic + start))]),
      includes: (other) =>
        irregular.has(other) ||
        clitics.some((clitic) => other.startsWith(clitic) && isForm(other.slice(clitic.length))),
      sift: (opening) => {
        const isRegular = (other: string): boolean => !other.startsWith(opening) || this.mayEnd(other, opening.length);
        const isPlain = !this.profile.clitics && starts.includes(opening) && [...irregular].every(isRegular);
        return isPlain ? this.endingsAfter(opening) : undefined;
      },
    };
  }

  accentings(typed: string): string[] {
    const word = this.wordOf(typed);
    if (word === undefined) return [];
    const guesses = this.likelyAccentings(word);
    for (const letter of this.profile.accents ?? '') {
      const plain = fold(letter);
      for (let at = word.indexOf(plain); at >= 0; at = word.indexOf(plain, at + 1)) {
        guesses.push(word.slice(0, at) + letter + word.slice(at + plain.length));
      }
    }
    return this.oneForEachStem(word, guesses);
  }

  completions(typed: string): string[] {
    const word = this.wordOf(typed);
    if (word === undefined) return [];
    const guesses: string[] = [];
    // The more of an ending that has been typed, the likelier it is.
    for (let at = SHORTEST_BASE; at <= word.length; at++) {
      const begun = fold(word.slice(at));
      for (const { written, folded } of this.endings) {
        if (folded !== begun && folded.startsWith(begun)) guesses.push(word.slice(0, at) + written);
      }
    }
    const prefix = fold(word);
    const missed = guesses.filter((guess) => !this.stem(guess).startsWith(prefix));
    return this.oneForEachStem(word, missed);
  }

  mendings(typed: string): string[] {
    const word = this.wordOf(typed);
    if (word === undefined) return [];
    const guesses: string[] = [];
    for (let at = SHORTEST_BASE; at < word.length; at++) {
      const tail = fold(word.slice(at));
      for (const { written, folded } of this.endings) {
        const isNear = folded.length > 1 && Math.abs(folded.length - tail.length) <= 1;
        if (isNear && editDistance(tail, folded) === 1) guesses.push(word.slice(0, at) + written);
      }
      if (at + 1 === word.length) break;
      // The stemmer knows more endings than are listed, and a swap or a stray letter can be undone without a list.
      const swapped = word.slice(0, at) + word[at + 1] + word[at] + word.slice(at + 2);
      const shortened = word.slice(0, at) + word.slice(at + 1);
      guesses.push(...[swapped, shortened].filter((guess) => this.stem(guess).length <= at));
    }
    return this.oneForEachStem(word, guesses);
  }

  private get endings(): readonly Ending[] {
    this.listed ??= this.profile.endings.split(/\s+/).map((written) => ({ written, folded: fold(written) }));
    return this.listed;
  }

  /** Whether what follows a stem in `term` could be endings. This is far cheaper to ask than the stemmer. */
  private mayEnd(term: string, stemLength: number): boolean {
    if (term.length - stemLength > LONGEST_ENDING) return false;
    if (stemLength > SHORT_STEM || !this.profile.listsAllEndings) return true;
    // The stem's last letter may be doubled before an ending, or be the first of one.
    this.anyEndings ??= new RegExp(`^(?:(.)\\1?)?(?:${this.endings.map(({ folded }) => folded).join('|')}){0,3}$`);
    return this.anyEndings.test(term.slice(stemLength - 1));
  }

  /** Accepts at least the terms that start with the stem and pass `mayEnd`. */
  private endingsAfter(stem: string): Automaton | undefined {
    if (stem.length > SHORT_STEM || !this.profile.listsAllEndings) return undefined;
    const last = stem.slice(-1);
    if (!/[a-z]/.test(last)) return undefined;
    let tail = this.tails.get(last);
    if (tail === undefined) {
      const ending: Pattern = { kind: 'choice', parts: this.endings.map(({ folded }) => textPattern(folded)) };
      const parts: Pattern[] = [
        { kind: 'repeat', part: textPattern(last), min: 0, max: 2 },
        { kind: 'repeat', part: ending, min: 0, max: Infinity },
      ];
      tail = new PatternAutomaton({ kind: 'sequence', parts });
      this.tails.set(last, tail);
    }
    return new AfterPrefix(stem, tail);
  }

  /**
   * The folded stems that a folded term may have had. It is one of them, since a stemmer may cut a bare stem that has
   * lost an accent, or that only seems to have an ending. A dictionary's terms come again with every keystroke.
   */
  private readonly stemsOf = remembering((term) => {
    const stems = [term, ...this.likelyAccentings(term)].map((word) => this.stem(word));
    return [...new Set([term, ...stems])].filter((stem) => stem.length >= SHORTEST_STEM);
  });

  private likelyAccentings(word: string): string[] {
    this.accented ??= this.endings.filter(({ written, folded }) => written !== folded);
    const byEnding = this.accented
      .filter(({ folded }) => word.length > folded.length && word.endsWith(folded))
      .map(({ written, folded }) => word.slice(0, -folded.length) + written);
    return byEnding.concat(this.profile.likelyAccents?.(word) ?? []);
  }

  /** The first of `guesses` for each stem other than that of `word`. */
  private oneForEachStem(word: string, guesses: readonly string[]): string[] {
    const seen = new Set([this.stem(word)]);
    const kept: string[] = [];
    for (const guess of guesses) {
      const stem = this.stem(guess);
      if (!seen.has(stem)) kept.push(guess);
      if (kept.length === MOST_FORMS) break;
      seen.add(stem);
    }
    return kept;
  }

  private stem(word: string): string {
    return fold(stemmerOf(this.language)(word));
  }

  /** In lower case, if it is made of the language's letters. */
  private wordOf(typed: string): string | undefined {
    return typed.length <= LONGEST_WORD && this.letters.test(fold(typed)) ? foldCase(typed) : undefined;
  }
}

function rewritings(words: readonly string[], rewrites: readonly Rewrite[]): string[] {
  return words.flatMap((word) => rewrites.flatMap(([from, to]) => (from.test(word) ? [word.replace(from, to)] : [])));
}

/** In order, less those that start with another. */
function shortestOf(openings: string[]): string[] {
  const kept: string[] = [];
  for (const opening of openings.sort()) {
    if (kept.length === 0 || !opening.startsWith(kept[kept.length - 1])) kept.push(opening);
  }
  return kept;
}
