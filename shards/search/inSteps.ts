import { type CompiledRequest, plainRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';
import { bounded } from '../awaitable.js';
import { MemberLost } from '../memberFailure.js';
import {
  type Awaitable,
  type FetchedHit,
  NO_STATISTICS,
  type ShardMatch,
  type ShardReader,
  type ShardSearch,
  type StepOptions,
} from '../Shard.js';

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

/** For `inSteps`, in a search that scores nothing. */
export async function firstMatch(search: ShardSearch): Promise<ShardMatch | undefined> {
  return (await search.query(NO_STATISTICS, { size: 1 })).matches[0];
}

/** For `inSteps`. With `allowPartial`, a member that fails to give it leaves the place to the others. */
export async function firstHit(search: ShardSearch, statistics = NO_STATISTICS): Promise<FetchedHit | undefined> {
  for (;;) {
    try {
      const [match] = (await search.query(statistics, { size: 1 })).matches;
      return match && (await search.fetch([match.address], statistics))[0];
    } catch (error) {
      if (!(error instanceof MemberLost)) throw error;
    }
  }
}
