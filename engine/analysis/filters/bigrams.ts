import { BadInput, shown, within } from '../../../grammar/Input.js';
import type { TokenFilter } from '../stages.js';
import type { Token } from '../Token.js';
import { classAt, UPPER } from '../unicode/charClass.js';
import { fold } from '../unicode/fold.js';
import { ENGLISH_STOP_WORDS } from './termFilters.js';

/** The token for two tokens side by side. */
function pairOf(first: Token, second: Token | undefined): Token | undefined {
  if (second?.position !== first.position + 1) return undefined;
  return { term: `${first.term} ${second.term}`, position: first.position, start: first.start, end: second.end };
}

/** Makes one token of each listed pair of words, whatever their case. */
export function bigrams({ bigrams: list = [] }: { bigrams?: string[] }): TokenFilter {
  const listed = new Set<string>();
  for (const bigram of list) {
    const words = bigram.trim().split(/\s+/);
    if (words.length < 2) throw within('bigrams', new BadInput(`holds ${shown(bigram)}. Give two words in each.`));
    listed.add(fold(words.join(' ')));
  }
  return {
    apply(tokens) {
      const result: Token[] = [];
      for (let i = 0; i < tokens.length; i++) {
        const pair = pairOf(tokens[i], tokens[i + 1]);
        const isListed = pair !== undefined && listed.has(fold(pair.term));
        result.push(isListed ? pair : tokens[i]);
        if (isListed) i++;
      }
      return result;
    },
  };
}

/** Gives every pair of neighbours that has no stop word and no name; with `keepWords`, the single words too. */
export function potentialBigrams(options: { stopWords?: string[]; keepWords?: boolean }): TokenFilter {
  const stopWords = new Set((options.stopWords ?? ENGLISH_STOP_WORDS).map(fold));
  const isPlain = ({ term }: Token): boolean => classAt(term, 0) !== UPPER && !stopWords.has(fold(term));
  return {
    apply: (tokens) =>
      tokens.flatMap((token, i) => {
        const pair = pairOf(token, tokens[i + 1]);
        const pairs = pair && isPlain(token) && isPlain(tokens[i + 1]) ? [pair] : [];
        return options.keepWords ? [token, ...pairs] : pairs;
      }),
  };
}
