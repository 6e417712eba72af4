import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest, Sort } from '../../grammar/SearchRequest.js';
import type { Figure, Stats } from '../../grammar/stats/Stats.js';
import { connectionPage } from './connectionPage.js';
import { lowerCase, variablesOf, withoutNulls } from './conversions.js';
import { queryOf } from './queryOf.js';
import type { QuerySearchArgs, SelectInput, SortInput, StatsInput } from './types.generated.js';

/** The part of a search request that the arguments give, under the same names. The selection gives the rest. */
export function requestOf({ first, last, ...args }: Omit<QuerySearchArgs, 'index'>, limits: Limits): SearchRequest {
  const scope = { limits, variables: variablesOf(args.variables) };
  return {
    ...withoutNulls(args),
    ...connectionPage(first ?? undefined, last ?? undefined, args),
    variables: scope.variables,
    words: lowerCase(args.words),
    operator: lowerCase(args.operator),
    boostBy: args.boostBy?.map(withoutNulls),
    query: args.query ? queryOf(args.query, scope) : undefined,
    filter: args.filter ? queryOf(args.filter, scope) : undefined,
    nearest: args.nearest ? withoutNulls(args.nearest) : undefined,
    select: args.select ? selectOf(args.select) : undefined,
    stats: args.stats ? statsOf(args.stats) : undefined,
    sort: args.sort?.map(sortOf),
  };
}

export function sortOf(key: SortInput): Sort {
  return { ...withoutNulls(key), missing: lowerCase(key.missing), mode: lowerCase(key.mode) };
}

function selectOf(inputs: SelectInput[]): Record<string, unknown[]> {
  const select: Record<string, unknown[]> = Object.create(null);
  for (const { field, values } of inputs) select[field] = (select[field] ?? []).concat(values);
  return select;
}

/** Which keys go with which type of figure is checked with the request. */
function statsOf({ figures, by }: StatsInput): Stats {
  return {
    figures: figures.map((figure) => ({ ...withoutNulls(figure), type: lowerCase(figure.type) }) as Figure),
    by: by?.map(withoutNulls),
  };
}
