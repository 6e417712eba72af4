import { LinearPattern, type Match } from '../LinearPattern.js';
import type { CharFilter, FilteredText } from '../stages.js';

/** The character filter that substitutes by a regular expression. */
export function replaceText({ pattern, replacement }: { pattern: string; replacement: string }): CharFilter {
  const compiled = new LinearPattern(pattern, replacement);
  return (text) => applyEdits(text, compiled.matches(text));
}

/** Puts the text of each edit in place of its span. The edits are in order, and do not overlap. */
export function applyEdits(original: string, edits: readonly Match[]): FilteredText {
  const starts: number[] = [];
  const ends: number[] = [];
  let text = '';
  let at = 0;
  for (const edit of [...edits, { start: original.length, end: original.length, text: '' }]) {
    text += original.slice(at, edit.start) + edit.text;
    for (; at < edit.start; at++) {
      starts.push(at);
      ends.push(at + 1);
    }
    for (let i = 0; i < edit.text.length; i++) {
      starts.push(edit.start);
      ends.push(edit.end);
    }
    at = edit.end;
  }
  return { text: text.toWellFormed(), starts, ends };
}
