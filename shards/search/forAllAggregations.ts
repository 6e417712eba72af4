import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';

/**
 * A selection of no field, which therefore no aggregation looks past. Unlike a filter, it leaves the query as it is,
 * and with it the scores, the reading of `q` and the choice of nearest vectors.
 */
export function forAllAggregations(query: Query): CompiledRequest['selections'][number] {
  return { field: '', query };
}
