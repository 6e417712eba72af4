import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest, Sort } from '../../grammar/SearchRequest.js';
import type { Figure, Stats } from '../../grammar/stats/Stats.js';
import { connectionPage } from './connectionPage.js';
import { lowerCase, variablesOf, withoutNulls } from './conversions.js';
import { queryOf } from './queryOf.js';
import type { QuerySearchArgs, SelectInput, SortInput, StatsInput } from './types.generated.js';

/** The arguments that are no keys of a request. */
const OWN_ARGUMENTS = new Set(['index', 'first', 'last']);

/** The part of a search request that the arguments give, under the same names. The selection gives the rest. */
export function requestOf(args: Omit<QuerySearchArgs, 'index'>, limits: Limits): SearchRequest {
  const scope = { limits, variables: variablesOf(args.variables) };
  // Key by key: a spread would give each request a shape of its own, which slows all that reads it.
  const request: Record<string, unknown> & SearchRequest = {};
  for (const [name, value] of Object.entries(args))
    if (value != null && !OWN_ARGUMENTS.has(name)) request[name] = value;
  Object.assign(request, connectionPage(args.first ?? undefined, args.last ?? undefined, args));
  if (args.words) request.words = lowerCase(args.words);
  if (args.operator) request.operator = lowerCase(args.operator);
  if (args.boostBy) request.boostBy = args.boostBy.map(withoutNulls);
  if (args.query) request.query = queryOf(args.query, scope);
  if (args.filter) request.filter = queryOf(args.filter, scope);
  if (args.nearest) request.nearest = withoutNulls(args.nearest);
  if (args.select) request.select = selectOf(args.select);
  if (args.stats) request.stats = statsOf(args.stats);
  if (args.sort) request.sort = args.sort.map(sortOf);
  return request;
}

export function sortOf(key: SortInput): Sort {
  return { ...withoutNulls(key), missing: lowerCase(key.missing), mode: lowerCase(key.mode) };
}

function selectOf(inputs: SelectInput[]): Record<string, unknown[]> {
  const select: Record<string, unknown[]> = Object.create(null);
  for (const { field, values } of inputs) {
    select[field] ??= [];
    for (const value of values) select[field].push(value);
  }
  return select;
}

/** Which keys go with which type of figure is checked with the request. */
function statsOf({ figures, by }: StatsInput): Stats {
  return {
    figures: figures.map((figure) => ({ ...withoutNulls(figure), type: lowerCase(figure.type) }) as Figure),
    by: by?.map(withoutNulls),
  };
}
