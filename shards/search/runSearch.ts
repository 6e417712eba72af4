import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { type Compilation, compileRequest } from '../../grammar/compileRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import type { Thread } from '../../store/threads/Thread.js';
import { andThen, within } from '../awaitable.js';
import { deadlineFor, PartDeadline } from '../deadlines.js';
import { Guesses } from '../Guesses.js';
import { openTelemetry } from '../openTelemetry.js';
import type { ReaderRecipe, ShardReader } from '../Shard.js';
import { LentReader, type SharedReader } from '../SharedReader.js';
import { joinCohort } from '../threads/cohort.js';
import { type Placement, placeParsing, placeSearch } from '../threads/placeSearch.js';
import { runOnThread } from '../threads/runOnThread.js';
import { sparseLimits, sparseRequest } from '../threads/sparse.js';
import { traffic } from '../threads/traffic.js';
import { inSpan, inStep } from '../tracing.js';
import { embedQuery, mayNeedEmbedding } from './embedQuery.js';
import { keptSnapshots } from './keptSnapshots.js';
import type { PageCursor } from './pageCursor.js';
import {
  asRequest,
  compileOn,
  cursorOf,
  type PreparedSearch,
  pinFor,
  prepareSearch,
  type SearchTarget,
} from './prepareSearch.js';
import { runPrepared } from './runPrepared.js';

/** A whole search, as it crosses to another thread. */
export interface SearchJob {
  kind: 'search';
  name: string;
  limits: Partial<Limits>;
  recipe: ReaderRecipe;
  request: SearchRequest;
  /** If it has been compiled already, and that took more than sending it does: parsing, or the vector of a text. */
  compilation: Compilation | undefined;
}

/** Only the compiling of a search. */
export interface CompileJob {
  kind: 'compile';
  limits: Limits;
  fields: Set<string>;
  request: SearchRequest;
}

interface AskedSearch {
  target: SearchTarget;
  request: SearchRequest;
  cursor: PageCursor | undefined;
  deadline: Deadline;
  started: number;
  holder: string | undefined;
  /** Whether `embedQuery` has yet to see it. */
  mayEmbed: boolean;
}

/**
 * One search from request to result: pin, compile, place, and run its steps there. Only a search that is `served`
 * leaves this thread whole, since only then do others wait for the thread.
 */
export function runSearch(
  target: SearchTarget,
  input: string | SearchRequest,
  served: boolean,
  memory?: RequestMemory,
  holder?: string,
): Promise<SearchResult> {
  if (openTelemetry() === undefined) return pinAndRun(target, input, served, memory, holder);
  return inSpan(`search ${target.name}`, { attributes: { 'calla.index': target.name } }, async (span) => {
    const result = await pinAndRun(target, input, served, memory, holder);
    const { total, hits, shards } = result;
    span?.setAttributes({ 'calla.total': total, 'calla.hits': hits.length, 'calla.shards.failed': shards.failed });
    return result;
  });
}

function pinAndRun(
  target: SearchTarget,
  input: string | SearchRequest,
  served: boolean,
  memory: RequestMemory | undefined,
  holder: string | undefined,
): Promise<SearchResult> {
  // Not `async`, since a second promise shows in the cost of the quickest searches.
  try {
    const request = asRequest(input);
    const deadline = deadlineFor(request, target.limits, memory);
    const { started } = deadline;
    const mayEmbed = mayNeedEmbedding(request);
    const asked = { target, request, cursor: cursorOf(request), deadline, started, holder, mayEmbed };
    const guesses = guessesFor(request, asked.cursor);
    const pinned = inStep('pin', target.name, () => pinFor(target, request, asked.cursor, deadline, guesses));
    return Promise.resolve(
      andThen(pinned, (reader) =>
        guesses?.any ? runOnGuesses(asked, reader, served, guesses) : placeAndRun(asked, reader, served),
      ),
    );
  } catch (error) {
    return Promise.reject(error);
  }
}

/** A kept snapshot outlives the search that could check it. */
function guessesFor(request: SearchRequest, cursor: PageCursor | undefined): Guesses | undefined {
  if (request.keepAliveMs != null || cursor?.snapshot != null) return undefined;
  // A member that is down must add nothing to the scores of a partial answer. `pin` and `like` count more than they query.
  return new Guesses(request.allowPartial !== true && request.pin == null && request.like == null);
}

