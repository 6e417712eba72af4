import type { TermSink, Token } from './Analyzer.js';
import { feedStandard } from './feed.js';
import { Pipeline } from './Pipeline.js';
import { standardTokens } from './tokenizers/standardTokens.js';
import { fold } from './unicode/fold.js';

/** The standard pipeline with its stages run as one. The tests hold it to what the stages give in turn. */
export class StandardAnalyzer extends Pipeline {
  override tokens(text: string): Token[] {
    const tokens = standardTokens(text);
    let kept = 0;
    for (const token of tokens) {
      token.term = fold(token.term);
      if (token.term !== '') tokens[kept++] = token;
    }
    if (kept < tokens.length) tokens.length = kept;
    return tokens;
  }

  override feed(text: string, sink: TermSink): void {
    feedStandard(text, sink);
  }

  override queryTokens(text: string): Token[] {
    return this.tokens(text);
  }
}
