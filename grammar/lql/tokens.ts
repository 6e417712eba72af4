import { createToken, type IToken, Lexer, type TokenType } from '#chevrotain';
import { bareRegexpEnd, isQuote, quotedEnd, wordEnd } from './spelling.js';

/** Where the token that starts at `offset` ends; `offset` itself if there is none. */
type Scanner = (text: string, offset: number, before: IToken[]) => number;

function scanned(name: string, scan: Scanner, categories: TokenType[] = []): TokenType {
  const exec = (text: string, offset: number, before: IToken[]): [string] | null => {
    const end = scan(text, offset, before);
    return end > offset ? [text.slice(offset, end)] : null;
  };
  return createToken({ name, pattern: { exec }, line_breaks: true, categories });
}

const sign = (name: string, pattern: string, categories: TokenType[] = []): TokenType =>
  createToken({ name, pattern, categories });

/** A category, or a part that `assignRoles` gives to a word. */
const role = (name: string, categories: TokenType[] = []): TokenType =>
  createToken({ name, pattern: Lexer.NA, categories });

export const Value = role('Value');
export const Operator = role('Operator');
export const Equality = role('Equality', [Operator]);
export const Comparison = role('Comparison', [Operator]);
export const Matching = role('Matching', [Operator]);
export const Negation = role('Negation');
export const Keyword = role('Keyword');

export const Field = role('Field');
export const And = role('And', [Keyword]);
export const Or = role('Or', [Keyword]);
export const Not = role('Not', [Keyword, Negation]);
export const In = role('In', [Keyword]);
export const Returns = role('Returns', [Keyword]);
export const Facet = role('Facet', [Keyword]);
export const Sort = role('Sort', [Keyword]);
export const By = role('By', [Keyword]);
export const Direction = role('Direction', [Keyword]);
/** `limit` or `offset`. */
export const Paging = role('Paging', [Keyword]);
/** `near`, `box` or `polygon`. */
export const Shape = role('Shape', [Keyword]);
export const Distance = role('Distance', [Keyword]);

export const Open = sign('Open', '(');
export const Close = sign('Close', ')');
export const OpenRange = sign('OpenRange', '[');
export const CloseRange = sign('CloseRange', ']');
export const Comma = sign('Comma', ',');
export const Caret = sign('Caret', '^');

const Space = createToken({ name: 'Space', pattern: /\s+/, group: Lexer.SKIPPED, line_breaks: true });
export const Comment = createToken({ name: 'Comment', pattern: /#(?=\s)[^\n\r]*/, group: 'comments' });

export const Quoted = scanned('Quoted', (text, at) => (isQuote(text[at]) ? quotedEnd(text, at) : at), [Value]);
export const Unclosed = scanned('Unclosed', (text, at) => (isQuote(text[at]) ? text.length : at));
export const Word = scanned('Word', wordEnd, [Value]);
export const Tilde = scanned('Tilde', (text, at) => (text[at] === '~' ? wordEnd(text, at + 1) : at));

export const Variable = scanned(
  'Variable',
  (text, at, before) => {
    if (text[at] !== '$') return at;
    const end = is(before.at(-1), Matching) ? bareRegexpEnd(text, at) : wordEnd(text, at);
    return /^\$[\p{L}_][\p{L}\p{N}_]*$/u.test(text.slice(at, end)) ? end : at;
  },
  [Value],
);

export const Regexp = scanned('Regexp', (text, at, before) =>
  is(before.at(-1), Matching) ? bareRegexpEnd(text, at) : at,
);

export const Minus = scanned(
  'Minus',
  (text, at, before) =>
    text[at] === '-' && /[^\s=!)~,[\]<>^]/.test(text[at + 1] ?? ' ') && !wantsValue(before) ? at + 1 : at,
  [Negation],
);

/** Whether a `-` after these tokens is the first character of a value. */
function wantsValue(before: IToken[]): boolean {
  const [second, last] = [before.at(-2), before.at(-1)];
  if (is(last, Open)) return keywordOf(second) === 'in';
  if (keywordOf(last) === 'by') return keywordOf(second) === 'sort';
  return is(last, Operator) || is(last, OpenRange) || is(last, Comma) || is(last, Caret);
}

/** In the order in which the lexer tries them. Every character is part of some token, so lexing never fails. */
const LEXED: TokenType[] = [
  Space,
  Comment,
  Quoted,
  Unclosed,
  Variable,
  Regexp,
  Minus,
  Word,
  sign('Whole', '==', [Comparison]),
  sign('Matches', '=~', [Matching]),
  sign('Equals', '=', [Equality]),
  Open,
  Close,
  Comma,
  sign('NotEquals', '!=', [Equality]),
  sign('NotMatches', '!~', [Matching]),
  sign('AtLeast', '>=', [Comparison]),
  sign('AtMost', '<=', [Comparison]),
  sign('Above', '>', [Comparison]),
  sign('Below', '<', [Comparison]),
  OpenRange,
  CloseRange,
  Caret,
  Tilde,
  sign('Stray', '!'),
];

export const VOCABULARY: TokenType[] = [
  ...LEXED,
  ...[Value, Operator, Equality, Comparison, Matching, Negation, Keyword],
  ...[Field, And, Or, Not, In, Returns, Facet, Sort, By, Direction, Paging, Shape, Distance],
];

export function is(token: IToken | undefined, type: TokenType): boolean {
  return token !== undefined && (token.tokenType === type || type.categoryMatchesMap?.[token.tokenTypeIdx] === true);
}

/** A short bare word in lower case, for comparing with keywords. */
export function keywordOf(token: IToken | undefined): string {
  return token?.tokenType === Word && token.image.length <= 8 ? token.image.toLowerCase() : '';
}

export function endOf(token: IToken): number {
  return token.startOffset + token.image.length;
}
