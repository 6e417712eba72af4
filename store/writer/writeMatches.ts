import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { readLql } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { withModels } from '../embedders/fieldEmbedder.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import type { Batch, WriteResult } from '../Write.js';
import { sourcesOf } from '../writtenSince.js';
import { type DocsByView, insideGuard } from './checkGuard.js';
import { type Draft, withDeleted } from './Draft.js';
import { compileFor, matchesIn } from './matchesIn.js';
import { StrictGuard } from './StrictGuard.js';
import { isRefusal } from './stageBatch.js';
import { checkUpdate, updatedDocument } from './updatedDocument.js';
import { WantedVectors } from './WantedVectors.js';

export type Condition = string | SearchRequest | Query;

const DOING = { delete: 'Deleting', update: 'Updating' };

/** The most that an update by query holds in memory. Each step adds a segment to a shard. */
const STEP = { documents: 10_000, characters: 4 << 20 };

/** Deletes the documents that match both `condition` and `guard`. Nothing may be pending. */
export async function deleteMatches(draft: Draft, condition: Condition, { guard }: Batch): Promise<WriteResult> {
  const { snapshot } = draft;
  const doomed = await guardedMatches(snapshot, compileCondition(snapshot, condition, 'delete'), guard);
  const deleted = [...doomed.values()].reduce((sum, docs) => sum + docs.length, 0);
  const shards = snapshot.shards.map((views) => views.map((view) => withDeleted(view, doomed.get(view) ?? [])));
  if (deleted > 0) draft.change({ shards });
  return { put: 0, deleted, ids: [], refused: [] };
}

/**
 * Merges `fields` into the documents that match both `condition` and the guard, in the order of their writing. Nothing
 * may be pending. It changes the draft as it goes, so the caller undoes a failure, and checks the guard on the outcome.
 */
export async function updateMatches(
  draft: Draft,
  condition: Condition,
  fields: unknown,
  { guard, strictGuard, skipBad }: Batch,
): Promise<WriteResult> {
  const { snapshot, pacer } = draft;
  const request = compileCondition(snapshot, condition, 'update');
  checkUpdate(snapshot.mapping, fields, () => 'The matches');
  const matches = await guardedMatches(snapshot, request, guard);
  const strict = guard && strictGuard ? new StrictGuard(guard) : undefined;
  const result: WriteResult = { put: 0, deleted: 0, ids: [], refused: [] };
  const replaced = new Map<SegmentView, number[]>(snapshot.views.map((view) => [view, []]));
  let mapping = await withModels(snapshot.mapping, snapshot.embedders);
  const vectors = mapping.embeddedFields.length > 0 ? new WantedVectors(mapping, snapshot) : undefined;
  const flush = async (): Promise<void> => {
    await vectors?.embed();
    if (mapping !== draft.snapshot.mapping) draft.change({ mapping });
    return draft.flush();
  };
  let characters = 0;
  for (const { id, source, view, doc } of sourcesOf(snapshot.shards, (each) => matches.get(each) ?? [])) {
    try {
      const updated = updatedDocument(mapping, id, source, fields);
      strict?.check(updated.document, updated.mapping);
      mapping = updated.mapping;
      draft.pending.insert(vectors?.take(updated.document) ?? updated.document);
      replaced.get(view)?.push(doc);
      characters += Math.max(source.length, updated.document.source.length);
      result.put++;
    } catch (error) {
      if (!skipBad || !isRefusal(error)) throw error;
      result.refused.push({ position: result.put + result.refused.length, code: error.code, message: error.message });
    }
    if (pacer.due) await pacer.rest();
    if (draft.pending.written.size < STEP.documents && characters < STEP.characters) continue;
    await flush();
    characters = 0;
  }
  await flush();
  const shards = draft.snapshot.shards.map((views) => views.map((view) => withDeleted(view, replaced.get(view) ?? [])));
  if (result.put > 0) draft.change({ shards });
  return result;
}

async function guardedMatches(
  snapshot: IndexSnapshot,
  request: CompiledRequest,
  guard: Query | undefined,
): Promise<DocsByView> {
  const matches = await matchesIn(snapshot.views, snapshot.mapping, request);
  const found = new Map(snapshot.views.map((view, i) => [view, matches[i]]));
  return guard === undefined ? found : insideGuard(guard, snapshot, found);
}

/** Refuses a request that would reach more than it seems to say. */
export function compileCondition(
  snapshot: Pick<IndexSnapshot, 'mapping' | 'limits'>,
  condition: Condition,
  verb: keyof typeof DOING,
): CompiledRequest {
  const given = typeof condition === 'string' ? { lql: condition } : (condition ?? {});
  const request: SearchRequest = 'type' in given ? { query: given } : given;
  if (request.q !== undefined) {
    throw new CallaError(
      'BAD_QUERY',
      `"q" guesses what was meant, which is no ground to ${verb}. Give "lql" or "text".`,
    );
  }
  if (request.like !== undefined || request.pin !== undefined) {
    throw new CallaError('BAD_QUERY', `"like" and "pin" are no ground to ${verb}. Search first, and name the ids.`);
  }
  const compiled = compileFor(snapshot, request);
  if (compiled.nearest !== undefined) {
    throw new CallaError(
      'BAD_QUERY',
      `"nearest" always finds something, which is no ground to ${verb}. Search, and ${verb} by id.`,
    );
  }
  const { lql, variables, text, query, filter } = request;
  // A compiled request no longer tells what was said from what was filled in.
  const said = lql === undefined ? {} : readLql(lql, variables, snapshot.limits, []);
  if (!(said.query || text?.trim() || query || filter || compiled.selections.length > 0)) {
    throw new CallaError(
      'EMPTY_QUERY',
      `${DOING[verb]} by query needs a condition. To ${verb} everything, give { type: "all" }.`,
    );
  }
  const { offset, distinct, stats } = compiled;
  const paged = request.limit ?? said.limit ?? request.after ?? request.before ?? distinct ?? stats;
  if (paged !== undefined || offset !== 0) {
    throw new CallaError(
      'BAD_QUERY',
      `${DOING[verb]} by query takes every match. Leave out limit, offset, cursors, distinct and stats.`,
    );
  }
  return compiled;
}
