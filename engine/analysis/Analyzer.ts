import type { Language } from '../language/Language.js';
import type { Synonyms } from './Synonyms.js';
import type { Token } from './Token.js';

/** Takes terms as UTF-8 without a string or an object for each. The bytes are only lent. */
export interface TermSink {
  term(bytes: Uint8Array, start: number, end: number, position: number): void;
  /** The first `count` terms of a run, at consecutive positions. */
  terms(run: TermRun, count: number, position: number): void;
}

/** Term i is from `bounds[2i]` to `bounds[2i + 1]` in `bytes`. `view` shows the same, and at least 12 bytes after each. */
export interface TermRun {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly bounds: Int32Array;
}

export interface Analyzer {
  /** The language of its stem filter, if it has one. Its terms are then stems, which people would not take for words. */
  readonly stems: Language | undefined;
  /** The rules that the schema gives it, if any. */
  readonly synonyms: Synonyms | undefined;
  /** The tokens of a value, as they are indexed. */
  tokens(text: string): Token[];
  /** The same tokens a run at a time, so that those of a very long value need not be in memory together. */
  runs(text: string): Iterable<Token[]>;
  /** Gives `sink` exactly the terms and positions of `tokens`. Indexing spends most of its time here. */
  feed(text: string, sink: TermSink): void;
  /** The tokens that query text looks for: those of `tokens`, except that fewer n-grams are needed. */
  queryTokens(text: string): Token[];
  /** The ways to read query text: its own tokens first, then one list for each rewriting by synonyms. */
  readings(text: string): Token[][];
  /** The synonyms of the words in query text, each by itself and once: for a query that any one word may match. */
  substitutes(text: string): Token[][];
  /** Folds case and accents as the terms are folded, without splitting or stemming: for prefixes and patterns. */
  normalize(text: string): string;
}

/**
 * Raised whenever the built-in stages give other terms or positions, together with the formats that store it: the
 * commit file and the layout on OpenSearch. An index keeps the version that it was made with, for its documents and its
 * queries alike. Version 2 leaves a gap at punctuation in scripts without spaces, indexes the
 * objects of an array one by one, and keeps days apart from instants.
 */
export const ANALYSIS_VERSION = 2;

/**
 * Each value of an array starts this many positions after the last token of the one before, so that an ordinary
 * phrase cannot span two.
 */
export const VALUE_GAP = 100;
