import { anything, boolean, type Check, count, listOf, oneOf, satisfying, shape, string } from '../../grammar/Input.js';
import { checkSynonymRules, type StageOptions } from './AnalyzerDefinition.js';
import { replaceText } from './charFilters/replaceText.js';
import { stripHtml } from './charFilters/stripHtml.js';
import { bigrams, potentialBigrams } from './filters/bigrams.js';
import { camelCase } from './filters/camelCase.js';
import { edgeNgrams, ngrams } from './filters/ngrams.js';
import { LANGUAGES, stem } from './filters/stem.js';
import { folding, length, PASS, positionalLowercase, stop, substitute } from './filters/termFilters.js';
import type { CharFilter, TokenFilter, Tokenizer } from './stages.js';
import {
  letterTokens,
  paragraphTokens,
  regexpTokenizer,
  whitespaceTokens,
  wholeInput,
} from './tokenizers/plainTokenizers.js';
import { standardTokens } from './tokenizers/standardTokens.js';
import { wordTokenizer } from './tokenizers/wordTokenizer.js';
import { foldAccents, foldCase } from './unicode/fold.js';

/** Makes a stage from its options. Throws `BadInput` if they are wrong. */
export type StageMaker<Stage> = (options: StageOptions) => Stage;

function maker<Stage, Options>(
  make: (options: Options) => Stage,
  optional: Record<string, Check> = {},
  required: Record<string, Check> = {},
): StageMaker<Stage> {
  const check = shape({ type: anything, ...required }, optional);
  return (options) => {
    check(options);
    return make(options as Options);
  };
}

const words = listOf(string);
const gram = satisfying('a whole number from 1 to 64', (n) => Number.isInteger(n) && Number(n) >= 1 && Number(n) <= 64);

export const CHAR_FILTERS: Readonly<Record<string, StageMaker<CharFilter>>> = {
  html: maker(() => stripHtml),
  substitute: maker(replaceText, {}, { pattern: string, replacement: string }),
};

export const tokenizersOf = (analysisVersion: number): Readonly<Record<string, StageMaker<Tokenizer>>> => ({
  standard: maker(() => (text) => standardTokens(text, analysisVersion)),
  keyword: maker(() => wholeInput),
  letters: maker(() => letterTokens),
  whitespace: maker(() => whitespaceTokens),
  paragraph: maker(() => paragraphTokens),
  word: maker(wordTokenizer, { compoundNames: boolean }),
  regexp: maker(regexpTokenizer, { gaps: boolean }, { pattern: string }),
});

export const FILTERS: Readonly<Record<string, StageMaker<TokenFilter>>> = {
  lowercase: maker(() => folding(foldCase)),
  foldAccents: maker(() => folding(foldAccents)),
  positionalLowercase: maker(positionalLowercase, { position: count }),
  stop: maker(stop, { words, minLength: count }),
  substitute: maker(substitute, {}, { pattern: string, replacement: string }),
  bigrams: maker(bigrams, { bigrams: words }),
  potentialBigrams: maker(potentialBigrams, { stopWords: words, keepWords: boolean }),
  pass: maker(() => PASS),
  stem: maker(stem, { language: oneOf(...LANGUAGES) }),
  length: maker(length, { min: count, max: count }),
  ngrams: maker(ngrams, { min: gram, max: gram }),
  edgeNgrams: maker(edgeNgrams, { min: gram, max: gram }),
  camelCase: maker(() => camelCase),
  // The pipeline applies the rules, to queries only.
  synonyms: maker(() => PASS, {}, { synonyms: checkSynonymRules }),
};
