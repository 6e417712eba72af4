import type { TokenFilter } from '../stages.js';
import { fold } from '../unicode/fold.js';
import { termFilter } from './termFilters.js';

/** The short list that Lucene uses. */
export const ENGLISH_STOP_WORDS: readonly string[] = `a an and are as at be but by for if in into is it no not of on or
  such that the their then there these they this to was will with`.split(/\s+/);

/** Drops the listed words, whatever their case and accents, and those of fewer than `minLength` code points. */
export function stop({
  words = ENGLISH_STOP_WORDS,
  minLength = 0,
}: {
  words?: readonly string[];
  minLength?: number;
}): TokenFilter {
  const listed = new Set(words.map(fold));
  const isShort = (term: string): boolean => term.length < minLength * 2 && Array.from(term).length < minLength;
  return termFilter((term) => (isShort(term) || listed.has(fold(term)) ? '' : term));
}
