import type { IToken } from '#chevrotain';
import { lexLql } from './lexLql.js';
import { spellName, unquote } from './spelling.js';
import * as T from './tokens.js';

export interface CompletableField {
  name: string;
  type: string;
}

export interface CompletionOption {
  label: string;
  /** Replaces the text between `from` and `to`. */
  insert: string;
  kind: 'field' | 'operator' | 'keyword' | 'value';
}

export interface Completions {
  from: number;
  to: number;
  options: CompletionOption[];
}

const ORDERED = ['=', '!=', '>', '>=', '<', '<=', 'in (', 'not in ('];
const STRINGS = ['=', '==', '!=', '=~', '!~', 'in (', 'not in (', '>', '>=', '<', '<='];
const OPERATORS: Record<string, string[]> = { text: STRINGS, keyword: STRINGS, boolean: ['=', '!='], geo: ['=*'] };
const VALUES: Record<string, string[]> = { boolean: ['true', 'false'], date: ['now', 'now-1h', 'now-1d', 'now-7d'] };
const CLAUSES = ['returns ', 'sort by ', 'limit ', 'offset ', 'facet '];
const CLAUSE_TYPES = [T.Returns, T.Sort, T.Paging, T.Facet];

/** What could stand at the cursor: fields, the operators of a field's type, keywords and a few values. */
export function completeLql(text: string, cursor: number, fields: Iterable<CompletableField>): Completions {
  const at = Math.max(0, Math.min(cursor, text.length));
  const { tokens, comments } = lexLql(text);
  const touches = (token: IToken): boolean => token.startOffset < at && at <= T.endOf(token);
  if (comments.some(touches)) return { from: at, to: at, options: [] };
  const current = tokens.find((token) => touches(token) && isWordLike(token));
  const from = current?.startOffset ?? at;
  const to = current === undefined || T.is(current, T.Unclosed) ? at : T.endOf(current);
  const typed = text
    .slice(from, at)
    .replace(/^["“”„]|["“”]$/g, '')
    .toLowerCase();

  // With a word in the cursor's place, an unfinished `sort by` or `and` takes its role.
  const context = lexLql(`${text.slice(0, from)} 0`).tokens;
  const slot = context.pop() as IToken;
  const all = optionsAfter(context, slot, [...fields]);
  const starts = ({ label }: CompletionOption): boolean => label.toLowerCase().startsWith(typed);
  const holds = (option: CompletionOption): boolean =>
    option.kind === 'field' && !starts(option) && option.label.toLowerCase().includes(typed);
  return { from, to, options: [...all.filter(starts), ...all.filter(holds)] };
}

function isWordLike(token: IToken): boolean {
  return [T.Word, T.Quoted, T.Unclosed, T.Field, T.Keyword].some((type) => T.is(token, type));
}

function listed(kind: CompletionOption['kind'], inserts: string[]): CompletionOption[] {
  return inserts.map((insert) => ({ label: insert.replace(/ ?\($| $/, ''), insert, kind }));
}

function named(fields: CompletableField[]): CompletionOption[] {
  return fields.map(({ name }) => ({ label: name, insert: spellName(name), kind: 'field' }));
}

function optionsAfter(before: IToken[], slot: IToken, fields: CompletableField[]): CompletionOption[] {
  const last = before.at(-1);
  const typeOf = (token: IToken | undefined): string | undefined =>
    token && fields.find(({ name }) => name === unquote(token.image))?.type;
  const bracket = innermostBracket(before);
  const owner = before[bracket - 1];
  const places = fields.filter(({ type }) => type === 'geo');

  if (T.is(owner, T.Shape) || T.is(owner, T.Distance)) return last === before[bracket] ? named(places) : [];
  if (T.is(last, T.Operator) || T.is(owner, T.In) || T.is(owner, T.Operator)) {
    const type = typeOf(before.findLast((token) => T.is(token, T.Field))) ?? '';
    return T.is(last, T.Matching) || T.is(last, T.Value) ? [] : listed('value', VALUES[type] ?? []);
  }
  if (T.is(last, T.Caret) || T.is(last, T.Paging)) return [];
  if (T.is(slot, T.Field) || (T.is(last, T.Open) && ['returns', 'facet'].includes(T.keywordOf(owner)))) {
    if (!T.is(lastClause(before), T.Sort)) return named(fields);
    const special = listed('keyword', ['_score', '_id', ...(places.length > 0 ? ['distance('] : [])]);
    return [...named(fields.filter(({ type }) => type !== 'geo')), ...special];
  }
  if (T.keywordOf(last) === 'sort' && bracket < 0) return listed('keyword', ['by ']);

  // The stand-in word would turn finished clauses back into words.
  const settled = lexLql(before.map(({ image }, i) => spaced(before, i) + image).join('')).tokens;
  const clause = lastClause(settled);
  if (clause !== undefined) {
    const directions = T.is(clause, T.Sort) && !T.is(settled.at(-1), T.Direction) ? ['asc ', 'desc '] : [];
    const unused = CLAUSES.filter(
      (text) => !settled.some((token) => isClause(token) && text.startsWith(token.image.toLowerCase())),
    );
    return listed('keyword', [...directions, ...unused]);
  }

  const conditions = [
    ...named(fields),
    ...listed('keyword', ['not ', ...(places.length > 0 ? ['near(', 'box(', 'polygon('] : [])]),
  ];
  const clauses = listed('keyword', bracket < 0 ? CLAUSES : []);
  if (last === undefined) return [...conditions, ...clauses];
  if ([T.And, T.Or, T.Negation, T.Open].some((type) => T.is(last, type))) return conditions;
  const type = T.is(last, T.Value) && !T.is(before.at(-2), T.Operator) ? typeOf(last) : undefined;
  const operators = type === undefined ? [] : listed('operator', OPERATORS[type] ?? ORDERED);
  return [...operators, ...listed('keyword', ['and ', 'or ']), ...clauses, ...conditions];
}

/** A space, if one stood before the token. */
function spaced(tokens: IToken[], i: number): string {
  return i > 0 && T.endOf(tokens[i - 1]) < tokens[i].startOffset ? ' ' : '';
}

function isClause(token: IToken): boolean {
  return CLAUSE_TYPES.includes(token.tokenType);
}

function lastClause(tokens: IToken[]): IToken | undefined {
  return tokens.findLast(isClause);
}

/** The index of the last bracket that is still open, or -1. */
function innermostBracket(tokens: IToken[]): number {
  const open: number[] = [];
  for (const [i, token] of tokens.entries()) {
    if (T.is(token, T.Open) || T.is(token, T.OpenRange)) open.push(i);
    else if (T.is(token, T.Close) || T.is(token, T.CloseRange)) open.pop();
  }
  return open.at(-1) ?? -1;
}
