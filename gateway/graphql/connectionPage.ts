import { CallaError } from '../../grammar/CallaError.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { END_CURSOR } from '../../shards/search/pageCursor.js';
import type { QuerySearchArgs } from './types.generated.js';

/** Relay's `first` and `last`, as a search request says them. */
export function connectionPage(
  first: number | undefined,
  last: number | undefined,
  { limit, after, before }: Pick<QuerySearchArgs, 'limit' | 'after' | 'before'>,
): Pick<SearchRequest, 'limit' | 'before'> | undefined {
  if (first !== undefined) return { limit: sizeOf('first', first, { last, limit, before }) };
  if (last !== undefined) return { limit: sizeOf('last', last, { limit, after }), before: before ?? END_CURSOR };
  return undefined;
}

function sizeOf(name: string, size: number, rivals: Record<string, unknown>): number {
  if (size < 0) throw new CallaError('BAD_QUERY', `"${name}" is ${size}. Give 0 or more.`);
  const rival = Object.keys(rivals).find((each) => rivals[each] != null);
  if (rival === undefined) return size;
  throw new CallaError(
    'BAD_QUERY',
    `Both "${name}" and "${rival}" are given. Page on with "first" and "after", or back with "last" and "before".`,
  );
}
