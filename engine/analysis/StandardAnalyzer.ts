import type { TermSink } from './Analyzer.js';
import { feedStandard } from './feed.js';
import { Pipeline, type PipelineParts } from './Pipeline.js';
import type { Token } from './Token.js';
import { standardTokens, WordScanner } from './tokenizers/standardTokens.js';
import { fold } from './unicode/fold.js';

/** The standard pipeline with its stages run as one. The tests hold it to what the stages give in turn. */
export class StandardAnalyzer extends Pipeline {
  private readonly scanner: WordScanner;

  constructor(
    parts: PipelineParts,
    private readonly version: number,
  ) {
    super(parts);
    this.scanner = new WordScanner(version);
  }

  override tokens(text: string): Token[] {
    const tokens = standardTokens(text, this.version);
    let kept = 0;
    for (const token of tokens) {
      token.term = fold(token.term);
      if (token.term !== '') tokens[kept++] = token;
    }
    if (kept < tokens.length) tokens.length = kept;
    return tokens;
  }

  override feed(text: string, sink: TermSink): void {
    feedStandard(text, sink, this.scanner);
  }

  override queryTokens(text: string): Token[] {
    return this.tokens(text);
  }
}
