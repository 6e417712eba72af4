import type { Token } from '../Analyzer.js';
import { addToken } from './plainTokenizers.js';

const SENTENCE_END = /[.!?…。！？]["'”’»)\]」』]*$/;

/** Paragraphs. One ends at a blank line, or where a sentence ends a line; other line breaks only wrap the text. */
export function paragraphTokens(text: string): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  for (const space of `${text}\n\n`.matchAll(/\s+/g)) {
    const end = space.index;
    const breaks = space[0].match(/\r\n|[\r\n\u2028\u2029]/g)?.length ?? 0;
    const endsSentence = breaks === 1 && SENTENCE_END.test(text.slice(Math.max(0, end - 5), end));
    if (end === 0 || breaks > 1 || endsSentence || space[0].includes('\u2029')) {
      addToken(tokens, text, start, end);
      start = end + space[0].length;
    }
  }
  return tokens;
}
