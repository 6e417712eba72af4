import { BadInput } from '../../../grammar/Input.js';
import { applyEdits } from '../charFilters/replaceText.js';
import { LinearPattern } from '../LinearPattern.js';
import type { TokenFilter } from '../stages.js';
import type { Token } from '../Token.js';
import { characterEnd, classAt, runEnd, SPACE, UPPER } from '../unicode/charClass.js';
import { fold, foldCase } from '../unicode/fold.js';

/** A filter that changes each term by itself. A term changed to nothing is dropped, and leaves a gap. */
export function termFilter(change: (term: string, position: number) => string): TokenFilter {
  return {
    tokenByToken: true,
    apply(tokens) {
      const changed: Token[] = [];
      for (const token of tokens) {
        const { position, start, end } = token;
        const term = change(token.term, position);
        if (term !== '') changed.push(term === token.term ? token : { term, position, start, end });
      }
      return changed;
    },
  };
}

export const PASS = termFilter((term) => term);

export function folding(normalize: (text: string) => string): TokenFilter {
  return { ...termFilter(normalize), normalize };
}

/** Lowers a single title-case word at `position`, whose capital may only mark the start of a sentence. */
export function positionalLowercase({ position = 0 }: { position?: number }): TokenFilter {
  const isTitleCaseWord = (term: string): boolean =>
    classAt(term, 0) === UPPER &&
    runEnd(term, characterEnd(term, 0), (kind) => kind !== UPPER && kind !== SPACE) === term.length;
  return termFilter((term, at) => (at === position && isTitleCaseWord(term) ? foldCase(term) : term));
}

export function substitute({ pattern, replacement }: { pattern: string; replacement: string }): TokenFilter {
  const compiled = new LinearPattern(pattern, replacement);
  return termFilter((term) => applyEdits(term, compiled.matches(term)).text);
}

/** Keeps the terms of `min` to `max` code points. */
export function length({ min = 0, max = Infinity }: { min?: number; max?: number }): TokenFilter {
  checkBounds(min, max);
  return termFilter((term) => {
    const size = Array.from(term).length;
    return size >= min && size <= max ? term : '';
  });
}

export function checkBounds(min: number, max: number): void {
  if (min > max) throw new BadInput(`has a min of ${min}, above its max of ${max}. Lower the min, or raise the max.`);
}

/** The short list that Lucene uses. */
export const ENGLISH_STOP_WORDS: readonly string[] = `a an and are as at be but by for if in into is it no not of on or
  such that the their then there these they this to was will with`.split(/\s+/);

/** Drops the listed words, whatever their case and accents, and those of fewer than `minLength` code points. */
export function stop({
  words = ENGLISH_STOP_WORDS,
  minLength = 0,
}: {
  words?: readonly string[];
  minLength?: number;
}): TokenFilter {
  const listed = new Set(words.map(fold));
  const isShort = (term: string): boolean => term.length < minLength * 2 && Array.from(term).length < minLength;
  return termFilter((term) => (isShort(term) || listed.has(fold(term)) ? '' : term));
}
