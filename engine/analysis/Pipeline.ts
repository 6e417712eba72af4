import type { Analyzer, TermSink, Token } from './Analyzer.js';
import type { SynonymRule } from './AnalyzerDefinition.js';
import { feedTerm } from './feedTerm.js';
import { Synonyms } from './Synonyms.js';
import type { CharFilter, FilteredText, TokenFilter, Tokenizer } from './stages.js';

export interface Named<Stage> {
  readonly name: string;
  readonly stage: Stage;
}

export interface PipelineParts {
  readonly charFilters: readonly Named<CharFilter>[];
  readonly tokenizer: Named<Tokenizer>;
  readonly filters: readonly Named<TokenFilter>[];
  readonly synonyms: readonly SynonymRule[];
}

/** What came out of one stage of analysis. */
export type AnalysisStage =
  { kind: 'charFilter'; name: string; text: string } | { kind: 'tokenizer' | 'filter'; name: string; tokens: Token[] };

/** An analyzer made of character filters, a tokenizer and token filters. */
export class Pipeline implements Analyzer {
  private analysedRules: Synonyms | undefined;

  constructor(private readonly parts: PipelineParts) {}

  tokens(text: string): Token[] {
    return this.parts.filters.reduce((tokens, { stage }) => stage.apply(tokens), this.tokenize(text));
  }

  feed(text: string, sink: TermSink): void {
    for (const { term, position } of this.tokens(text)) feedTerm(term, position, sink);
  }

  readings(text: string): Token[][] {
    const own = this.queryTokens(text);
    return this.synonyms?.readings(own) ?? [own];
  }

  substitutes(text: string): Token[][] {
    return this.synonyms?.substitutes(this.queryTokens(text)) ?? [];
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

  private get synonyms(): Synonyms | undefined {
    if (this.parts.synonyms.length === 0) return undefined;
    this.analysedRules ??= new Synonyms(this.parts.synonyms, (words) => this.queryTokens(words));
    return this.analysedRules;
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
