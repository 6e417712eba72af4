import type { Token } from '../Token.js';
import { characterEnd, classAt, codeAt, DIGIT, isApostrophe, OTHER, SINGLE, UPPER } from '../unicode/charClass.js';

/** Longer words are cut into pieces of this many characters, as Lucene cuts them. */
export const MAX_WORD = 255;

const code = (char: string): number => char.charCodeAt(0);
const [FULL_STOP, PLUS, HASH, S, T] = ['.', '+', '#', 's', 't'].map(code);
const FULL_WIDTH_SHIFT = 0xfee0;
/** These stand between the parts of a foreign name, as in ハリー・ポッター, and are often left out. */
const NAME_DOTS = ['・', '･', '·', '‧', '゠', '＝'].map(code);

/** The rules of the standard tokenizer. It finds one token a call, and allocates nothing. */
export class WordScanner {
  start = 0;
  end = 0;
  /** Where to look for the next token: `end`, or past a possessive. */
  next = 0;
  /** How many positions later the next token stands. */
  step = 1;
  private readonly leavesGaps: boolean;

  constructor(analysisVersion: number) {
    this.leavesGaps = analysisVersion >= 2;
  }

  /** Finds the first token at or after `from`, or returns false. */
  scan(text: string, from: number): boolean {
    let at = from;
    while (at < text.length && classAt(text, at) < SINGLE) at = characterEnd(text, at);
    if (at >= text.length) return false;
    this.start = at;
    this.step = 1;
    if (classAt(text, at) === SINGLE) this.scanSingle(text);
    else this.scanWord(text);
    return true;
  }

  /** A word of such characters is found as a phrase, and none runs across punctuation: 北京。都市 holds no 京都. */
  private scanSingle(text: string): void {
    this.end = this.next = characterEnd(text, this.start);
    if (!this.leavesGaps) return;
    let isPunctuated = false;
    let at = this.end;
    for (; at < text.length && classAt(text, at) < SINGLE; at = characterEnd(text, at)) {
      isPunctuated ||= classAt(text, at) === OTHER && !NAME_DOTS.includes(codeAt(text, at));
    }
    if (isPunctuated && classAt(text, at) === SINGLE) this.step = 2;
  }

  private scanWord(text: string): void {
    let end = this.start;
    let length = 0;
    let last = DIGIT;
    for (; length < MAX_WORD; length++) {
      const kind = classAt(text, end);
      if (kind >= DIGIT) last = kind;
      else if (!(last === DIGIT && signAt(text, end) === FULL_STOP && classAt(text, end + 1) === DIGIT)) break;
      end = characterEnd(text, end);
    }
    if (last >= UPPER) {
      const sign = signAt(text, end);
      const suffix = suffixAt(text, end);
      if (suffix === T) end += 2;
      else if (length === 1 && sign === PLUS && signAt(text, end + 1) === PLUS) end += 2;
      else if (length === 1 && sign === HASH && classAt(text, end + 1) < UPPER) end += 1;
    }
    this.end = end;
    this.next = suffixAt(text, end) === S ? end + 2 : end;
  }
}

/** The character at `index`, with a full-width form read as its ASCII one. */
function signAt(text: string, index: number): number {
  const sign = codeAt(text, index);
  return sign > 0xff00 && sign < 0xff5f ? sign - FULL_WIDTH_SHIFT : sign;
}

/** If an apostrophe and one last character stand at `index`, that character in lower case. */
function suffixAt(text: string, index: number): number {
  if (!isApostrophe(codeAt(text, index)) || characterEnd(text, index + 1) !== index + 2) return 0;
  return classAt(text, index + 2) < DIGIT ? signAt(text, index + 1) | 0x20 : 0;
}

/** The standard tokenizer: words as they are written. */
export function standardTokens(text: string, analysisVersion: number): Token[] {
  const tokens: Token[] = [];
  const scanner = new WordScanner(analysisVersion);
  for (let position = 0; scanner.scan(text, scanner.next); position += scanner.step) {
    const { start, end } = scanner;
    tokens.push({ term: text.slice(start, end), position, start, end });
  }
  return tokens;
}
