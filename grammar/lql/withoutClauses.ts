import { lqlParser } from './LqlParser.js';
import * as T from './tokens.js';

/** The conditions of a query as they were written, which may be none. */
export function withoutClauses(text: string): string {
  const { tokens } = T.lexLql(text);
  lqlParser().parse(tokens);
  const clause = tokens.findIndex(
    (token) => (T.is(token, T.Clause) || token.image === '|') && T.roleOf(token) === 'keyword',
  );
  const last = (clause < 0 ? tokens : tokens.slice(0, clause)).at(-1);
  return last === undefined ? '' : text.slice(0, T.endOf(last));
}
