import { LinearPattern } from '../LinearPattern.js';
import type { Tokenizer } from '../stages.js';
import type { Token } from '../Token.js';
import { characterEnd, runEnd, SINGLE, SPACE, UPPER } from '../unicode/charClass.js';

/** Adds `text` from `start` to `end` as the next token, unless that is nothing. */
export function addToken(tokens: Token[], text: string, start: number, end: number): void {
  if (end > start) tokens.push({ term: text.slice(start, end), position: tokens.length, start, end });
}

export function wholeInput(text: string): Token[] {
  const tokens: Token[] = [];
  addToken(tokens, text, 0, text.length);
  return tokens;
}

export const whitespaceTokens = runsOf((kind) => kind !== SPACE);

export const letterTokens = runsOf((kind) => kind >= UPPER || kind === SINGLE);

function runsOf(test: (kind: number) => boolean): Tokenizer {
  return (text) => {
    const tokens: Token[] = [];
    for (let at = 0; at < text.length; ) {
      const end = runEnd(text, at, test);
      addToken(tokens, text, at, end);
      at = end > at ? end : characterEnd(text, at);
    }
    return tokens;
  };
}

/** The matches of a pattern, or with `gaps` what lies between them. */
export function regexpTokenizer({ pattern, gaps = false }: { pattern: string; gaps?: boolean }): Tokenizer {
  const compiled = new LinearPattern(pattern);
  return (text) => {
    const tokens: Token[] = [];
    let gapStart = 0;
    for (const { start, end } of compiled.matches(text)) {
      // An empty match can fall between the halves of a surrogate pair.
      if (start === end && /[\udc00-\udfff]/.test(text.charAt(start))) continue;
      if (gaps) addToken(tokens, text, gapStart, start);
      else addToken(tokens, text, start, end);
      gapStart = end;
    }
    if (gaps) addToken(tokens, text, gapStart, text.length);
    return tokens;
  };
}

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
