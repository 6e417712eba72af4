import { CLASSES } from './tables.generated.js';
import { unpackRuns } from './unpack.js';

/** Punctuation, symbols, and whatever Unicode has not assigned. */
export const OTHER = 0;
export const SPACE = 1;
/** Belongs to the character before it: an accent, a vowel sign, a soft hyphen. */
export const MARK = 2;
/** A token by itself: an emoji, or a character of a script that does not put spaces between words. */
export const SINGLE = 3;
/** This class and the later ones make up words. */
export const DIGIT = 4;
/** This class and the later ones are letters. */
export const UPPER = 5;
export const LOWER = 6;
export const CASELESS = 7;

const ASCII = new Uint8Array(128)
  .fill(SPACE, 0x09, 0x0e)
  .fill(SPACE, 0x20, 0x21)
  .fill(DIGIT, 0x30, 0x3a)
  .fill(UPPER, 0x41, 0x5b)
  .fill(LOWER, 0x61, 0x7b);

let classes: Uint8Array | undefined;

export function charClass(code: number): number {
  if (code < 128) return ASCII[code];
  classes ??= unpackRuns(CLASSES);
  return classes[code];
}

/** The code point at `index`, or a space past the end. */
export function codeAt(text: string, index: number): number {
  return index < text.length ? (text.codePointAt(index) ?? 0x20) : 0x20;
}

export function classAt(text: string, index: number): number {
  return charClass(codeAt(text, index));
}

/** Where the character at `index` ends, with its marks. */
export function characterEnd(text: string, index: number): number {
  let end = index;
  do end += codeAt(text, end) > 0xffff ? 2 : 1;
  while (classAt(text, end) === MARK);
  return end;
}

/** Where the run of characters from `index` whose class passes `test` ends. */
export function runEnd(text: string, index: number, test: (kind: number) => boolean): number {
  let end = index;
  while (end < text.length && test(classAt(text, end))) end = characterEnd(text, end);
  return end;
}

export function isApostrophe(code: number): boolean {
  return code === 0x27 || code === 0x2019 || code === 0x2bc || code === 0xff07;
}
