import { finishAggregations } from '../../engine/aggregations/finishAggregations.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { CompiledRequest, Typed } from '../../grammar/CompiledRequest.js';
import type { Hit, PageInfo, SearchResult, ShardStatus } from '../../grammar/SearchResult.js';
import { bounded } from '../awaitable.js';
import { MemberLost } from '../memberFailure.js';
import {
  type FetchedHit,
  NO_STATISTICS,
  type ShardFailure,
  type ShardMatch,
  type ShardReader,
  type Spread,
  type StepOptions,
} from '../Shard.js';
import { interpret } from './interpret.js';
import { type MatchPage, Pager } from './Pager.js';
import { type CursorContext, encodeCursors } from './pageCursor.js';
import type { PreparedSearch } from './prepareSearch.js';

/** All of a search that comes after it was placed. `keep` pins the reader for later pages. */
export function runSteps(
  reader: ShardReader,
  prepared: PreparedSearch,
  deadline: Deadline,
  started: number,
  spread?: Spread,
  keep?: () => string,
): Promise<SearchResult> {
  const { compiled, typed, allowPartial } = prepared;
  const options = { deadline, allowPartial, spread };
  const answer = (request: CompiledRequest): Promise<SearchResult> =>
    answerRequest(reader, request === compiled ? prepared : { ...prepared, compiled: request }, options, started, keep);
  return typed === undefined ? answer(compiled) : answerTyped(answer, reader, compiled, typed, options);
}

/** Most names have matches as they are typed, so that is tried before anything is asked about them. */
async function answerTyped(
  answer: (request: CompiledRequest) => Promise<SearchResult>,
  reader: ShardReader,
  compiled: CompiledRequest,
  typed: Typed,
  options: StepOptions,
): Promise<SearchResult> {
  const asTyped = typed.query.least === undefined ? await answer(compiled) : undefined;
  if (asTyped !== undefined && (asTyped.hits.length > 0 || asTyped.total)) return asTyped;
  const { request, interpretation } = await interpret(reader, compiled, typed, options);
  return { ...(asTyped !== undefined && request === compiled ? asTyped : await answer(request)), interpretation };
}

/**
 * The statistics, query and fetch steps, and the result that they make. Each is awaited only if it returns a promise,
 * so that a quick local search runs to its end in one go, with no timer.
 */
async function answerRequest(
  reader: ShardReader,
  prepared: PreparedSearch,
  options: StepOptions,
  started: number,
  keep: (() => string) | undefined,
): Promise<SearchResult> {
  const { compiled, cursorContext } = prepared;
  const { deadline } = options;
  const search = reader.search(compiled, options);
  let failure: unknown;
  try {
    let statistics = prepared.scores ? search.statistics() : NO_STATISTICS;
    if (statistics instanceof Promise) statistics = await bounded(deadline, statistics);

    const pager = new Pager(compiled, prepared.cursor, prepared.backwards);
    for (;;) {
      let page = pager.read(search, statistics);
      if (page instanceof Promise) page = await bounded(deadline, page);

      let fetched: FetchedHit[] = [];
      try {
        const addresses = page.matches.map((match) => match.address);
        const fetching = addresses.length > 0 ? search.fetch(addresses, statistics) : fetched;
        fetched = fetching instanceof Promise ? await bounded(deadline, fetching) : fetching;
      } catch (error) {
        if (error instanceof MemberLost) continue;
        throw error;
      }

      const aggregations = aggregationsOf(reader, prepared, page);
      if (keep !== undefined && fetched.length > 0) cursorContext.snapshot ??= keep();
      const hits = hitsOf(page.matches, fetched, cursorContext);
      const { total, groups, maxScore, warnings, failures } = page.answer;
      const result = {} as SearchResult;
      if (compiled.count) result.total = total;
      if (compiled.count && groups !== undefined) result.groups = groups.length;
      if (maxScore !== undefined) result.maxScore = maxScore;
      result.hits = hits;
      result.pageInfo = pageInfoOf(page, hits);
      result.aggregations = aggregations;
      result.shards = shardStatusOf(reader.shardCount, failures);
      result.warnings = warnings.length === 0 ? prepared.warnings : [...new Set(prepared.warnings.concat(warnings))];
      result.tookMs = performance.now() - started;
      return result;
    }
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    search.end?.(failure);
  }
}

/** Joins what the query step and the fetch step know of each hit. */
export function hitsOf(matches: readonly ShardMatch[], fetched: readonly FetchedHit[], context: CursorContext): Hit[] {
  const cursors = encodeCursors(context, matches);
  const hits: Hit[] = [];
  for (let i = 0; i < matches.length; i++) {
    const { id, index, fields, highlights, locations, explanation } = fetched[i];
    const hit: Hit = { id, index, score: matches[i].score, fields, cursor: cursors[i] };
    if (highlights !== undefined) hit.highlights = highlights;
    if (locations !== undefined) hit.locations = locations;
    if (explanation !== undefined) hit.explanation = explanation;
    hits.push(hit);
  }
  return hits;
}

function aggregationsOf(
  reader: ShardReader,
  { compiled, limits }: PreparedSearch,
  { answer }: MatchPage,
): SearchResult['aggregations'] {
  if (compiled.aggregations === undefined) return {};
  return finishAggregations(compiled.aggregations, (answer.aggregations ?? {}) as PartialAggregations, {
    limits,
    plugins: reader.plugins,
    typeOf: (field) => reader.fields.get(field)?.type,
  });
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
