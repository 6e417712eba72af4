import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import type { Literal, Query } from '../../grammar/Query.js';
import { parseTyped } from '../../grammar/text/parseTyped.js';
import { lowerCase, variablesOf, withoutNulls } from './conversions.js';
import { checkGrowth, sizeOf } from './sizeOf.js';
import type { BoolInput, QueryInput, RangeInput, SubscriptionMatchesArgs } from './types.generated.js';

/** All the LQL in the trees of one field or write may be this many times `limits.queryLength`. */
const TEXTS_PER_FIELD = 8;

/** What the `lql` nodes of a tree are read with. */
export interface LqlScope {
  limits: Limits;
  variables?: Record<string, unknown>;
  /** What they have taken so far, in characters of text and in the size of the trees made from it. */
  taken?: { text: number; trees: number };
}

/** Turns a `QueryInput`, which `@oneOf` has left with exactly one key, into a tree. The search validates it. */
export function queryOf(input: QueryInput, scope: LqlScope): Query {
  if (input.match) return { type: 'match', ...withoutNulls(input.match), operator: lowerCase(input.match.operator) };
  if (input.equals) return { type: 'equals', ...withoutNulls(input.equals), value: literalOf(input.equals.value) };
  if (input.term) return { type: 'term', ...withoutNulls(input.term) };
  if (input.phrase) return { type: 'phrase', ...withoutNulls(input.phrase) };
  if (input.multiPhrase) return { type: 'multiPhrase', ...withoutNulls(input.multiPhrase) };
  if (input.prefix) return { type: 'prefix', ...withoutNulls(input.prefix) };
  if (input.wildcard) return { type: 'wildcard', ...withoutNulls(input.wildcard) };
  if (input.regexp) return { type: 'regexp', ...withoutNulls(input.regexp) };
  if (input.fuzzy) return { type: 'fuzzy', ...withoutNulls(input.fuzzy) };
  if (input.contains) return { type: 'contains', ...withoutNulls(input.contains) };
  if (input.nested) return { type: 'nested', ...withoutNulls(input.nested), query: queryOf(input.nested.query, scope) };
  if (input.range) return rangeOf(input.range);
  if (input.geoBox) return { type: 'geoBox', ...withoutNulls(input.geoBox) };
  if (input.geoDistance) return { type: 'geoDistance', ...withoutNulls(input.geoDistance) };
  if (input.geoPolygon) return { type: 'geoPolygon', ...withoutNulls(input.geoPolygon) };
  if (input.ids) return { type: 'ids', values: input.ids };
  if (input.exists !== undefined) return { type: 'exists', field: input.exists };
  if (input.lql !== undefined) return treeOfLql(input.lql, scope);
  if (input.bool) return boolOf(input.bool, scope);
  if (input.and) return boolOf({ must: input.and }, scope);
  if (input.or) return boolOf({ should: input.or }, scope);
  if (input.not) return boolOf({ mustNot: [input.not] }, scope);
  if (input.all) return { type: 'all' };
  if (input.none) return { type: 'none' };
  throw new CallaError('BAD_QUERY', '"all" and "none" can only be true. For the opposite, use the other.');
}

/** The `lql`, `q` and `query` arguments of a field as one tree, if any of them narrows. `q` stands as it was typed. */
export function conditionOf(args: SubscriptionMatchesArgs, limits: Limits): Query | undefined {
  const scope = { limits, variables: variablesOf(args.variables) };
  const must: Query[] = [];
  if (typeof args.lql === 'string') must.push(parseConditions(args.lql, scope.variables, limits));
  const typed = parseTyped(
    args.q ?? '',
    { words: lowerCase(args.words), typeahead: args.typeahead ?? undefined },
    limits,
  );
  if (typed) must.push(typed.query);
  if (args.query) must.push(queryOf(args.query, scope));
  return must.length > 1 ? { type: 'bool', must } : must.at(0);
}

/** The parser bounds one text, and a tree or the guards of a write may hold thousands. */
export function treeOfLql(lql: string, scope: LqlScope): Query {
  const { variables, limits } = scope;
  scope.taken ??= { text: 0, trees: 0 };
  scope.taken.text += lql.length;
  if (scope.taken.text > TEXTS_PER_FIELD * limits.queryLength)
    throw new CallaError('LIMIT', `The LQL in the trees is over ${TEXTS_PER_FIELD} times limits.queryLength.`);
  const query = parseConditions(lql, variables, limits);
  scope.taken.trees += sizeOf(query);
  checkGrowth(scope.taken.trees, 'the conditions of the LQL in the trees');
  return query;
}

function boolOf({ must, should, filter, mustNot, minShould, boost }: BoolInput, scope: LqlScope): Query {
  if (!(must?.length || should?.length || filter?.length || mustNot?.length))
    throw emptyCondition('A "bool", "and" or "or"');
  const each = (inputs?: QueryInput[] | null): Query[] | undefined => inputs?.map((input) => queryOf(input, scope));
  const clauses = { must: each(must), should: each(should), filter: each(filter), mustNot: each(mustNot) };
  return { type: 'bool', ...withoutNulls({ ...clauses, minShould, boost }) };
}

function rangeOf(input: RangeInput): Query {
  const { field, boost, ...bounds } = withoutNulls(input);
  if (Object.keys(bounds).length === 0) throw emptyCondition(`The range on ${JSON.stringify(field)}`);
  const literals = Object.entries(bounds).map(([bound, value]) => [bound, literalOf(value)]);
  return { type: 'range', field, boost, ...Object.fromEntries(literals) };
}

/** In a tree, an integer past 2^53 is a string. The search refuses what is no literal. */
export function literalOf(value: unknown): Literal {
  return typeof value === 'bigint' ? String(value) : (value as Literal);
}

export function emptyCondition(what: string): CallaError {
  return new CallaError('BAD_QUERY', `${what} is null or empty, which never means "everything". Give it a condition.`);
}
