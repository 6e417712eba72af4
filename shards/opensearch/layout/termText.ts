import type { Token } from '../../../engine/analysis/Token.js';

/*
 * Calla analyses the text of its own indexes, and sends the terms as a string that OpenSearch only splits. So every
 * analyzer matches, plugins too. The marks are Unicode noncharacters, which are set aside for such use.
 */

const NEXT_POSITION = '\uFDD0';
const SAME_POSITION = '\uFDD1';
const GAP = '\uFDD2';
const MARKS = /[\uFDD0-\uFDD2]/g;

/** In no document. */
export const NO_TERM = GAP;

export const TERM_ANALYZER = 'calla_terms';

export const TERM_ANALYSIS = {
  tokenizer: { calla_positions: { type: 'simple_pattern_split', pattern: NEXT_POSITION } },
  filter: {
    calla_gaps: { type: 'stop', stopwords: [GAP] },
    calla_alternatives: { type: 'pattern_capture', preserve_original: false, patterns: [`([^${SAME_POSITION}]+)`] },
  },
  analyzer: { [TERM_ANALYZER]: { tokenizer: 'calla_positions', filter: ['calla_gaps', 'calla_alternatives'] } },
};

/** A term as the index holds it. */
export function unmarked(term: string): string {
  return term.replace(MARKS, '\uFFFD');
}

/** The string from which `TERM_ANALYZER` makes these terms at these positions. */
export function termText(tokens: readonly Pick<Token, 'term' | 'position'>[]): string {
  let text = '';
  let last = -1;
  for (const { term, position } of tokens) {
    text += position === last ? SAME_POSITION : (NEXT_POSITION + GAP).repeat(position - last - 1) + NEXT_POSITION;
    text += unmarked(term);
    last = position;
  }
  return text;
}
