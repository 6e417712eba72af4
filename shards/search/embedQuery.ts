import { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Compilation } from '../../grammar/compileRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { within } from '../awaitable.js';
import type { ShardReader } from '../Shard.js';
import { inStep } from '../tracing.js';
import { compileOn } from './prepareSearch.js';

/** A search that can do without its vector keeps the rest of its time for its words. */
const SHARE_OF_TIME = 0.5;
const PASSING_FAILURES = ['EMBEDDER_FAILED', 'SHARD_FAILED', 'TIMEOUT'];

/** A quick look at a request that is not compiled yet. It may say yes in error. */
export function mayNeedEmbedding({ nearest, lql }: SearchRequest): boolean {
  return nearest?.text !== undefined || (typeof lql === 'string' && /nearest/i.test(lql));
}

/**
 * Puts the vector of `nearest.text` beside it. A blank text asks for nothing, as a blank `q` does. If the embedder
 * fails, a request with `allowPartial` becomes one for its words: those of `q` or `text`, or else the text itself.
 */
export async function embedQuery(
  reader: ShardReader,
  request: SearchRequest,
  limits: Limits,
  deadline: Deadline,
  compilation: Compilation = compileOn(reader, request, limits),
): Promise<{ request: SearchRequest; compilation: Compilation }> {
  const { nearest, ...rest } = compilation.compiled;
  const text = nearest?.text?.trim();
  if (nearest === undefined || text === undefined) return { request, compilation };
  if (text === '') return { request, compilation: { ...compilation, compiled: rest } };
  const { allowPartial } = request;
  const patience = allowPartial ? new Deadline(deadline.remainingMs * SHARE_OF_TIME, deadline.signal) : deadline;
  try {
    const embed = async (): Promise<number[] | undefined> => reader.embed?.(nearest.field, text, patience);
    const vector = await inStep('embed', reader.name, () => within(patience, embed()));
    return { request, compilation: { ...compilation, compiled: { ...rest, nearest: { ...nearest, vector } } } };
  } catch (error) {
    if (!allowPartial || !(error instanceof CallaError) || !PASSING_FAILURES.includes(error.code)) throw error;
    const byWords = (request.q ?? request.text) === undefined ? { ...request, q: text } : request;
    const { compiled, warnings, ...more } = byWords === request ? compilation : compileOn(reader, byWords, limits);
    const cause = error.code === 'TIMEOUT' ? 'The embedder did not answer in time.' : error.message;
    warnings.push(`Only the words were searched, and not their meaning. ${cause}`);
    return { request: byWords, compilation: { ...more, compiled: { ...compiled, nearest: undefined }, warnings } };
  }
}
