import { ANY_CHARACTER, type Pattern, textPattern } from './Pattern.js';

/** A run of stars, a question mark, or text with its escapes. */
const PIECE = /(\*+)|(\?)|\\(.)|([^*?\\]+|\\)/gsu;

/** `*` is any run of characters, `?` is one, and `\` takes the next literally. Every text is a wildcard. */
export function parseWildcard(wildcard: string): Pattern {
  const parts = Array.from(wildcard.matchAll(PIECE), ([, stars, one, escaped, text]): Pattern => {
    if (stars) return { kind: 'repeat', part: ANY_CHARACTER, min: 0, max: Infinity };
    return one ? ANY_CHARACTER : textPattern(escaped ?? text);
  });
  return { kind: 'sequence', parts };
}

/** Rewrites the text of a wildcard, and leaves its `*` and `?` as they are. */
export function mapWildcardText(wildcard: string, map: (text: string) => string): string {
  return wildcard.replace(PIECE, (_, stars?: string, one?: string, escaped?: string, text?: string) =>
    stars ? '*' : (one ?? escapeWildcard(map(escaped ?? text ?? ''))),
  );
}

export function escapeWildcard(text: string): string {
  return text.replace(/[*?\\]/g, '\\$&');
}
