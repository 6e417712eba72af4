import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { UsageError } from './errors.js';

/** `--q`, which is true where it has no words of its own, and the flags that say how it is read. */
export interface TypedFlags extends Pick<SearchRequest, 'words' | 'typos' | 'typeahead'> {
  q?: string | true;
}

/** The part of a request that they give. `query` is the command's argument, which a bare `--q` takes for its words. */
export function typedRequestOf(query: string | undefined, flags: TypedFlags): SearchRequest | undefined {
  const { q, words, typos, typeahead } = flags;
  if (q !== undefined) return { ...(q === true ? { q: query } : { q, lql: query }), words, typos, typeahead };
  if (words !== undefined || typeahead === false) throw new UsageError('--words and --no-typeahead need --q.');
  return undefined;
}
