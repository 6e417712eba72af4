import type { Token } from '../Analyzer.js';
import { LinearPattern } from '../LinearPattern.js';
import type { Tokenizer } from '../stages.js';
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
