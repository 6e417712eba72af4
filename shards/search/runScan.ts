import type { Statistics } from '../../engine/search/Statistics.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Hit } from '../../grammar/SearchResult.js';
import { bounded } from '../awaitable.js';
import { deadlineFor, StepDeadline } from '../deadlines.js';
import {
  comparePlaces,
  NO_STATISTICS,
  type Place,
  type ShardMatch,
  type ShardPage,
  type ShardSearch,
} from '../Shard.js';
import { placeSearch } from '../threads/placeSearch.js';
import { tracedSearch } from '../tracing.js';
import { Batches } from './Batches.js';
import { embedQuery } from './embedQuery.js';
import { interpret } from './interpret.js';
import { findNeighbours } from './nearest/findNeighbours.js';
import { inPinnedOrder, openSearch } from './PinnedSearch.js';
import { asRequest, cursorOf, pinFor, prepareSearch, type SearchTarget } from './prepareSearch.js';
import { hitsOf } from './runSteps.js';
import { withLikeness } from './withLikeness.js';

/** Each round runs the query again, so rounds start small for a quick first hit, and grow to keep their number down. */
const FIRST_ROUND = 1024;
const LARGEST_ROUND = 4096;

/** Streams every match of one snapshot. The time that the caller spends between hits does not count as the search's. */
export async function* runScan(target: SearchTarget, asked: string | SearchRequest): AsyncGenerator<Hit, void> {
  const request = asRequest(asked);
  if (request.before != null) {
    throw new CallaError('BAD_QUERY', 'A scan runs forwards only. Turn the sort round, or resume with "after".');
  }
  if (request.allowPartial) {
    throw new CallaError('BAD_QUERY', 'A scan has no place to say what is missing. Leave out allowPartial.');
  }
  const deadline = new StepDeadline(deadlineFor(request, target.limits));
  const cursor = cursorOf(request);
  const reader = await pinFor(target, request, cursor, deadline);
  let opened: ShardSearch | undefined;
  let failure: unknown;
  try {
    const { compilation } = await embedQuery(reader, request, target.limits, deadline);
    const prepared = await withLikeness(reader, prepareSearch(target, reader, request, cursor, compilation), deadline);
    const { compiled: asTyped, typed, pin, cursorContext, scores } = prepared;
    if (asTyped.stats) throw new CallaError('BAD_QUERY', 'A scan gives hits, and stats gives rows. Search instead.');
    const options = { deadline, allowPartial: false };
    let compiled = asTyped;
    if (asTyped.nearest) compiled = (await findNeighbours(reader, asTyped, typed, options)).request;
    else if (typed) compiled = (await interpret(reader, asTyped, typed, options)).request;
    const plain = { ...compiled, count: false, aggregations: undefined, offset: 0, limit: FIRST_ROUND };
    const { spread } = placeSearch(reader, () => plain);
    const search = tracedSearch(openSearch(reader, plain, pin, { deadline, allowPartial: false, spread }), reader.name);
    opened = search;
    const statistics: Statistics = scores ? await bounded(deadline, search.statistics()) : NO_STATISTICS;
    const nextStep = (): void => {
      deadline.renew(deadline.timeoutMs);
      deadline.check();
    };
    const query = async (page: ShardPage): Promise<ShardMatch[]> => {
      nextStep();
      return (await bounded(deadline, search.query(statistics, page))).matches;
    };
    const largest = Math.min(LARGEST_ROUND, reader.maxPageSize ?? LARGEST_ROUND);
    const rounds =
      compiled.distinct === undefined
        ? matchRounds(query, cursor, largest)
        : groupRounds(query, cursor, inPinnedOrder(compiled, pin));
    const batches = new Batches(deadline.memory);
    const fetch = async (matches: ShardMatch[]): Promise<Hit[]> => {
      nextStep();
      const addresses = matches.map((match) => match.address);
      return hitsOf(matches, await bounded(deadline, search.fetch(addresses, statistics)), cursorContext, deadline);
    };
    for await (const round of rounds) {
      for (let start = 0; start < round.length; ) {
        const hits = await batches.next(round, start, fetch);
        start += hits.length;
        // A caller may drop a scan without closing it, so between hits it holds none of the shared memory.
        deadline.memory.refund(deadline.memory.working);
        yield* hits;
      }
    }
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    deadline.memory.end();
    opened?.end?.(failure);
    reader.release();
  }
}

type QueryStep = (page: ShardPage) => Promise<ShardMatch[]>;

async function* matchRounds(query: QueryStep, from: Place | undefined, largest: number): AsyncGenerator<ShardMatch[]> {
  let last = from;
  for (let size = Math.min(FIRST_ROUND, largest); ; size = Math.min(size * 4, largest)) {
    const matches = await query({ size, past: last && { keys: last.keys, tie: last.tie }, hitsOnly: true });
    yield matches;
    if (matches.length < size) return;
    last = matches[matches.length - 1];
  }
}

/** Groups can only be asked for from the top, so here memory grows with their number. */
async function* groupRounds(
  query: QueryStep,
  from: Place | undefined,
  { sort }: CompiledRequest,
): AsyncGenerator<ShardMatch[]> {
  for (let size = FIRST_ROUND, seen = 0; ; seen = size, size *= 4) {
    const matches = await query({ size, hitsOnly: true });
    yield matches.slice(seen).filter((match) => from === undefined || comparePlaces(sort, match, from) > 0);
    if (matches.length < size) return;
  }
}
