import type { IToken, TokenType } from '#chevrotain';
import { CallaError } from '../CallaError.js';
import { spelledOut } from '../CompiledRequest.js';
import { A_LOCALE, isLocale } from '../collation.js';
import { parseDistance } from '../distance.js';
import { shown } from '../Input.js';
import type { Query, RangeQuery } from '../Query.js';
import { parseRegexp } from '../regexp/parseRegexp.js';
import type { SearchRequest, Sort } from '../SearchRequest.js';
import { MAX_BOOST } from '../validateQuery.js';
import { patternOf } from './conditions.js';
import { NearestBuilder } from './NearestBuilder.js';
import { StatsBuilder } from './StatsBuilder.js';
import { BOUNDS, unquote } from './spelling.js';
import type { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

const USAGES: Record<string, string> = {
  near: 'near(field, latitude, longitude, distance)',
  box: 'box(field, top, left, bottom, right)',
  polygon: 'polygon(field, latitude, longitude, …), with three points or more',
  distance: 'distance(field, latitude, longitude)',
  collate: 'collate(field, language)',
};

/** Turns the parts that the parser finds into a request. */
export class RequestBuilder {
  readonly request: SearchRequest = {};
  /** The first bare word that looks like another language's `name:value`. */
  colonWord: string | undefined;
  readonly stats: StatsBuilder;
  readonly nearest: NearestBuilder;
  private readonly clauses = new Map<TokenType, IToken>();

  constructor(readonly read: TokenReader) {
    this.stats = new StatsBuilder(read);
    this.nearest = new NearestBuilder(read);
  }

  /** A word, phrase, wildcard or fuzzy word: after `field=`, or without a field. */
  words(name: IToken | undefined, value: IToken, tilde: IToken | undefined): Query {
    const field = name && unquote(name.image);
    const where = field === undefined ? undefined : { field };
    const pattern = T.is(value, T.Word) ? patternOf(value.image) : undefined;
    if (pattern !== undefined) {
      if (tilde !== undefined) throw this.read.error(tilde, 'a word with "*" cannot also take "~". Drop one of them.');
      if (value.image !== '*') return { type: pattern.type, ...where, value: pattern.value };
      return field === undefined ? { type: 'all' } : { type: 'exists', field };
    }
    const literal = this.read.literal(value);
    const text = String(literal);
    if (tilde !== undefined) {
      const count = this.countAfter(value, tilde);
      if (T.is(value, T.Quoted)) return { type: 'phrase', ...where, text, slop: count };
      if (text !== '')
        return { type: 'fuzzy', ...where, value: text, ...(count !== undefined && { fuzziness: count }) };
    }
    if (field !== undefined) return { type: 'equals', field, value: literal };
    if (T.is(value, T.Word) && text.includes(':') && /^[\p{L}_][\p{L}\p{N}_.-]*:(?![/:])/u.test(value.image))
      this.colonWord ??= text;
    return { type: 'phrase', text };
  }

  comparison(name: IToken, operator: IToken, token: IToken): Query {
    const [field, value] = [unquote(name.image), this.read.literal(token)];
    if (operator.image === '==') return { type: 'equals', field, value, whole: true };
    const range: RangeQuery = { type: 'range', field };
    range[BOUNDS[operator.image]] = value;
    return range;
  }

  range(name: IToken, low: IToken, high: IToken, includesHigh: boolean): Query {
    const range: RangeQuery = { type: 'range', field: unquote(name.image) };
    if (low.image !== '*') range.gte = this.read.literal(low);
    if (high.image !== '*') range[includesHigh ? 'lte' : 'lt'] = this.read.literal(high);
    return range;
  }

  regexp(name: IToken, source: IToken): Query {
    const value = T.is(source, T.Regexp) ? source.image : String(this.read.literal(source));
    try {
      parseRegexp(value);
    } catch (error) {
      throw error instanceof CallaError ? this.read.error(source, error.message, error.code) : error;
    }
    return { type: 'regexp', field: unquote(name.image), value };
  }

  members(name: IToken, variable: IToken): Query[] {
    const field = unquote(name.image);
    return this.read.literals(variable).map((value) => ({ type: 'equals', field, value }));
  }

  contains(name: IToken, text: IToken): Query {
    const written = T.is(text, T.Variable) ? String(this.read.literal(text)) : unquote(text.image);
    return { type: 'contains', field: unquote(name.image), text: written };
  }

  nested(path: IToken, query: Query): Query {
    return { type: 'nested', path: unquote(path.image), query };
  }

  boosted(query: Query, boost: IToken): Query {
    const inner = query.boost ?? 1;
    return { ...query, boost: inner * this.read.number(boost, 'a boost', 0, MAX_BOOST / Math.max(1, inner)) };
  }

  shape(name: IToken, [first, ...args]: IToken[]): Query {
    const { read } = this;
    const [kind, field] = [name.image.toLowerCase(), unquote(first.image)];
    if (kind === 'near' && args.length === 3) {
      const distance = read.literal(args[2]);
      if (typeof distance === 'boolean' || parseDistance(distance) === undefined) {
        throw read.error(args[2], `expected a distance such as 5km or 3mi, but found ${shown(distance)}.`, 'BAD_QUERY');
      }
      return { type: 'geoDistance', field, center: read.point(args[0], args[1]), distance };
    }
    if (kind === 'box' && args.length === 4) {
      const [topLeft, bottomRight] = [read.point(args[0], args[1]), read.point(args[2], args[3])];
      if (topLeft.lat >= bottomRight.lat) return { type: 'geoBox', field, topLeft, bottomRight };
      throw read.error(args[0], `the top of the box is south of its bottom. Write ${USAGES.box}.`, 'BAD_QUERY');
    }
    if (kind !== 'polygon' || args.length < 6 || args.length % 2 === 1) throw this.misuse(name);
    const points = Array.from({ length: args.length / 2 }, (_, i) => read.point(args[2 * i], args[2 * i + 1]));
    return { type: 'geoPolygon', field, points };
  }

  /** Adds what a clause says to the request. */
  clause(keyword: IToken, part: SearchRequest): void {
    if (this.clauses.has(keyword.tokenType)) {
      throw this.read.error(keyword, `there is a second "${keyword.image.toLowerCase()}" clause. Keep one.`);
    }
    this.clauses.set(keyword.tokenType, keyword);
    Object.assign(this.request, part);
  }

  /** After the last clause. */
  finish(): void {
    this.nearest.lift(this.request);
    this.stats.check(this.request, this.clauses.get(T.Returns));
  }

  returns(names: IToken[]): SearchRequest {
    return names.some(({ image }) => image === '*') ? {} : { fields: names.map(({ image }) => unquote(image)) };
  }

  facet(names: IToken[]): SearchRequest {
    const facets = names.map(({ image }) => unquote(image)).map((field) => [field, { type: 'terms', field }]);
    return facets.length === 0 ? {} : { aggregations: Object.fromEntries(facets) };
  }

  /** A field, or `distance` or `collate` and the parts of its call. */
  sortKey([name, field, ...args]: IToken[], direction: IToken | undefined): Sort {
    this.stats.sortKeys.push(name);
    const collates = T.is(name, T.Collate);
    if (field !== undefined && args.length !== (collates ? 1 : 2)) throw this.misuse(name);
    const key: Sort = field === undefined ? spelledOut(name.image) : { field: field.image };
    if (field !== undefined && collates) key.locale = this.locale(args[0]);
    else if (field !== undefined) key.near = this.read.point(args[0], args[1]);
    key.field = unquote(key.field);
    return direction ? Object.assign(key, { desc: T.is(direction, T.Desc) }) : key;
  }

  paging(keyword: IToken, token: IToken): SearchRequest {
    const count = this.read.number(token, 'a whole number', 0, Number.MAX_SAFE_INTEGER);
    if (!Number.isInteger(count)) throw this.read.error(token, `expected a whole number, not ${count}.`, 'BAD_QUERY');
    return T.is(keyword, T.Limit) ? { limit: count } : { offset: count };
  }

  private locale(token: IToken): string {
    const tag = String(this.read.literal(token));
    if (isLocale(tag)) return tag;
    throw this.read.error(token, `expected ${A_LOCALE}, not ${shown(tag)}.`, 'BAD_QUERY');
  }

  private misuse(name: IToken): Error {
    return this.read.error(name, `expected ${USAGES[name.image.toLowerCase()]}.`);
  }

  /** The slop of a phrase, or the edits of a word if they are given. */
  private countAfter(value: IToken, tilde: IToken): number | undefined {
    const digits = tilde.image.slice(1);
    if (tilde.startOffset !== T.endOf(value)) {
      throw this.read.error(tilde, '"~" must touch its word, as in cafe~. For a regular expression, write =~.');
    }
    if (T.is(value, T.Quoted)) {
      if (/^\d{1,9}$/.test(digits)) return Number(digits);
      throw this.read.error(tilde, 'expected how far the words of the phrase may move, as in "a b"~3.');
    }
    if (/^[012]?$/.test(digits)) return digits === '' ? undefined : Number(digits);
    throw this.read.error(tilde, `expected 0, 1 or 2 edits after "~", but found ${shown(digits)}.`);
  }
}
