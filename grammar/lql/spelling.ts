import type { Literal } from '../Query.js';

export const BOUNDS: Record<string, 'gt' | 'gte' | 'lt' | 'lte'> = { '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' };

export const QUOTES = [...'"“”„'];
const WORD_STOP = /[\s=!()~,[\]<>"“”„^\\]/g;
const KEYWORD = /^(and|or|not|in|returns|facet|sort|by|asc|desc|limit|offset|near|box|polygon|distance)$/i;

export function isQuote(character: string | undefined): boolean {
  return character !== undefined && QUOTES.includes(character);
}

/**
 * The end of the quoted text that opens at `start`, or `start` if it is never closed. Between straight quotes curly
 * ones are plain characters, so a program that escapes only `"` and `\` writes safe text.
 */
export function quotedEnd(text: string, start: number): number {
  let curly = start;
  for (let i = start + 1; i < text.length; i++) {
    if (text[i] === '\\') i++;
    else if (text[i] === '"' || (isQuote(text[i]) && text[start] !== '"')) return i + 1;
    else if (curly === start && isQuote(text[i])) curly = i + 1;
  }
  return curly;
}

export function wordEnd(text: string, start: number): number {
  WORD_STOP.lastIndex = start;
  while (WORD_STOP.test(text)) {
    if (text[WORD_STOP.lastIndex - 1] !== '\\') return WORD_STOP.lastIndex - 1;
    WORD_STOP.lastIndex++;
  }
  return text.length;
}

/** A bare regular expression runs until space or a `)` that it did not open. */
export function bareRegexpEnd(text: string, start: number): number {
  let depth = 0;
  let inSet = false;
  for (let i = start; i < text.length; i++) {
    const character = text[i];
    if (character === '\\') i++;
    else if (/\s/.test(character)) return i;
    else if (inSet) inSet = character !== ']';
    else if (character === '[') inSet = true;
    else if (character === '(') depth++;
    else if (character === ')' && --depth < 0) return i;
  }
  return text.length;
}

/** The text that a bare or quoted word stands for. */
export function unquote(image: string): string {
  if (!isQuote(image[0])) return unescapeWord(image);
  const text = image.slice(1, -1);
  return text.includes('\\') ? text.replace(/\\([\\"“”„])/g, '$1') : text;
}

export function unescapeWord(word: string): string {
  return word.includes('\\') ? word.replace(/\\(.)/gs, '$1') : word;
}

/** A bare word as a number or a boolean where no character is lost by that, so `01234` and `1.50` stay text. */
export function bareLiteral(image: string): Literal {
  if (image === 'true' || image === 'false') return image === 'true';
  const number = image[0] > '9' ? Number.NaN : Number(image);
  return Number.isFinite(number) && String(number) === image ? number : unquote(image);
}

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** A field name or a word, in quotes unless it needs none anywhere. */
export function spellName(text: string): string {
  return /^[\p{L}\p{N}_@][\p{L}\p{N}\p{M}_@.+/-]*$/u.test(text) && !KEYWORD.test(text) ? text : quote(text);
}

export function spellLiteral(value: Literal): string {
  if (typeof value !== 'string') return String(value);
  if (bareLiteral(value) !== value) return quote(value);
  return /^\d[\w:.+-]*$/.test(value) ? value : spellName(value);
}

/** Text as part of a bare word, for the forms that cannot be quoted. */
export function escapeWord(text: string): string {
  return text.replace(/[\s=!()~,[\]<>"“”„^\\*?]|^[-$#]/g, '\\$&');
}
