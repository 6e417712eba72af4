import { createRequire } from 'node:module';
import { remembering } from '../remembering.js';
import type { TokenFilter } from '../stages.js';
import { termFilter } from './termFilters.js';

interface Snowball {
  newStemmer(language: string): { stem(word: string): string };
}

export const LANGUAGES: readonly string[] = `arabic armenian basque catalan czech danish dutch english finnish french
  german hungarian irish italian norwegian porter portuguese romanian russian slovene spanish swedish tamil turkish`.split(
  /\s+/,
);

export const DEFAULT_LANGUAGE = 'english';

/** No word is longer, and some stemmers take quadratic time. */
const LONGEST_WORD = 100;

const stemmers = new Map<string, (word: string) => string>();

/** The Snowball stemmer of a language. It expects lower case. */
export function stem({ language = DEFAULT_LANGUAGE }: { language?: string }): TokenFilter {
  return termFilter((term) => (term.length > LONGEST_WORD ? term : stemmerOf(language)(term)));
}

/** The package is large, so it is loaded for the first word. */
export function stemmerOf(language: string): (word: string) => string {
  let stemWord = stemmers.get(language);
  if (stemWord === undefined) {
    const snowball: Snowball = createRequire(import.meta.url)('snowball-stemmers');
    const stemmer = snowball.newStemmer(language);
    stemWord = remembering((word) => stemmer.stem(word).toWellFormed() || word);
    stemmers.set(language, stemWord);
  }
  return stemWord;
}
