import { type ISyntacticContentAssistPath, type IToken, type TokenType, tokenLabel } from '#chevrotain';
import { type CompletableField, type CompletionOption, listed, named } from './CompletionOption.js';
import { columnOptions, FIGURES, optionsInStats } from './completeStats.js';
import { lqlParser } from './LqlParser.js';
import { unquote } from './spelling.js';
import * as T from './tokens.js';

export type { CompletableField, CompletionOption };

export interface Completions {
  from: number;
  to: number;
  options: CompletionOption[];
}

const ORDERED = ['=', '!=', '>', '>=', '<', '<=', 'in (', 'not in ('];
const STRINGS = ['=', '==', '!=', '=~', '!~', 'in (', 'not in (', '>', '>=', '<', '<='];
const OPERATORS: Record<string, string[]> = {
  text: STRINGS,
  keyword: STRINGS,
  boolean: ['=', '!='],
  geo: ['=*'],
  vector: ['=*'],
};
const VALUES: Record<string, string[]> = {
  boolean: ['true', 'false'],
  date: ['now', 'now-1h', 'now-1d', 'now-7d', 'today', 'yesterday'],
};
const MOST_WORDS_OF_NAME = 8;
const LOCALES = ['und', 'en', 'de', 'es', 'fr', 'sv', 'zh'];

/** What could stand at the cursor: fields, the operators of a field's type, keywords and a few values. */
export function completeLql(text: string, cursor: number, fields: Iterable<CompletableField>): Completions {
  const at = Math.max(0, Math.min(cursor, text.length));
  const { tokens, comments } = T.lexLql(text);
  const touches = (token: IToken): boolean => token.startOffset < at && at <= T.endOf(token);
  if (comments.some(touches)) return { from: at, to: at, options: [] };
  const current = tokens.find((token) => touches(token) && (T.is(token, T.Name) || T.is(token, T.Unclosed)));
  const from = current?.startOffset ?? at;
  const to = current === undefined || T.is(current, T.Unclosed) ? at : T.endOf(current);
  const typed = text
    .slice(from, at)
    .replace(/^["“”„]|["“”]$/g, '')
    .toLowerCase();

  const known = [...fields];
  for (const start of current ? startsOfName(tokens, current) : []) {
    const words = text.slice(start, at).replace(/\s+/g, ' ').toLowerCase();
    if (!known.some(({ name }) => name.toLowerCase().includes(words))) continue;
    const options = optionsAt(text, start, known).filter(
      ({ kind, label }) => kind === 'field' && ` ${label.toLowerCase()}`.includes(` ${words}`),
    );
    if (options.length > 0) return { from: start, to, options };
  }

  const all = optionsAt(text, from, known);
  const starts = ({ label }: CompletionOption): boolean => label.toLowerCase().startsWith(typed);
  const holds = (option: CompletionOption): boolean =>
    option.kind === 'field' && !starts(option) && option.label.toLowerCase().includes(typed);
  return { from, to, options: [...all.filter(starts), ...all.filter(holds)] };
}

/** The field whose value would stand at `offset`, after `=`, `!=` or `==` or in the list of `in`. Only `==` is `whole`. */
export function comparedAt(text: string, offset: number): { field: string; whole: boolean } | undefined {
  const before = tokensUpTo(text, offset).slice(0, -1);
  const brackets = openBrackets(before);
  const last = before.at(-1);
  const isListed = plays(before[(brackets.at(-1) ?? 0) - 1], T.In, 'keyword');
  const whole = last?.image === '==';
  if (!(isListed ? T.is(last, T.Open) || T.is(last, T.Comma) : whole || T.is(last, T.Equality))) return undefined;
  const field = before.findLast((token) => T.roleOf(token) === 'field');
  return field && { field: pathWithin(before) + unquote(field.image), whole };
}

/** Where a name with spaces may have begun, if it is typed without its quotes as far as `last`. The earliest first. */
function startsOfName(tokens: IToken[], last: IToken): number[] {
  const end = tokens.indexOf(last);
  const run = tokens.slice(Math.max(0, end + 1 - MOST_WORDS_OF_NAME), end + 1);
  return run.slice(run.findLastIndex((token) => !T.is(token, T.Word)) + 1, -1).map(({ startOffset }) => startOffset);
}

/** With a word in the place of `offset`, an unfinished `sort by` or `and` takes its role. */
function tokensUpTo(text: string, offset: number): IToken[] {
  const { tokens } = T.lexLql(`${text.slice(0, offset)} 0`);
  lqlParser().parse(tokens);
  return tokens;
}

function optionsAt(text: string, offset: number, fields: CompletableField[]): CompletionOption[] {
  const context = tokensUpTo(text, offset);
  const slot = context.pop() as IToken;
  return optionsAfter(context, slot, fieldsWithin(context, fields));
}

