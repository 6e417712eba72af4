import { finishAggregations } from '../../engine/aggregations/finishAggregations.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices, type Steps } from '../../engine/search/runInSlices.js';
import type { Hit, PageInfo, SearchResult, ShardStatus } from '../../grammar/SearchResult.js';
import { bounded } from '../awaitable.js';
import { MemberLost } from '../memberFailure.js';
import { keyTypeOf } from '../mixedFields.js';
import {
  type Awaitable,
  type FetchedHit,
  NO_STATISTICS,
  type ShardFailure,
  type ShardMatch,
  type ShardReader,
  type ShardSearch,
  type Spread,
} from '../Shard.js';
import { SharedReader } from '../SharedReader.js';
import { tracedSearch } from '../tracing.js';
import { keptSnapshots } from './keptSnapshots.js';
import { type MatchPage, Pager } from './Pager.js';
import { inPinnedOrder, openSearch } from './PinnedSearch.js';
import { type CursorContext, encodeCursors } from './pageCursor.js';
import type { PreparedSearch } from './prepareSearch.js';
import { rowsOf } from './rowsOf.js';

/** A hit, beside the text of its id and its cursor and what the fetch step charged for. */
const HIT_BYTES = 176;
const CURSOR_KEYS_PER_STEP = 512;

/**
 * The statistics, query and fetch steps, and the result that they make. Each is awaited only if it returns a promise,
 * so that a quick local search runs to its end in one go, with no timer. It takes over `reader`, which `keep` may
 * hold for later pages, and ends the deadline's memory.
 */
export async function runSteps(
  reader: ShardReader,
  prepared: PreparedSearch,
  deadline: Deadline,
  started: number,
  spread?: Spread,
  keep?: (shared: SharedReader) => string,
): Promise<SearchResult> {
  const { compiled, allowPartial, cursorContext } = prepared;
  const shared = new SharedReader(reader);
  let search: ShardSearch | undefined;
  let failure: unknown;
  let kept: string | undefined;
  try {
    search = tracedSearch(openSearch(reader, compiled, prepared.pin, { deadline, allowPartial, spread }), reader.name);
    let statistics = prepared.scores ? search.statistics() : NO_STATISTICS;
    if (statistics instanceof Promise) statistics = await bounded(deadline, statistics);

    const pager = new Pager(inPinnedOrder(compiled, prepared.pin), prepared.cursor, prepared.backwards);
    for (;;) {
      let page = pager.read(search, statistics);
      if (page instanceof Promise) page = await bounded(deadline, page);

      let fetched: FetchedHit[] = [];
      try {
        const addresses = page.matches.map((match) => match.address);
        const fetching = addresses.length > 0 ? search.fetch(addresses, statistics) : fetched;
        fetched = fetching instanceof Promise ? await bounded(deadline, fetching) : fetching;
      } catch (error) {
        if (!(error instanceof MemberLost)) throw error;
        deadline.memory.refund(deadline.memory.working);
        deadline.memory.forget();
        continue;
      }

      let aggregations = aggregationsOf(reader, prepared, page, deadline);
      if (aggregations instanceof Promise) aggregations = await bounded(deadline, aggregations);
      let rows = compiled.stats && rowsOf(reader, compiled.stats, prepared.limits, page.answer, deadline);
      if (rows instanceof Promise) rows = await bounded(deadline, rows);
      if (keep !== undefined && fetched.length > 0 && cursorContext.snapshot === null) {
        kept = keep(shared);
        cursorContext.snapshot = kept;
      }
      let hits = hitsOf(page.matches, fetched, cursorContext, deadline);
      if (hits instanceof Promise) hits = await bounded(deadline, hits);
      const { total, groups, maxScore, warnings, failures } = page.answer;
      const result = {} as SearchResult;
      if (compiled.count) result.total = total;
      if (compiled.count && groups !== undefined) result.groups = groups.length;
      if (maxScore !== undefined) result.maxScore = maxScore;
      result.hits = hits;
      result.pageInfo = pageInfoOf(page, hits);
      result.aggregations = aggregations;
      if (rows !== undefined) Object.assign(result, rows);
      result.shards = shardStatusOf(reader.shardCount, failures);
      result.warnings = warnings.length === 0 ? prepared.warnings : [...new Set(prepared.warnings.concat(warnings))];
      result.tookMs = performance.now() - started;
      return result;
    }
  } catch (error) {
    failure = error;
    // No cursor names it, so nobody else could let it go.
    if (kept !== undefined) keptSnapshots.release(kept);
    throw error;
  } finally {
    search?.end?.(failure);
    shared.release();
    deadline.memory.end(failure !== undefined);
  }
}

