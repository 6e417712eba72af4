import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { lowerCase, variablesOf, withoutNulls } from './conversions.js';
import { queryOf } from './queryOf.js';
import type { QuerySearchArgs, SelectInput } from './types.generated.js';

/** The part of a search request that the arguments give. The selection gives the rest. */
export function requestOf(args: Omit<QuerySearchArgs, 'index'>, limits: Limits): SearchRequest {
  const scope = { limits, variables: variablesOf(args.variables) };
  return {
    lql: args.lql ?? undefined,
    variables: scope.variables,
    q: args.q ?? undefined,
    words: lowerCase(args.words),
    text: args.text ?? undefined,
    typos: args.typos ?? undefined,
    typeahead: args.typeahead ?? undefined,
    operator: lowerCase(args.operator),
    searchFields: args.searchFields ?? undefined,
    boostBy: args.boostBy?.map(withoutNulls),
    timeZone: args.timeZone ?? undefined,
    query: args.query ? queryOf(args.query, scope) : undefined,
    filter: args.filter ? queryOf(args.filter, scope) : undefined,
    select: args.select ? selectOf(args.select) : undefined,
    sort: args.sort?.map((key) => ({
      ...withoutNulls(key),
      missing: lowerCase(key.missing),
      mode: lowerCase(key.mode),
    })),
    distinct: args.distinct ?? undefined,
    limit: args.limit ?? undefined,
    offset: args.offset ?? undefined,
    after: args.after ?? undefined,
    before: args.before ?? undefined,
    keepAliveMs: args.keepAliveMs ?? undefined,
    timeoutMs: args.timeoutMs ?? undefined,
    allowPartial: args.allowPartial ?? undefined,
  };
}

function selectOf(inputs: SelectInput[]): Record<string, unknown[]> {
  const select: Record<string, unknown[]> = Object.create(null);
  for (const { field, values } of inputs) select[field] = (select[field] ?? []).concat(values);
  return select;
}
