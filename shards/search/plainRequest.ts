import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';

/** A request for the first `limit` matches by id, which scores and counts nothing. */
export function plainRequest(query: Query, limit: number): CompiledRequest {
  return {
    now: Date.now(),
    timeZone: 'UTC',
    query,
    selections: [],
    sort: [{ field: '_id', desc: false, missing: 'last', mode: 'min' }],
    boostBy: [],
    limit,
    offset: 0,
    count: false,
    explain: false,
    locations: false,
  };
}
