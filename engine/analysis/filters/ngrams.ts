import type { TokenFilter } from '../stages.js';
import type { Token } from '../Token.js';
import { splitTokens } from './splitTokens.js';
import { checkBounds, termFilter } from './termFilters.js';

interface Sizes {
  min?: number;
  max?: number;
}

/**
 * Every run of `min` to `max` code points, at the position of its first. A query takes only its longest runs, which
 * as a phrase match just where the text holds it. A word shorter than `min` stays whole.
 */
export function ngrams(sizes: Sizes): TokenFilter {
  const { min = Math.min(3, sizes.max ?? 3), max = Math.max(3, min) } = sizes;
  checkBounds(min, max);
  const grams = (onlyLongest: boolean) => (tokens: readonly Token[]) =>
    splitTokens(tokens, (token) => {
      const chars = Array.from(token.term);
      const least = Math.min(onlyLongest ? max : min, chars.length);
      const parts: Token[] = [];
      for (let at = 0; at + least <= chars.length; at++) {
        for (let size = least; size <= max && at + size <= chars.length; size++) {
          parts.push({ ...token, term: chars.slice(at, at + size).join(''), position: at });
        }
      }
      // An empty position follows each word, or `earc` would be found in `ear arc`.
      return { parts, width: Math.max(1, chars.length - min + 1) + 1 };
    });
  return { apply: grams(false), query: grams(true) };
}

/** Each word's openings of `min` to `max` code points. A query is only cut to `max`, so `sea` does not find `sun`. */
export function edgeNgrams(sizes: Sizes): TokenFilter {
  const { min = 1, max = Math.max(20, min) } = sizes;
  checkBounds(min, max);
  const opening = (term: string): string[] => Array.from(term.slice(0, max * 2)).slice(0, max);
  return {
    apply: (tokens) =>
      tokens.flatMap((token) => {
        const chars = opening(token.term);
        const openings = chars.map((_, i) => ({ ...token, term: chars.slice(0, i + 1).join('') }));
        return openings.slice(Math.min(min, chars.length) - 1);
      }),
    query: termFilter((term) => opening(term).join('')).apply,
  };
}
