import type { IToken, TokenType } from '#chevrotain';
import { lqlParser } from './LqlParser.js';
import * as T from './tokens.js';

export type ColourKind =
  | 'field'
  | 'keyword'
  | 'operator'
  | 'word'
  | 'number'
  | 'string'
  | 'regexp'
  | 'variable'
  | 'punctuation'
  | 'comment'
  | 'error';

export interface ColouredSpan {
  kind: ColourKind;
  start: number;
  end: number;
}

const KINDS: [ColourKind, ...TokenType[]][] = [
  ['operator', T.Operator, T.Minus, T.Tilde, T.Caret],
  ['string', T.Quoted, T.Unclosed],
  ['regexp', T.Regexp],
  ['variable', T.Variable],
  ['punctuation', T.Open, T.Closing, T.OpenRange, T.Comma],
  ['comment', T.Comment],
];

/** What each token of any text is, in order, as the parser would see it. For an editor; it never fails. */
export function colourLql(text: string): ColouredSpan[] {
  const { tokens, comments } = T.lexLql(text);
  lqlParser().parse(tokens);
  return [...tokens, ...comments]
    .sort((a, b) => a.startOffset - b.startOffset)
    .map((token) => ({ kind: kindOf(token), start: token.startOffset, end: T.endOf(token) }));
}

function kindOf(token: IToken): ColourKind {
  const role = T.roleOf(token);
  if (T.is(token, T.Name) && (role === 'field' || role === 'keyword')) return role;
  if (T.is(token, T.Word)) return Number.isFinite(Number(token.image)) ? 'number' : 'word';
  return KINDS.find(([, ...types]) => types.some((type) => T.is(token, type)))?.[0] ?? 'error';
}
