import type { IToken } from '#chevrotain';
import { CallaError } from '../CallaError.js';
import { checkInput } from '../Input.js';
import { checkVector, isList, type Nearest } from '../Nearest.js';
import type { Query } from '../Query.js';
import type { SearchRequest } from '../SearchRequest.js';
import { allOf } from './conditions.js';
import { unquote } from './spelling.js';
import type { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

/** `nearest(…)` is written among the conditions, but chooses among the matches of all the others. So it is lifted out. */
export class NearestBuilder {
  private found: { keyword: IToken; nearest: Nearest; standIn: Query } | undefined;

  constructor(private readonly read: TokenReader) {}

  /** Gives a node that holds its place. `near` is a value, or the numbers between brackets. */
  condition(keyword: IToken, name: IToken, near: IToken | IToken[]): Query {
    if (this.found !== undefined) throw this.read.error(keyword, 'there is a second nearest(). Keep one.');
    this.found = {
      keyword,
      nearest: { field: unquote(name.image), ...this.target(keyword, near) },
      standIn: { type: 'all' },
    };
    return this.found.standIn;
  }

  lift(request: SearchRequest): void {
    if (this.found === undefined) return;
    const { keyword, nearest, standIn } = this.found;
    let isLifted = false;
    const without = (query: Query): Query | undefined => {
      isLifted ||= query === standIn;
      if (query === standIn) return undefined;
      if (query.type !== 'bool' || query.must === undefined || query.boost !== undefined) return query;
      const { must, ...negation } = query;
      const parts = must.flatMap((clause) => without(clause) ?? []);
      return allOf(negation.mustNot === undefined ? parts : [...parts, negation]);
    };
    const query = without(request.query as Query);
    if (!isLifted) {
      const fault = 'nearest() chooses among the matches of the whole query, so it takes no "or", "not", "^" or […].';
      throw this.read.error(keyword, `${fault} Join it to the rest by "and".`);
    }
    if (query === undefined) delete request.query;
    else request.query = query;
    request.nearest = nearest;
  }

  private target(keyword: IToken, near: IToken | IToken[]): Pick<Nearest, 'text' | 'vector'> {
    const { read } = this;
    if (Array.isArray(near)) {
      return this.checked(
        keyword,
        near.map((token) => read.number(token, 'a number', -1e15, 1e15)),
      );
    }
    if (!T.is(near, T.Variable)) return { text: unquote(near.image) };
    const value = read.variable(near);
    return isList(value) ? this.checked(near, value) : { text: String(read.literal(near)) };
  }

  private checked(token: IToken, list: ArrayLike<unknown>): Pick<Nearest, 'vector'> {
    try {
      checkInput('the vector', list, checkVector);
    } catch (error) {
      throw error instanceof CallaError ? this.read.error(token, error.message, error.code) : error;
    }
    return { vector: Array.from(list as ArrayLike<number>) };
  }
}
