import { isPlainObject } from './Input.js';
import type { SearchRequest } from './SearchRequest.js';

/**
 * The same request, with every key present and in one order. A search reads some sixty keys of its request, most of
 * them absent, and V8 is slow at that in a shape that it has not seen. What is made by spreading has a new one each time.
 */
export function inOneShape(request: SearchRequest): SearchRequest {
  if (!isPlainObject(request)) return request;
  const copy: Record<string, unknown> = {
    lql: undefined,
    variables: undefined,
    q: undefined,
    words: undefined,
    text: undefined,
    typos: undefined,
    typeahead: undefined,
    operator: undefined,
    searchFields: undefined,
    boostBy: undefined,
    timeZone: undefined,
    query: undefined,
    filter: undefined,
    nearest: undefined,
    like: undefined,
    pin: undefined,
    select: undefined,
    sort: undefined,
    limit: undefined,
    offset: undefined,
    after: undefined,
    before: undefined,
    keepAliveMs: undefined,
    fields: undefined,
    distinct: undefined,
    aggregations: undefined,
    stats: undefined,
    highlight: undefined,
    explain: undefined,
    locations: undefined,
    count: undefined,
    timeoutMs: undefined,
    signal: undefined,
    allowPartial: undefined,
  } satisfies Record<keyof SearchRequest, undefined>;
  for (const key in request) {
    // To assign it would hide it from the check that refuses unknown keys.
    if (key === '__proto__') return request;
    copy[key] = request[key];
  }
  return copy;
}
