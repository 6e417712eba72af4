import { type CompiledRequest, plainRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';
import { bounded } from '../awaitable.js';
import type { Awaitable, ShardReader, ShardSearch, StepOptions } from '../Shard.js';

/** A request for matches alone, in which `query` means what it would in `request`. */
export function bareRequest(
  { now, timeZone, searchFields }: CompiledRequest,
  query: Query,
  limit: number,
): CompiledRequest {
  return { ...plainRequest(query, limit), now, timeZone, searchFields, fields: [] };
}

/** Runs a search of which the caller takes the steps. */
export async function inSteps<T>(
  reader: ShardReader,
  request: CompiledRequest,
  options: StepOptions,
  steps: (search: ShardSearch) => Awaitable<T>,
): Promise<T> {
  const search = reader.search(request, options);
  let failure: unknown;
  try {
    return await bounded(options.deadline, steps(search));
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    search.end?.(failure);
  }
}
