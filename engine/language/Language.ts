import { profileOf } from './profiles.js';
import { spellingsBy } from './spellings.js';
import { stopWordsOf } from './stopWords.js';
import { type Inflections, WordForms } from './WordForms.js';

export { unfinishedHangul } from './unfinishedHangul.js';

/** What reading a visitor's words needs to know of their language. None of it changes what is indexed. */
export interface Language {
  readonly name: string;
  /**
   * Takes a word as typed, in any case, with or without its accents. Elided words (French `l`, Italian `dell`) and the
   * ends of English contractions (`ll`, `re`) count.
   */
  isStopWord(word: string): boolean;
  /**
   * Other ways to write a word as typed, in lower case: at most 16, likeliest first, and usually none. Each is then put
   * through the field's analyzer, and may be several terms.
   */
  spellings(word: string): string[];
  /**
   * For fields that do not stem: the inflections of a folded term, itself included, among folded terms. Undefined for
   * numbers, codes, single letters and other scripts.
   */
  inflections(term: string): Inflections | undefined;
  /** For fields that stem before they fold accents: the word with accents that it may have lost, one for each stem. */
  accentings(word: string): string[];
  /**
   * For fields that stem: words that an unfinished one may become by completing an ending (`runni` gives `running`),
   * one for each stem that a search by prefix would miss.
   */
  completions(word: string): string[];
  /** For fields that stem: the word with one slip in its ending mended (`connectoins`), one for each stem. */
  mendings(word: string): string[];
  /** Present if the language writes compounds as one word: what may stand between two parts, folded. */
  readonly compoundLinks?: readonly string[];
}

const languages = new Map<string, Language>();

/** One of `LANGUAGES`. Its lists and its stemmer are loaded on first use. */
export function languageOf(name: string): Language {
  let language = languages.get(name);
  if (language === undefined) {
    language = makeLanguage(name);
    languages.set(name, language);
  }
  return language;
}

function makeLanguage(name: string): Language {
  const profile = profileOf(name);
  const forms = new WordForms(name, profile);
  return {
    name,
    isStopWord: stopWordsOf(name),
    spellings: spellingsBy(profile.spellings),
    inflections: (term) => forms.inflections(term),
    accentings: (word) => forms.accentings(word),
    completions: (word) => forms.completions(word),
    mendings: (word) => forms.mendings(word),
    ...(profile.compoundLinks && { compoundLinks: profile.compoundLinks }),
  };
}
