import type { IToken } from '#chevrotain';
import { CallaError } from '../CallaError.js';
import { checkInput, shown, string } from '../Input.js';
import { checkNesting, DEFAULT_LIMITS, type Limits, overLimit, withDefaults } from '../limits.js';
import type { Query } from '../Query.js';
import type { SearchRequest } from '../SearchRequest.js';
import { limitNames, warnOfUnknownOptions } from '../unknownOptions.js';
import { QueryValidator } from '../validateQuery.js';
import { foreignHabits } from './foreignHabits.js';
import { lqlParser } from './LqlParser.js';
import { RequestBuilder } from './RequestBuilder.js';
import { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

/** Compiles LQL to a valid request, or throws `LQL_SYNTAX`, `BAD_QUERY`, `EMPTY_QUERY` or `LIMIT`. */
export function parseLql(text: string, variables?: Record<string, unknown>, limits?: Partial<Limits>): SearchRequest {
  warnOfUnknownOptions('limits', limitNames(limits), limits);
  checkInput('lql', text, string);
  const allLimits = limits === undefined ? DEFAULT_LIMITS : withDefaults(DEFAULT_LIMITS, limits);
  const request = readLql(text, variables, allLimits, []);
  if (request.query !== undefined) new QueryValidator(allLimits).validate(request.query, 'lql');
  return request;
}

/** Parses, and adds to `warnings`. The size of the tree is left for the caller to validate. */
export function readLql(
  text: string,
  variables: Record<string, unknown> | undefined,
  limits: Limits,
  warnings: string[],
): SearchRequest {
  if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', `A query of ${text.length} characters`);
  const { tokens } = T.lexLql(text);
  if (tokens.length === 0) throw new CallaError('EMPTY_QUERY', 'The query is empty. To match every document, write *.');
  const read = new TokenReader(text, variables ?? {}, limits);
  const last = tokens[tokens.length - 1];
  if (T.is(last, T.Unclosed)) throw read.error(last, 'this quote is never closed. Add a " at its end.');

  const build = new RequestBuilder(read);
  const { failure, misplaced } = lqlParser().parse(tokens, build);
  if (failure !== undefined) {
    checkGroups(tokens, limits);
    throw failure;
  }

  if (build.colonWord !== undefined) {
    const meant = shown(build.colonWord.replace(':', '='));
    warnings.push(`${shown(build.colonWord)} was searched for as words. LQL compares with =, as in ${meant}.`);
  }
  if (misplaced !== undefined) {
    const why = 'since more follows that is not a clause. Clauses come last.';
    warnings.push(`${shown(misplaced.image)} was searched for as a word, ${why}`);
  }
  warnings.push(...foreignHabits(tokens));
  return Object.keys(build.request).length > 0 ? build.request : { query: { type: 'all' } };
}

/** Deep nesting is reported rather than any other fault, even one that stands before it. */
function checkGroups(tokens: IToken[], limits: Limits): void {
  const isGroup: boolean[] = [];
  let depth = 0;
  for (const token of tokens) {
    if (T.is(token, T.Closing)) depth -= Number(isGroup.pop() ?? false);
    else if (T.is(token, T.OpenRange) || T.roleOf(token) === 'list') isGroup.push(false);
    else if (T.is(token, T.Open)) {
      isGroup.push(true);
      checkNesting(++depth, limits);
    }
  }
}

/** Parses LQL where only conditions make sense: a `limit` that was ignored could delete or show too much. */
export function parseConditions(lql: string, variables: Record<string, unknown> | undefined, limits: Limits): Query {
  const { query, ...clauses } = readLql(lql, variables, limits, []);
  if (query === undefined || Object.values(clauses).some((clause) => clause !== undefined)) {
    throw new CallaError(
      'BAD_QUERY',
      'Only conditions belong here. Leave out nearest(), returns, sort by, limit, offset, facet and stats.',
    );
  }
  return query;
}
