import type { Language } from '../language/Language.js';
import type { Analyzer, TermSink } from './Analyzer.js';
import type { SynonymRule } from './AnalyzerDefinition.js';
import { feedTerm } from './feed.js';
import { Synonyms } from './Synonyms.js';
import type { CharFilter, FilteredText, TokenFilter, Tokenizer } from './stages.js';
import type { Token } from './Token.js';

export interface Named<Stage> {
  readonly name: string;
  readonly stage: Stage;
}

export interface PipelineParts {
  readonly charFilters: readonly Named<CharFilter>[];
  readonly tokenizer: Named<Tokenizer>;
  readonly filters: readonly Named<TokenFilter>[];
  readonly synonyms: readonly SynonymRule[];
  readonly stems: Language | undefined;
}

/** What came out of one stage of analysis. */
export type AnalysisStage =
  { kind: 'charFilter'; name: string; text: string } | { kind: 'tokenizer' | 'filter'; name: string; tokens: Token[] };

/** The characters that are analysed at once, of a text that can be taken in runs. */
const RUN_LENGTH = 1 << 14;

/** The tokenizers that find the same tokens when they start again from one of them. */
const RESTARTABLE = new Set(['standard', 'letters', 'whitespace']);

/** An analyzer made of character filters, a tokenizer and token filters. */
export class Pipeline implements Analyzer {
  readonly stems: Language | undefined;
  private analysedRules: Synonyms | undefined;

  constructor(private readonly parts: PipelineParts) {
    this.stems = parts.stems;
  }

  tokens(text: string): Token[] {
    return this.filter(this.tokenize(text));
  }

  runs(text: string): Iterable<Token[]> {
    const { charFilters, tokenizer, filters } = this.parts;
    const canBeCut =
      text.length > RUN_LENGTH &&
      charFilters.length === 0 &&
      RESTARTABLE.has(tokenizer.name) &&
      filters.every(({ stage }) => stage.tokenByToken);
    return canBeCut ? this.cutIntoRuns(text) : [this.tokens(text)];
  }

  feed(text: string, sink: TermSink): void {
    for (const run of this.runs(text)) for (const { term, position } of run) feedTerm(term, position, sink);
  }

  readings(text: string): Token[][] {
    const own = this.queryTokens(text);
    return this.parts.tokenizer.stage.synonyms?.readings(text) ?? this.synonyms?.readings(own) ?? [own];
  }

  substitutes(text: string): Token[][] {
    const own = this.parts.tokenizer.stage.synonyms?.substitutes(text);
    return own ?? this.synonyms?.substitutes(this.queryTokens(text)) ?? [];
  }

  normalize(text: string): string {
    return this.parts.filters.reduce((folded, { stage }) => stage.normalize?.(folded) ?? folded, text.toWellFormed());
  }

  /** The output of each stage in turn. The last is what `tokens` gives. */
  stages(text: string): AnalysisStage[] {
    const stages: AnalysisStage[] = [];
    let tokens = this.tokenize(text, stages);
    stages.push({ kind: 'tokenizer', name: this.parts.tokenizer.name, tokens });
    for (const { name, stage } of this.parts.filters) {
      tokens = stage.apply(tokens);
      stages.push({ kind: 'filter', name, tokens });
    }
    return stages;
  }

  queryTokens(text: string): Token[] {
    return this.parts.filters.reduce(
      (tokens, { stage }) => stage.query?.(tokens) ?? stage.apply(tokens),
      this.tokenize(text),
    );
  }

  get synonyms(): Synonyms | undefined {
    if (this.parts.synonyms.length === 0) return undefined;
    this.analysedRules ??= new Synonyms(this.parts.synonyms, (words) => this.queryTokens(words));
    return this.analysedRules;
  }

  private *cutIntoRuns(text: string): Generator<Token[]> {
    for (let from = 0, position = 0, length = RUN_LENGTH; from < text.length; ) {
      const tokens = this.tokenize(text.slice(from, from + length));
      for (const token of tokens) {
        token.position += position;
        token.start += from;
        token.end += from;
      }
      // The cut may have changed the last two tokens, so the next run starts with them.
      if (from + length >= text.length) from = text.length;
      else if (tokens.length > 0) [{ start: from, position }] = tokens.splice(-2);
      length = tokens.length > 0 ? RUN_LENGTH : length * 2;
      yield this.filter(tokens);
    }
  }

  private filter(tokens: Token[]): Token[] {
    return this.parts.filters.reduce((filtered, { stage }) => stage.apply(filtered), tokens);
  }

  private tokenize(original: string, stages?: AnalysisStage[]): Token[] {
    let text = original.toWellFormed();
    const changes: FilteredText[] = [];
    for (const { name, stage } of this.parts.charFilters) {
      changes.unshift(stage(text));
      text = changes[0].text;
      stages?.push({ kind: 'charFilter', name, text });
    }
    const tokens = this.parts.tokenizer.stage(text);
    for (const { starts, ends } of changes) {
      for (const token of tokens) {
        token.start = starts[token.start] ?? ends.at(-1) ?? 0;
        token.end = Math.max(token.start, ends[token.end - 1] ?? 0);
      }
    }
    return tokens;
  }
}
