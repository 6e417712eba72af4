import { createToken, type IToken, Lexer, type TokenType } from '#chevrotain';
import { bareRegexpEnd, isQuote, QUOTES, quotedEnd, wordEnd } from './spelling.js';

/** Where the token that starts at `offset` ends; `offset` itself if there is none. */
type Scanner = (text: string, offset: number, before: IToken[]) => number;

/** Chevrotain files the characters past Latin-1 by blocks of 255, so one stands for each block. */
const ANY_CHARACTER = Array.from({ length: 513 }, (_, i) => (i < 256 ? i : Math.min((i - 255) * 255 + 1, 0xffff)));

/** Knowing what each token can start with lets the lexer try only those that fit. */
function scanned(name: string, starts: (string | number)[], scan: Scanner, categories: TokenType[] = []): TokenType {
  const exec = (text: string, offset: number, before: IToken[]): [string] | null => {
    const end = scan(text, offset, before);
    return end > offset ? [text.slice(offset, end)] : null;
  };
  return createToken({ name, pattern: { exec }, start_chars_hint: starts, line_breaks: true, categories });
}

const sign = (pattern: string, ...categories: TokenType[]): TokenType =>
  createToken({ name: pattern, pattern, categories });

const category = (name: string, ...categories: TokenType[]): TokenType =>
  createToken({ name, pattern: Lexer.NA, categories });

export const Value = category('Value');
export const Name = category('Name', Value);
export const Operator = category('Operator');
export const Equality = category('Equality', Operator);
export const Comparison = category('Comparison', Operator);
export const Matching = category('Matching', Operator);
export const Closing = category('Closing');
export const Negation = category('Negation');
export const Junction = category('Junction');
export const Direction = category('Direction');
/** What a clause begins with. */
export const Clause = category('Clause');
export const Paging = category('Paging', Clause);
/** A function of a geo field. */
export const Spatial = category('Spatial');
export const Shape = category('Shape');

export const Word = scanned('Word', ANY_CHARACTER, wordEnd, [Name]);

export const KEYWORDS = new Map<string, TokenType>();

/** A word that the grammar may read as a keyword. Its label is what completion inserts. */
function keyword(word: string, categories: TokenType[] = [], label = `${word} `): TokenType {
  const type = createToken({ name: word.toUpperCase(), label, pattern: Lexer.NA, categories: [Word, ...categories] });
  KEYWORDS.set(word, type);
  return type;
}

export const And = keyword('and', [Junction]);
export const Or = keyword('or', [Junction]);
export const Not = keyword('not', [Negation]);
export const In = keyword('in');
export const Returns = keyword('returns', [Clause]);
export const Facet = keyword('facet', [Clause]);
export const Sort = keyword('sort', [Clause], 'sort by ');
export const Stats = keyword('stats', [Clause]);
export const Bin = keyword('bin', [], 'bin(');
export const As = keyword('as');
export const By = keyword('by');
export const Asc = keyword('asc', [Direction]);
export const Desc = keyword('desc', [Direction]);
export const Distance = keyword('distance', [Spatial], 'distance(');
export const Collate = keyword('collate', [], 'collate(');
export const Contains = keyword('contains', [], 'contains(');
export const Nearest = keyword('nearest', [], 'nearest(');
export const Limit = keyword('limit', [Paging]);
export const Offset = keyword('offset', [Paging]);
for (const word of ['near', 'box', 'polygon']) keyword(word, [Shape, Spatial], `${word}(`);

export const Open = sign('(');
export const Close = sign(')', Closing);
export const OpenRange = sign('[');
export const CloseRange = sign(']', Closing);
export const Comma = sign(',');
export const Caret = sign('^');

const SPACES = ANY_CHARACTER.filter((code) => code > 255 || /\s/.test(String.fromCharCode(code)));
const Space = createToken({ name: 'Space', pattern: /\s+/, group: Lexer.SKIPPED, start_chars_hint: SPACES });
const COMMENT = /#(?=\s)[^\n\r]*/;
export const Comment = createToken({ name: 'Comment', pattern: COMMENT, group: 'comments', start_chars_hint: ['#'] });

