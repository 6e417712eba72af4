import type { TermPattern } from '../automata/automatonOf.js';
import type { Field } from '../schema/Field.js';

export interface SoughtTerms {
  kind: 'complete' | 'correct';
  word: string;
}

/** Where to look in one field. */
export interface Lookup {
  field: string;
  pattern: TermPattern;
  /** A word that is indexed under another term, such as its stem, is still a word. */
  alias?: { word: string; term: string };
}

export function lookupIn({ name, type, analyzer }: Field, { kind, word }: SoughtTerms): Lookup | undefined {
  const value = type === 'text' ? analyzer.normalize(word) : word;
  const terms = type === 'text' ? analyzer.tokens(word).map((token) => token.term) : [word];
  if (kind === 'complete') {
    const alias = terms.length === 1 && !terms[0].startsWith(value) ? { word: value, term: terms[0] } : undefined;
    return { field: name, pattern: { type: 'prefix', value }, alias };
  }
  // A stop word is in no dictionary, and needs no correcting.
  if (terms.length === 0) return undefined;
  const pattern: TermPattern = { type: 'fuzzy', value, fuzziness: editsForgiven(value), prefixLength: 0 };
  return { field: name, pattern, alias: terms.includes(value) ? undefined : { word: value, term: terms[0] } };
}

export function editsForgiven(word: string): number {
  const letters = [...word.slice(0, 10)].length;
  return letters < 3 ? 0 : letters < 5 ? 1 : 2;
}
