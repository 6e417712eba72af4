import type { IToken } from '#chevrotain';
import { DEFAULT_LIMITS } from '../limits.js';
import { columnsOf, nameColumns, PLAIN_FIGURES } from '../stats/Stats.js';
import { type CompletableField, type CompletionOption, listed, named } from './CompletionOption.js';
import { lqlParser } from './LqlParser.js';
import { RequestBuilder } from './RequestBuilder.js';
import { unquote } from './spelling.js';
import { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

export const FIGURES: CompletionOption[] = listed('keyword', [
  'count()',
  ...[...PLAIN_FIGURES.slice(1), 'p50', 'p95', 'p99'].map((name) => `${name}(`),
]);

const STEPS = ['1m', '5m', '1h', '1d', '1w', '1M'];
const WIDTHS = ['1', '10', '100', '1000'];
const NUMERIC = ['number', 'integer', 'date'];
const UNGROUPED = ['geo', 'vector'];

/** What could follow `clause`, the tokens from `stats` on. `clauses` are those that could begin after it. */
export function optionsInStats(
  clause: readonly IToken[],
  fields: CompletableField[],
  clauses: CompletionOption[],
): CompletionOption[] {
  const is = (back: number, type: IToken['tokenType']): boolean => T.is(clause.at(-back), type);
  const isKeyword = (token: IToken | undefined): boolean => T.roleOf(token) === 'keyword';
  const hasGroups = clause.some((token) => T.is(token, T.By) && isKeyword(token));
  const groupable = fields.filter(({ type }) => !UNGROUPED.includes(type));
  if (is(1, T.Open)) {
    const takesAny = /^(count|distinct)$/i.test(clause.at(-2)?.image ?? '');
    return named(takesAny ? groupable : fields.filter(({ type }) => NUMERIC.includes(type)));
  }
  if (is(1, T.Comma) && is(2, T.Name) && is(3, T.Open)) {
    const name = unquote(clause.at(-2)?.image ?? '');
    const isDate = fields.some((field) => field.name === name && field.type === 'date');
    return hasGroups ? listed('value', isDate ? STEPS : WIDTHS) : [];
  }
  if (clause.findLastIndex((token) => T.is(token, T.Open)) > clause.findLastIndex((token) => T.is(token, T.Close)))
    return [];
  if (is(1, T.As) && isKeyword(clause.at(-1))) return [];
  if (is(1, T.Comma) || (is(1, T.By) && isKeyword(clause.at(-1))))
    return hasGroups ? [...named(groupable), ...listed('keyword', ['bin('])] : FIGURES;
  const isNamed = is(2, T.As) && isKeyword(clause.at(-2));
  return [...listed('keyword', [...(hasGroups ? [] : ['by ']), ...(isNamed ? [] : ['as '])]), ...clauses];
}

/** The columns that `sort by` may name after a `stats` clause; none if the clause is faulty. */
export function columnOptions(clause: readonly IToken[]): CompletionOption[] {
  const build = new RequestBuilder(new TokenReader('', {}, DEFAULT_LIMITS));
  lqlParser().parse(
    clause.map((token) => ({ ...token })),
    build,
  );
  const { stats } = build.request;
  return named((stats === undefined ? [] : columnsOf(nameColumns(stats))).map((name) => ({ name, type: 'column' })));
}