export const Quoted = scanned('Quoted', QUOTES, (text, at) => (isQuote(text[at]) ? quotedEnd(text, at) : at), [Name]);
export const Unclosed = scanned('Unclosed', QUOTES, (text, at) => (isQuote(text[at]) ? text.length : at));
export const Tilde = scanned('Tilde', ['~'], (text, at) => wordEnd(text, at + 1));

export const Variable = scanned('Variable', ['$'], variableEnd, [Value]);
export const Regexp = scanned('Regexp', ANY_CHARACTER, regexpEnd);
export const Minus = scanned('Minus', ['-'], minusEnd, [Negation]);

function variableEnd(text: string, at: number, before: IToken[]): number {
  const end = is(before.at(-1), Matching) ? bareRegexpEnd(text, at) : wordEnd(text, at);
  return /^\$[\p{L}_][\p{L}\p{N}_]*$/u.test(text.slice(at, end)) ? end : at;
}

function regexpEnd(text: string, at: number, before: IToken[]): number {
  return is(before.at(-1), Matching) ? bareRegexpEnd(text, at) : at;
}

function minusEnd(text: string, at: number, before: IToken[]): number {
  return /[^\s=!)~,[\]<>^]/.test(text[at + 1] ?? ' ') && !wantsValue(before) ? at + 1 : at;
}

/** Whether a `-` after these tokens is the first character of a value. */
function wantsValue(before: IToken[]): boolean {
  const [second, last] = [before.at(-2), before.at(-1)];
  if (is(last, Open)) return keywordOf(second) === In;
  if (keywordOf(last) === By) return keywordOf(second) === Sort;
  if (is(last, OpenRange)) return is(second, Operator) || is(second, Comma);
  return is(last, Operator) || is(last, Comma) || is(last, Caret);
}

/** In the order in which the lexer tries them. Every character is part of some token, so lexing never fails. */
export const LEXED: TokenType[] = [
  ...[Space, Quoted, Unclosed, Comment, Variable, Regexp, Minus, Open, Close, Comma],
  ...['=~', '!~'].map((pattern) => sign(pattern, Matching)),
  ...['==', '>=', '<=', '>', '<'].map((pattern) => sign(pattern, Comparison)),
  ...['=', '!='].map((pattern) => sign(pattern, Equality)),
  ...[OpenRange, CloseRange, Caret, Tilde, sign('!'), Word],
];

let lexer: Lexer | undefined;

/** Cuts any text into tokens. Keywords are looked up afterwards, which is quicker than trying each at every word. */
export function lexLql(text: string): { tokens: IToken[]; comments: IToken[] } {
  lexer ??= new Lexer(LEXED, { positionTracking: 'onlyOffset', skipValidations: true });
  const { tokens, groups } = lexer.tokenize(text);
  for (const token of tokens) {
    const type = keywordOf(token);
    if (type !== undefined) [token.tokenType, token.tokenTypeIdx] = [type, type.tokenTypeIdx as number];
  }
  return { tokens, comments: groups.comments };
}

function keywordOf(token: IToken | undefined): TokenType | undefined {
  return token?.tokenType === Word ? KEYWORDS.get(token.image.toLowerCase()) : undefined;
}

/** What the grammar read a token as, kept as its payload. A `list` is a `(` that opens no group. */
export type Role = 'keyword' | 'field' | 'list';

export function roleOf(token: IToken | undefined): Role | undefined {
  return token?.payload;
}

export function is(token: IToken | undefined, type: TokenType): boolean {
  return token !== undefined && (token.tokenType === type || type.categoryMatchesMap?.[token.tokenTypeIdx] === true);
}

export function endOf(token: IToken): number {
  return token.startOffset + token.image.length;
}
