import type { IToken } from '#chevrotain';
import { spelledOut } from '../CompiledRequest.js';
import { parseDistance } from '../distance.js';
import { shown } from '../Input.js';
import type { Query, RangeQuery } from '../Query.js';
import { parseRegexp } from '../regexp/parseRegexp.js';
import type { SearchRequest, Sort } from '../SearchRequest.js';
import { MAX_BOOST } from '../validateQuery.js';
import { patternOf } from './conditions.js';
import { BOUNDS, unquote } from './spelling.js';
import type { TokenReader } from './TokenReader.js';
import * as T from './tokens.js';

const USAGES: Record<string, string> = {
  near: 'near(field, latitude, longitude, distance)',
  box: 'box(field, top, left, bottom, right)',
  polygon: 'polygon(field, latitude, longitude, …), with three points or more',
  distance: 'distance(field, latitude, longitude)',
};

/** Turns the parts that the parser finds into a request. */
export class RequestBuilder {
  readonly request: SearchRequest = {};
  /** The first bare word that looks like another language's `name:value`. */
  colonWord: string | undefined;
  private readonly clauses = new Set<string>();

  constructor(private readonly read: TokenReader) {}

  where(query: Query | undefined): void {
    if (query !== undefined) this.request.query = query;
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
    if (T.is(value, T.Word) && /^[\p{L}_][\p{L}\p{N}_.-]*:(?![/:])/u.test(value.image)) this.colonWord ??= text;
    return { type: 'phrase', text };
  }

  comparison(name: IToken, operator: IToken, token: IToken): Query {
    const [field, value] = [unquote(name.image), this.read.literal(token)];
    if (operator.image === '==') return { type: 'equals', field, value, whole: true };
    return { type: 'range', field, [BOUNDS[operator.image]]: value };
  }

  range(name: IToken, low: IToken, high: IToken, includesHigh: boolean): Query {
    const range: RangeQuery = { type: 'range', field: unquote(name.image) };
    if (low.image !== '*') range.gte = this.read.literal(low);
    if (high.image !== '*') range[includesHigh ? 'lte' : 'lt'] = this.read.literal(high);
    return range;
  }

  regexp(name: IToken, source: IToken): Query {
    const value = T.is(source, T.Regexp) ? source.image : String(this.read.literal(source));
    this.read.checkAt(source, () => parseRegexp(value));
    return { type: 'regexp', field: unquote(name.image), value };
  }

  members(name: IToken, variable: IToken): Query[] {
    const field = unquote(name.image);
    return this.read.literals(variable).map((value) => ({ type: 'equals', field, value }));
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

  returns(keyword: IToken, names: IToken[]): void {
    this.once(keyword);
    if (!names.some(({ image }) => image === '*')) this.request.fields = names.map(({ image }) => unquote(image));
  }

  facet(keyword: IToken, names: IToken[]): void {
    this.once(keyword);
    const fields = names.map(({ image }) => unquote(image));
    if (fields.length === 0) return;
    this.request.aggregations = Object.fromEntries(fields.map((field) => [field, { type: 'terms', field }]));
  }

  sort(keyword: IToken, keys: Sort[]): void {
    this.once(keyword);
    this.request.sort = keys;
  }

  fieldKey({ image }: IToken): Sort {
    const key = spelledOut(image);
    return { ...key, field: unquote(key.field) };
  }

  distanceKey(name: IToken, [field, ...args]: IToken[]): Sort {
    if (args.length !== 2) throw this.misuse(name);
    return { field: unquote(field.image), near: this.read.point(args[0], args[1]) };
  }

  paging(keyword: IToken, token: IToken): void {
    const count = this.read.number(token, 'a whole number', 0, Number.MAX_SAFE_INTEGER);
    if (!Number.isInteger(count)) throw this.read.error(token, `expected a whole number, not ${count}.`, 'BAD_QUERY');
    this.request[this.once(keyword) === 'limit' ? 'limit' : 'offset'] = count;
  }

  private once(keyword: IToken): string {
    const clause = keyword.image.toLowerCase();
    if (this.clauses.has(clause)) throw this.read.error(keyword, `there is a second "${clause}" clause. Keep one.`);
    this.clauses.add(clause);
    return clause;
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
