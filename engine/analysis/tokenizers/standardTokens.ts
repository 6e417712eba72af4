import type { Token } from '../Analyzer.js';
import { WordScanner } from './WordScanner.js';

/** The standard tokenizer: words as they are written. */
export function standardTokens(text: string): Token[] {
  const tokens: Token[] = [];
  const scanner = new WordScanner();
  while (scanner.scan(text, scanner.next)) {
    const { start, end } = scanner;
    tokens.push({ term: text.slice(start, end), position: tokens.length, start, end });
  }
  return tokens;
}
