import { stemmerOf } from '../../language/stemmerOf.js';
import type { TokenFilter } from '../stages.js';
import { termFilter } from './termFilters.js';

export const LANGUAGES: readonly string[] = `arabic armenian basque catalan czech danish dutch english finnish french
  german hungarian irish italian norwegian porter portuguese romanian russian slovene spanish swedish tamil turkish`.split(
  /\s+/,
);

export const DEFAULT_LANGUAGE = 'english';

/** No word is longer, and some stemmers take quadratic time. */
const LONGEST_WORD = 100;

/** The Snowball stemmer of a language. It expects lower case. */
export function stem({ language = DEFAULT_LANGUAGE }: { language?: string }): TokenFilter {
  return termFilter((term) => (term.length > LONGEST_WORD ? term : stemmerOf(language)(term)));
}