/** Joins what the query step and the fetch step know of each hit. */
export function hitsOf(
  matches: readonly ShardMatch[],
  fetched: readonly FetchedHit[],
  context: CursorContext,
  deadline: Deadline,
): Awaitable<Hit[]> {
  const perStep = Math.ceil(CURSOR_KEYS_PER_STEP / (matches[0]?.keys.length ?? 1));
  if (matches.length <= perStep) return join(matches, fetched, context, deadline.memory);
  return runInSlices(joinInSteps(matches, fetched, context, deadline.memory, perStep), deadline);
}

function* joinInSteps(
  matches: readonly ShardMatch[],
  fetched: readonly FetchedHit[],
  context: CursorContext,
  memory: SearchMemory,
  perStep: number,
): Steps<Hit[]> {
  const hits: Hit[] = [];
  for (let from = 0; from < matches.length; from += perStep) {
    const to = from + perStep;
    hits.push(...join(matches.slice(from, to), fetched.slice(from, to), context, memory));
    yield;
  }
  return hits;
}

function join(
  matches: readonly ShardMatch[],
  fetched: readonly FetchedHit[],
  context: CursorContext,
  memory: SearchMemory,
): Hit[] {
  const cursors = encodeCursors(context, matches);
  const hits = new Array<Hit>(matches.length);
  let bytes = 0;
  for (let i = 0; i < matches.length; i++) {
    const { id, index, fields, highlights, locations, explanation } = fetched[i];
    bytes += HIT_BYTES + id.length + cursors[i].length;
    const hit: Hit = { id, index, score: matches[i].score, fields, cursor: cursors[i] };
    if (highlights !== undefined) hit.highlights = highlights;
    if (locations !== undefined) hit.locations = locations;
    if (explanation !== undefined) hit.explanation = explanation;
    hits[i] = hit;
  }
  memory.keep(bytes, 'hits');
  return hits;
}

function aggregationsOf(
  reader: ShardReader,
  { compiled, limits }: PreparedSearch,
  { answer }: MatchPage,
  deadline: Deadline,
): Awaitable<SearchResult['aggregations']> {
  if (compiled.aggregations === undefined) return {};
  const finishing = finishAggregations(compiled.aggregations, (answer.aggregations ?? {}) as PartialAggregations, {
    limits,
    memory: deadline.memory,
    plugins: reader.plugins,
    typeOf: (field) => keyTypeOf(reader.fields, field),
  });
  return runInSlices(finishing, deadline);
}

function pageInfoOf({ hasNextPage, hasPreviousPage }: MatchPage, hits: readonly Hit[]): PageInfo {
  if (hits.length === 0) return { hasNextPage, hasPreviousPage };
  return { hasNextPage, hasPreviousPage, startCursor: hits[0].cursor, endCursor: hits[hits.length - 1].cursor };
}

function shardStatusOf(total: number, failures: readonly ShardFailure[] | undefined): ShardStatus {
  if (failures === undefined) return { total, successful: total, failed: 0, errors: [] };
  const failed = failures.reduce((sum, failure) => sum + failure.shardCount, 0);
  const errors = failures.map(({ shard, message }) => ({ shard, message }));
  return { total, successful: total - failed, failed, errors };
}
