import { createRequire } from 'node:module';
import { remembering } from '../analysis/remembering.js';

interface Snowball {
  newStemmer(language: string): { stem(word: string): string };
}

const stemmers = new Map<string, (word: string) => string>();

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
