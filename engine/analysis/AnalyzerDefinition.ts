import { BadInput, type Check, expected, isRecord, listOf, shape, string, within } from '../../grammar/Input.js';

/** An analyzer as a schema declares it: character filters, a tokenizer, then token filters. */
export interface AnalyzerDefinition {
  /** A built-in or plugin analyzer to start from. The filters given here follow its own. */
  type?: string;
  /** The list for the `bigram` analyzer. */
  bigrams?: string[];
  charFilters?: StageDefinition[];
  /** Default `standard`. */
  tokenizer?: StageDefinition;
  filters?: StageDefinition[];
}

/** A name, or a name as `type` beside its options. */
export type StageDefinition = string | StageOptions;

export interface StageOptions {
  type: string;
  [option: string]: unknown;
}

/** `"tv, television"` or `["tv", "television"]` for words that mean the same; `"pet => cat, dog"` for one way. */
export type SynonymRule = string | string[];

const stage: Check = (value) => {
  if (typeof value === 'string') return;
  if (!isRecord(value)) throw expected('a name, or an object with a "type"', value);
  if (typeof value.type !== 'string') throw within('type', expected('a name', value.type));
};

export const checkAnalyzerDefinition = shape(
  {},
  { type: string, bigrams: listOf(string), charFilters: listOf(stage), tokenizer: stage, filters: listOf(stage) },
);

export const checkSynonymRules = listOf((rule) => {
  if (Array.isArray(rule)) listOf(string, 2)(rule);
  else if (typeof rule !== 'string') throw expected('a rule such as "tv, television"', rule);
  else if (!/,|=>/.test(rule) || rule.split('=>').length > 2) {
    throw new BadInput('is not a rule. Write "tv, television" for both ways, or "pet => cat, dog" for one.');
  }
});
