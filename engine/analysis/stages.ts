import type { Analyzer } from './Analyzer.js';
import type { Token } from './Token.js';

export type CharFilter = (text: string) => FilteredText;

export interface FilteredText {
  readonly text: string;
  /** For each UTF-16 unit of `text`, where what it came from starts and ends in the filter's input. */
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

export type Tokenizer = ((text: string) => Token[]) & { readonly synonyms?: OwnSynonyms };

/** Of a tokenizer that stands for a whole analyzer elsewhere, with its synonyms. Its tokens need no filter. */
export type OwnSynonyms = Pick<Analyzer, 'readings' | 'substitutes'>;

export interface TokenFilter {
  /** Leaves the tokens that it is given as they are. */
  apply(tokens: readonly Token[]): Token[];
  /** What it makes of a token depends on no other token. */
  readonly tokenByToken?: boolean;
  /** Takes the place of `apply` for query text. */
  query?(tokens: readonly Token[]): Token[];
  /** What the filter does to part of a word, if it folds characters. */
  normalize?(text: string): string;
}
