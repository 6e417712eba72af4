// Unicode's rules take longer to load than a search takes to run, so text that has no need of them does without.
import { createRequire } from 'node:module';

/** Latin letters and common punctuation: each is one grapheme, and takes one column. */
const NARROW = /^[ -~\xa0-\xac\xae-\u02ff\u2010-\u2027]*$/;

let stringWidth: typeof import('string-width').default | undefined;
let segmenter: Intl.Segmenter | undefined;

/** The columns of a terminal that a text takes. */
export function columnsOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  stringWidth ??= (createRequire(import.meta.url)('string-width') as typeof import('string-width')).default;
  return stringWidth(text);
}

export function* graphemesOf(text: string): Generator<string> {
  if (NARROW.test(text)) return yield* [...text];
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text)) yield segment;
}
