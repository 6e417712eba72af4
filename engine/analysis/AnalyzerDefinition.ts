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