function optionsAfter(before: IToken[], slot: IToken, fields: CompletableField[]): CompletionOption[] {
  const last = before.at(-1);
  const typeOf = (token: IToken | undefined): string | undefined =>
    token && fields.find(({ name }) => name === unquote(token.image))?.type;
  const isClause = (token: IToken): boolean => plays(token, T.Clause, 'keyword');
  const bracket = openBrackets(before).at(-1) ?? -1;
  const owner = before[bracket - 1];
  const places = fields.filter(({ type }) => type === 'geo');
  const vectors = fields.filter(({ type }) => type === 'vector');
  const usable = (type: TokenType): boolean =>
    type === T.Nearest ? vectors.length > 0 : places.length > 0 || !type.CATEGORIES?.includes(T.Spatial);
  const keywords = (types: TokenType[]): CompletionOption[] => listed('keyword', types.filter(usable).map(tokenLabel));

  const clauseStarts = [...before.keys()].filter((i) => isClause(before[i]));
  const stats = clauseStarts.findIndex((i) => T.is(before[i], T.Stats));
  if (stats >= 0) {
    const clause = before.slice(clauseStarts[stats], clauseStarts[stats + 1]);
    const taken = [T.Returns, ...clauseStarts.map((i) => before[i].tokenType)];
    const others = keywords(openersOf('clauses').filter((type) => !taken.includes(type)));
    if (clause.at(-1) === last) return clause.length === 1 ? FIGURES : optionsInStats(clause, fields, others);
    if (T.roleOf(slot) === 'field' && T.is(before.findLast(isClause), T.Sort)) return columnOptions(clause);
  } else if (plays(last, T.Stats) && bracket < 0 && !T.is(before.at(-2), T.Operator) && typeOf(last) === undefined) {
    return FIGURES;
  }
  if (plays(owner, T.Spatial, 'keyword')) return last === before[bracket] ? named(places) : [];
  if (T.is(owner, T.Nearest) && last === before[bracket] && vectors.length > 0) return named(vectors);
  if (plays(owner, T.Contains, 'keyword') || plays(owner, T.Nearest, 'keyword')) return [];
  if (T.is(owner, T.Collate) && before.some((token) => T.is(token, T.By))) {
    if (last === before[bracket]) return named(fields.filter(({ type }) => OPERATORS[type] === STRINGS));
    return T.is(last, T.Comma) ? listed('value', LOCALES) : [];
  }
  if (T.is(last, T.Operator) || plays(owner, T.In, 'keyword') || T.is(owner, T.Operator)) {
    const type = typeOf(before.findLast((token) => T.roleOf(token) === 'field')) ?? '';
    return T.is(last, T.Matching) || plays(last, T.Value) ? [] : listed('value', VALUES[type] ?? []);
  }
  if (T.is(last, T.Caret) || plays(last, T.Paging, 'keyword')) return [];
  if (T.roleOf(slot) === 'field' || (T.is(last, T.Open) && (plays(owner, T.Returns) || plays(owner, T.Facet)))) {
    if (!T.is(before.findLast(isClause), T.Sort)) return named(fields);
    const sortable = named(fields.filter(({ type }) => type !== 'geo' && type !== 'vector'));
    return [...sortable, ...listed('keyword', ['_score', '_id']), ...keywords(openersOf('sortKey'))];
  }
  if (plays(last, T.Sort) && bracket < 0) return keywords([T.By]);

  // The stand-in word would turn finished clauses back into words.
  const settled = before.map((token) => ({ ...token, payload: undefined }));
  lqlParser().parse(settled);
  const used = settled.filter(isClause).map(({ tokenType }) => tokenType);
  const clash = used.includes(T.Stats) ? T.Returns : used.includes(T.Returns) ? T.Stats : undefined;
  const unused = openersOf('clauses').filter((type) => !used.includes(type) && type !== clash);
  if (used.length > 0) {
    const undirected = used.at(-1) === T.Sort && !plays(settled.at(-1), T.Direction, 'keyword');
    return keywords(undirected ? [T.Asc, T.Desc, ...unused] : unused);
  }

  const conditions = [...named(fields), ...keywords(openersOf('condition'))];
  const clauses = keywords(bracket < 0 ? unused : []);
  if (last === undefined) return [...conditions, ...clauses];
  const connects = plays(last, T.Junction, 'keyword') || plays(last, T.Not, 'keyword');
  if (connects || T.is(last, T.Minus) || last === before[bracket]) return conditions;
  const type = plays(last, T.Value) && !T.is(before.at(-2), T.Operator) ? typeOf(last) : undefined;
  const operators = type === undefined ? [] : listed('operator', OPERATORS[type] ?? ORDERED);
  return [...operators, ...keywords([T.And, T.Or]), ...clauses, ...conditions];
}

const openers: Record<string, TokenType[]> = {};

/** The keywords that a rule of the grammar can begin with, in its order. */
function openersOf(rule: string): TokenType[] {
  const keywordsOf = ({ nextTokenType: next }: ISyntacticContentAssistPath): TokenType[] =>
    [...T.KEYWORDS.values()].filter((type) => type === next || type.CATEGORIES?.includes(next));
  openers[rule] ??= lqlParser().computeContentAssist(rule, []).flatMap(keywordsOf);
  return openers[rule];
}

/** Whether the token is of this type, and was read in this role or, if none is given, in none. */
function plays(token: IToken | undefined, type: TokenType, role?: T.Role): boolean {
  return T.is(token, type) && T.roleOf(token) === role;
}

/** Between the brackets of `variants[…]`, the fields of a variant by their short names. */
function fieldsWithin(before: IToken[], fields: CompletableField[]): CompletableField[] {
  const prefix = pathWithin(before);
  return fields.flatMap(({ name, type }) => (name.startsWith(prefix) ? { name: name.slice(prefix.length), type } : []));
}

function pathWithin(before: IToken[]): string {
  const paths = openBrackets(before).filter((i) => T.is(before[i], T.OpenRange) && T.roleOf(before[i - 1]) === 'field');
  return paths.map((i) => `${unquote(before[i - 1].image)}.`).join('');
}

/** The indexes of the brackets that are still open. */
function openBrackets(tokens: IToken[]): number[] {
  const open: number[] = [];
  for (const [i, token] of tokens.entries()) {
    if (T.is(token, T.Open) || T.is(token, T.OpenRange)) open.push(i);
    else if (T.is(token, T.Closing)) open.pop();
  }
  return open;
}
