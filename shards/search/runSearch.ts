import { finishAggregations } from '../../engine/aggregations/finishAggregations.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Hit, PageInfo, SearchResult, ShardStatus } from '../../grammar/SearchResult.js';
import { MemberLost } from '../alias/memberFailure.js';
import { bounded } from '../awaitable.js';
import type { FetchedHit, ShardFailure, ShardReader, ShardSearch } from '../Shard.js';
import { SharedReader } from '../SharedReader.js';
import { deadlineFor } from './deadlineFor.js';
import { hitsOf } from './hitsOf.js';
import { keptSnapshots } from './keptSnapshots.js';
import { type MatchPage, Pager } from './Pager.js';
import { pinFor } from './pinFor.js';
import { asRequest, cursorOf, type PreparedSearch, prepareSearch, type SearchTarget } from './prepareSearch.js';

/** What a search that scores nothing passes for statistics. */
export const NO_STATISTICS: Statistics = new Map();

/**
 * One search from request to result: pin, then statistics, query and fetch. Each step is awaited only if it returns
 * a promise, so that a quick local search runs to its end in one go, with no timer.
 */
export async function runSearch(
  target: SearchTarget,
  asked: string | SearchRequest,
  until?: Deadline,
): Promise<SearchResult> {
  const started = performance.now();
  const request = asRequest(asked);
  const deadline = until ?? deadlineFor(request, target.limits);
  const cursor = cursorOf(request);
  let reader = pinFor(target, request, cursor, deadline);
  if (reader instanceof Promise) reader = await reader;
  const shared = new SharedReader(reader);
  let search: ShardSearch | undefined;
  let failure: unknown;
  try {
    const prepared = prepareSearch(target, reader, request, cursor);
    const { compiled, cursorContext } = prepared;
    search = reader.search(compiled, { deadline, allowPartial: request.allowPartial === true });

    let statistics = prepared.scores ? search.statistics() : NO_STATISTICS;
    if (statistics instanceof Promise) statistics = await bounded(deadline, statistics);

    const pager = new Pager(compiled, cursor, request.before != null);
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

      const aggregations = aggregationsOf(target, reader, prepared, page);
      if (request.keepAliveMs && cursorContext.snapshot === null && fetched.length > 0) {
        cursorContext.snapshot = keptSnapshots.keep(target.origin, shared, request.keepAliveMs);
      }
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
    search?.end?.(failure);
    shared.release();
  }
}

function aggregationsOf(
  { limits }: SearchTarget,
  reader: ShardReader,
  { compiled }: PreparedSearch,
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
