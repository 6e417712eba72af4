import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import { readLql } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';

/** Parses LQL where only conditions make sense: a `limit` that was ignored could delete or show too much. */
export function parseConditions(lql: string, variables: Record<string, unknown> | undefined, limits: Limits): Query {
  const { query, ...clauses } = readLql(lql, variables, limits, []);
  if (query === undefined || Object.values(clauses).some((clause) => clause !== undefined)) {
    throw new CallaError(
      'BAD_QUERY',
      'Only conditions belong here. Leave out returns, sort by, limit, offset and facet.',
    );
  }
  return query;
}
