import type { AnalyzerDefinition } from './AnalyzerDefinition.js';
import { LANGUAGES } from './filters/stem.js';

const names = [
  { type: 'stop', minLength: 3 },
  { type: 'positionalLowercase', position: 0 },
];

// The other stemmers expect the accents of their language, so those are folded after them.
const stemming = LANGUAGES.map((language): [string, AnalyzerDefinition] => [
  language,
  {
    filters: ['english', 'porter'].includes(language)
      ? ['lowercase', 'foldAccents', 'stop', { type: 'stem', language }]
      : ['lowercase', { type: 'stem', language }, 'foldAccents'],
  },
]);

export const BUILT_IN_ANALYZERS: ReadonlyMap<string, AnalyzerDefinition> = new Map([
  ['standard', { filters: ['lowercase', 'foldAccents'] }],
  ['keyword', { tokenizer: 'keyword' }],
  ['simple', { tokenizer: 'letters', filters: ['lowercase'] }],
  ['whitespace', { tokenizer: 'whitespace' }],
  ['names', { tokenizer: 'word', filters: names }],
  ['bigram', { tokenizer: 'word', filters: [...names, 'bigrams'] }],
  ['potentialBigram', { tokenizer: 'word', filters: [...names, 'potentialBigrams'] }],
  ...stemming,
]);
