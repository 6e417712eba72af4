import { EOF, type IRecognitionException, type IToken } from '#chevrotain';
import { CallaError } from '../CallaError.js';
import { checkInput, shown, string } from '../Input.js';
import { checkNesting, DEFAULT_LIMITS, type Limits, overLimit } from '../limits.js';
import type { SearchRequest } from '../SearchRequest.js';
import { QueryValidator } from '../validateQuery.js';
import { LqlParser } from './LqlParser.js';
import { lexLql } from './lexLql.js';
import { positionedError } from './positionedError.js';
import { RequestBuilder } from './RequestBuilder.js';
import { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

const LIST_KEYWORDS = [T.In, T.Shape, T.Distance, T.Returns, T.Facet];
const CLAUSE_KEYWORDS = [T.Returns, T.Facet, T.Sort, T.Paging];

let parser: LqlParser | undefined;

/** Compiles LQL to a valid request, or throws `LQL_SYNTAX`, `BAD_QUERY`, `EMPTY_QUERY` or `LIMIT`. */
export function parseLql(text: string, variables?: Record<string, unknown>, limits?: Partial<Limits>): SearchRequest {
  checkInput('lql', text, string);
  const allLimits = limits === undefined ? DEFAULT_LIMITS : { ...DEFAULT_LIMITS, ...limits };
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
  const { tokens, misplaced } = lexLql(text);
  if (tokens.length === 0) throw new CallaError('EMPTY_QUERY', 'The query is empty. To match every document, write *.');
  checkTokens(text, tokens, limits);

  const build = new RequestBuilder(new TokenReader(text, variables ?? {}, limits));
  parser ??= new LqlParser();
  parser.input = tokens;
  parser.build = build;
  parser.request();
  const [failure] = parser.errors;
  parser.input = [];
  if (failure !== undefined) throw syntaxError(text, tokens, failure);

  if (build.colonWord !== undefined) {
    const meant = shown(build.colonWord.replace(':', '='));
    warnings.push(`${shown(build.colonWord)} was searched for as words. LQL compares with =, as in ${meant}.`);
  }
  if (misplaced.length > 0) {
    warnings.push(
      `${shown(misplaced[0].image)} was searched for as a word, since more follows that is not a clause. Clauses come last.`,
    );
  }
  return Object.keys(build.request).length > 0 ? build.request : { query: { type: 'all' } };
}

/** Refuses deep nesting before the parser recurses into it. */
function checkTokens(text: string, tokens: IToken[], limits: Limits): void {
  const last = tokens[tokens.length - 1];
  if (T.is(last, T.Unclosed)) {
    throw positionedError('LQL_SYNTAX', text, last.startOffset, 'this quote is never closed. Add a " at its end.');
  }
  const isGroup: boolean[] = [];
  let depth = 0;
  for (const [i, { tokenType }] of tokens.entries()) {
    if (tokenType === T.Close || tokenType === T.CloseRange) depth -= Number(isGroup.pop() ?? false);
    if (tokenType !== T.Open && tokenType !== T.OpenRange) continue;
    const opensList = tokenType === T.OpenRange || LIST_KEYWORDS.includes(tokens[i - 1]?.tokenType);
    isGroup.push(!opensList);
    if (!opensList) checkNesting(++depth, limits);
  }
}

function syntaxError(text: string, tokens: IToken[], { name, message, token }: IRecognitionException): CallaError {
  const atEnd = token.tokenType === EOF;
  const found = atEnd ? 'the end of the query' : shown(token.image);
  const index = atEnd ? tokens.length : tokens.indexOf(token);
  let expected = /^Expecting: (.*)\nbut found/.exec(message)?.[1] ?? message;
  if (name === 'NotAllInputParsedException') {
    const inClauses = tokens.slice(0, index).some(({ tokenType }) => CLAUSE_KEYWORDS.includes(tokenType));
    expected =
      index === 0 ? 'a condition or a word' : `${inClauses ? '' : 'a condition, '}a clause or the end of the query`;
  }
  const problem = `expected ${expected}, but found ${found}.${atEnd ? '' : hintFor(tokens[index - 1], token)}`;
  return positionedError('LQL_SYNTAX', text, atEnd ? text.length : token.startOffset, problem);
}

function hintFor(before: IToken | undefined, token: IToken): string {
  if (T.is(before, T.Equality) && T.is(token, T.Open)) return ' For any of several values, write: field in (a, b).';
  if (before?.image === '<' && token.image === '>') return ' "Not equal" is written !=.';
  if (T.is(token, T.Close)) return '';
  return T.is(token, T.Value) || T.is(token, T.Keyword) || T.is(token, T.Field)
    ? ''
    : ' To search for this character, put its word in quotes.';
}
