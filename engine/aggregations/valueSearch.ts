import { fold } from '../analysis/unicode/fold.js';

/** Two characters of one word. In the scripts that are written without spaces, a word may start anywhere. */
const WITHIN_WORD =
  /(?<=[\p{L}\p{N}\p{M}])(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}])(?<![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{N}\p{M}]/uy;

/** The test of a facet's `search`: each of its words must start a word of the value, whatever the case and the accents. */
export function valueSearch(search: string): (value: string) => boolean {
  const starts = [...new Set(fold(search).match(/\S+/g))];
  return (value) => {
    const text = fold(value);
    return starts.every((start) => hasWordStarting(text, start));
  };
}

function hasWordStarting(text: string, start: string): boolean {
  for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) {
    WITHIN_WORD.lastIndex = at;
    if (!WITHIN_WORD.test(text)) return true;
  }
  return false;
}
