import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { insideGuard } from './checkGuard.js';
import { type Draft, withDeleted } from './Draft.js';
import { compileFor, matchesIn } from './matchesIn.js';

/** Deletes the documents that match both `condition` and `guard`, and counts them. Nothing may be pending. */
export async function deleteMatches(
  draft: Draft,
  condition: string | SearchRequest | Query,
  guard: Query | undefined,
): Promise<number> {
  const { snapshot } = draft;
  const request = compileDeletion(snapshot, condition);
  const matches = await matchesIn(snapshot.views, snapshot.mapping, request);
  const found = new Map(snapshot.views.map((view, i) => [view, matches[i]]));
  const doomed = guard === undefined ? found : await insideGuard(guard, snapshot, found);
  const deleted = [...doomed.values()].reduce((sum, docs) => sum + docs.length, 0);
  const shards = snapshot.shards.map((views) => views.map((view) => withDeleted(view, doomed.get(view) ?? [])));
  if (deleted > 0) draft.change({ shards });
  return deleted;
}

/** Refuses a request that would delete more than it seems to say. */
export function compileDeletion(
  snapshot: Pick<IndexSnapshot, 'mapping' | 'limits'>,
  condition: string | SearchRequest | Query,
): CompiledRequest {
  const given = typeof condition === 'string' ? { lql: condition } : (condition ?? {});
  const request: SearchRequest = 'type' in given ? { query: given } : given;
  if (request.q !== undefined) {
    throw new CallaError(
      'BAD_QUERY',
      '"q" guesses what was meant, which is no ground to delete. Give "lql" or "text".',
    );
  }
  const compiled = compileFor(snapshot, request);
  const { lql, text, query, filter } = request;
  if (!(lql?.trim() || text?.trim() || query || filter || compiled.selections.length > 0)) {
    throw new CallaError(
      'EMPTY_QUERY',
      'Deleting by query needs a condition. To delete everything, give { type: "all" }.',
    );
  }
  const { limit, offset, distinct } = compiled;
  const paged = request.limit ?? request.after ?? request.before ?? distinct;
  if (paged !== undefined || offset !== 0 || limit !== compileFor(snapshot, {}).limit) {
    throw new CallaError(
      'BAD_QUERY',
      'Deleting by query takes every match. Leave out limit, offset, cursors and distinct.',
    );
  }
  return compiled;
}
