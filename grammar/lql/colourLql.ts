import type { TokenType } from '#chevrotain';
import { lexLql } from './lexLql.js';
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
  ['field', T.Field],
  ['keyword', T.Keyword],
  ['operator', T.Operator, T.Minus, T.Tilde, T.Caret],
  ['word', T.Word],
  ['string', T.Quoted, T.Unclosed],
  ['regexp', T.Regexp],
  ['variable', T.Variable],
  ['punctuation', T.Open, T.Close, T.OpenRange, T.CloseRange, T.Comma],
  ['comment', T.Comment],
];

/** What each token of any text is, in order, as the parser would see it. For an editor; it never fails. */
export function colourLql(text: string): ColouredSpan[] {
  const { tokens, comments } = lexLql(text);
  return [...tokens, ...comments]
    .sort((a, b) => a.startOffset - b.startOffset)
    .map((token) => {
      const kind = KINDS.find(([, ...types]) => types.some((type) => T.is(token, type)))?.[0] ?? 'error';
      const isNumber = kind === 'word' && Number.isFinite(Number(token.image));
      return { kind: isNumber ? 'number' : kind, start: token.startOffset, end: T.endOf(token) };
    });
}
