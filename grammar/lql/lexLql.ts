import { type IToken, Lexer } from '#chevrotain';
import { assignRoles } from './assignRoles.js';
import { VOCABULARY } from './tokens.js';

export interface LexedLql {
  /** With keywords and field names told from other words. */
  tokens: IToken[];
  comments: IToken[];
  /** The words that began like a clause, but were followed by more conditions. */
  misplaced: IToken[];
}

let lexer: Lexer | undefined;

/** Cuts any text into tokens. */
export function lexLql(text: string): LexedLql {
  lexer ??= new Lexer(VOCABULARY, { positionTracking: 'onlyOffset', safeMode: true, skipValidations: true });
  const { tokens, groups } = lexer.tokenize(text);
  return { tokens, comments: groups.comments, misplaced: assignRoles(tokens) };
}
