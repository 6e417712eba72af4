import { EOF, type IToken } from '#chevrotain';
import { CallaError, type ErrorCode } from '../CallaError.js';
import { shown } from '../Input.js';
import { type Limits, overLimit } from '../limits.js';
import type { Literal, Point } from '../Query.js';
import { bareLiteral, unquote } from './spelling.js';
import * as T from './tokens.js';

/** Each use of a variable costs as if it were written out. All may come to this many times `limits.queryLength`. */
const VARIABLES_PER_TEXT = 8;
const VALUE_LENGTH = 16;

/** Reads the values that tokens stand for, variables included, and says where one is wrong. */
export class TokenReader {
  private substituted = 0;

  constructor(
    private readonly text: string,
    private readonly variables: Record<string, unknown>,
    readonly limits: Limits,
  ) {}

  /** An error at a token. Its message begins with the line and column. */
  error(token: IToken, message: string, code: ErrorCode = 'LQL_SYNTAX'): CallaError {
    const offset = T.is(token, EOF) ? this.text.length : token.startOffset;
    const lines = this.text.slice(0, offset).split(/\r\n|\r|\n/);
    const [line, column] = [lines.length, lines[lines.length - 1].length + 1];
    const place = /[\r\n]/.test(this.text) ? `Line ${line}, column ${column}` : `Column ${column}`;
    return new CallaError(code, `${place}: ${message}`, { offset, line, column });
  }

  unexpected(expected: string, before: IToken, found: IToken): CallaError {
    const instead = T.is(found, EOF) ? 'the end of the query.' : `${shown(found.image)}.${hintFor(before, found)}`;
    return this.error(found, `expected ${expected}, but found ${instead}`);
  }

  literal(token: IToken): Literal {
    if (T.is(token, T.Variable)) return this.literalOf(this.variable(token), token);
    return T.is(token, T.Word) ? bareLiteral(token.image) : unquote(token.image);
  }

  /** A variable that holds one value is a list of one. */
  literals(variable: IToken): Literal[] {
    const value = this.variable(variable);
    const values = Array.isArray(value) ? value : value instanceof Set ? [...value] : [value];
    if (values.length > this.limits.inValues)
      throw overLimit(this.limits, 'inValues', 'The number of values in a list');
    return Array.from(values, (item) => this.literalOf(item, variable));
  }

  number(token: IToken, what: string, low: number, high: number): number {
    const text = String(this.literal(token));
    const number = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) ? Number(text) + 0 : Number.NaN;
    if (number >= low && number <= high) return number;
    const code = T.is(token, T.Variable) || !Number.isNaN(number) ? 'BAD_QUERY' : 'LQL_SYNTAX';
    throw this.error(token, `expected ${what}, from ${low} to ${high}, but found ${shown(text)}.`, code);
  }

  point(lat: IToken, lon: IToken): Point {
    return { lat: this.number(lat, 'a latitude', -90, 90), lon: this.number(lon, 'a longitude', -180, 180) };
  }

  variable(token: IToken): unknown {
    const name = token.image.slice(1);
    const value = Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
    if (value !== undefined) return value;
    const remedy = 'Give it one among the variables, or put it in quotes to search for the text itself.';
    throw this.error(token, `the variable ${shown(token.image)} has no value. ${remedy}`, 'BAD_QUERY');
  }

  private literalOf(value: unknown, variable: IToken): Literal {
    this.substituted += VALUE_LENGTH + (typeof value === 'string' ? value.length : 0);
    if (this.substituted > VARIABLES_PER_TEXT * this.limits.queryLength) {
      const fault = `written out, the variables are over ${VARIABLES_PER_TEXT} times limits.queryLength.`;
      throw this.error(variable, `${fault} Use them fewer times, or raise that setting.`, 'LIMIT');
    }
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number' && Number.isFinite(value)) return value + 0;
    if (typeof value === 'bigint') return String(value);
    if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
    const remedy = `Give a string, a number, a boolean or a date${Array.isArray(value) ? '; a list goes after "in"' : ''}.`;
    throw this.error(variable, `the variable ${shown(variable.image)} holds ${shown(value)}. ${remedy}`, 'BAD_QUERY');
  }
}

function hintFor(before: IToken, token: IToken): string {
  if (T.is(before, T.Equality) && T.is(token, T.Open)) return ' For any of several values, write: field in (a, b).';
  if (/^group$/i.test(token.image)) return ' Groups follow the figures after "by": stats count() by route.';
  if (/^order$/i.test(token.image)) return ' To sort, write: sort by count desc.';
  if (token.image === '|') return ' Clauses follow each other with no "|" between.';
  if (T.is(token, T.Open) && T.roleOf(before) === 'field')
    return ' Give a name here. A figure is sorted by that of its column, as in: sort by count, avg_took.';
  if (before.image === '<' && token.image === '>') return ' "Not equal" is written !=.';
  return T.is(token, T.Close) || T.is(token, T.Value) ? '' : ' To search for this character, put its word in quotes.';
}