/** Takes over `reader`. */
async function runOnGuesses(
  asked: AskedSearch,
  reader: ShardReader,
  served: boolean,
  guesses: Guesses,
): Promise<SearchResult> {
  const { target, request, cursor, deadline } = asked;
  // Each run counts its own memory, so that what the first held goes back whole.
  const trial = new PartDeadline(deadline);
  try {
    try {
      const result = await placeAndRun({ ...asked, deadline: trial }, reader, served);
      if (guesses.holdForResult()) return result;
    } catch (error) {
      if (guesses.holdFor(error)) throw error;
    }
    trial.memory.end(true);
    deadline.check();
    const present = await inStep('pin', target.name, () => pinFor(target, request, cursor, deadline));
    return await placeAndRun({ ...asked, deadline: new PartDeadline(deadline) }, present, served);
  } finally {
    deadline.memory.end();
  }
}

/** Takes over `reader`. */
function placeAndRun(
  asked: AskedSearch,
  reader: ShardReader,
  served: boolean,
  compilation?: Compilation,
): Promise<SearchResult> {
  const { target, request, cursor, deadline, started, mayEmbed } = asked;
  const { keepAliveMs } = request;
  const movable = served && keepAliveMs == null && cursor?.snapshot == null;
  const parser = served && compilation === undefined ? placeParsing(reader, request, movable && !mayEmbed) : undefined;
  if (parser !== undefined) return compileThenRun(asked, reader, parser);
  if (mayEmbed) return embedThenRun(asked, reader, served, compilation);
  const keep = keepAliveMs
    ? (shared: SharedReader) => keptSnapshots.keep(target.origin, shared, keepAliveMs, asked.holder)
    : undefined;
  let prepared: PreparedSearch | undefined;
  let own = compilation;
  const prepare = (): PreparedSearch => {
    own ??= compileOn(reader, request, target.limits);
    prepared ??= prepareSearch(target, reader, request, cursor, own);
    return prepared;
  };
  try {
    const { worker, spread } = placeSearch(reader, () => prepare().compiled, movable ? request : undefined);
    const running = worker
      ? runOnWorker(asked, reader, worker, request.lql && !worker.heavy ? own : compilation)
      : runPrepared(reader, prepare(), deadline, started, spread, keep);
    return served && !worker?.heavy ? traffic.watch(running) : running;
  } catch (error) {
    reader.release();
    throw error;
  }
}

/** Takes over `reader`. */
async function compileThenRun(asked: AskedSearch, reader: ShardReader, thread: Thread): Promise<SearchResult> {
  const {
    target: { limits },
    request,
    deadline,
  } = asked;
  const fields = new Set(reader.fields.keys());
  const job: CompileJob = { kind: 'compile', limits, fields, request: { ...request, signal: undefined } };
  let compilation: Compilation;
  try {
    compilation = await within(deadline, runOnThread<CompileJob, Compilation>(thread, [], job, deadline)).catch(
      (error) => {
        if (!cannotBeSent(error)) throw error;
        return compileRequest(request, { limits, hasField: (field) => fields.has(field) });
      },
    );
  } catch (error) {
    reader.release();
    throw error;
  }
  return placeAndRun(asked, reader, true, compilation);
}

/** Takes over `reader`. */
async function embedThenRun(
  asked: AskedSearch,
  reader: ShardReader,
  served: boolean,
  given?: Compilation,
): Promise<SearchResult> {
  const { target, deadline } = asked;
  const { request, compilation } = await embedQuery(reader, asked.request, target.limits, deadline, given).catch(
    (error) => {
      reader.release();
      throw error;
    },
  );
  return placeAndRun({ ...asked, request, mayEmbed: false }, reader, served, compilation);
}

/** A request that cannot be sent is no plain data. Taking it up here says what, if anything, is wrong with it. */
function cannotBeSent(error: unknown): boolean {
  return error instanceof Error && error.name === 'DataCloneError';
}

async function runOnWorker(
  { target, request, cursor, deadline, started }: AskedSearch,
  reader: ShardReader,
  { thread, recipe, snapshots }: NonNullable<Placement['worker']>,
  compilation: Compilation | undefined,
): Promise<SearchResult> {
  try {
    const { name, limits } = target;
    const job: SearchJob = {
      kind: 'search',
      name,
      limits: sparseLimits(limits),
      recipe,
      request: sparseRequest(request),
      compilation,
    };
    const result = await within(deadline, runOnThread<SearchJob, SearchResult>(thread, snapshots, job, deadline));
    await joinCohort();
    return result;
  } catch (error) {
    if (!cannotBeSent(error)) throw error;
    const prepared = prepareSearch(target, reader, request, cursor, compilation);
    deadline.memory.retain();
    return await runPrepared(new LentReader(reader, undefined), prepared, deadline, started);
  } finally {
    deadline.memory.end();
    reader.release();
  }
}
