import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { SharedReader } from '../SharedReader.js';
import { inStep } from '../tracing.js';
import { interpret } from './interpret.js';
import { runNearest } from './nearest/runNearest.js';
import type { PreparedSearch } from './prepareSearch.js';
import { runInRounds } from './runInRounds.js';
import type { runSteps } from './runSteps.js';
import { withLikeness } from './withLikeness.js';

/** Runs the steps of a search, and with `q` again if its words must be read another way. It takes over the reader. */
export const runPrepared: typeof runSteps = (reader, prepared, deadline, started, spread, keep) =>
  runnerOf(prepared)(reader, prepared, deadline, started, spread, keep);

function runnerOf({ like, compiled, typed }: PreparedSearch): typeof runSteps {
  if (like !== undefined) return runLike;
  if (compiled.nearest !== undefined) return runNearest;
  return typed === undefined ? runInRounds : runTyped;
}

const runLike: typeof runSteps = async (reader, prepared, deadline, ...rest) => {
  const spelt = await withLikeness(reader, prepared, deadline).catch((error) => {
    reader.release();
    deadline.memory.end(true);
    throw error;
  });
  return runPrepared(reader, spelt, deadline, ...rest);
};

const runTyped: typeof runSteps = async (reader, prepared, deadline, started, spread, keep) => {
  const { compiled, typed, allowPartial } = prepared;
  const shared = new SharedReader(reader);
  const answer = (request: CompiledRequest): ReturnType<typeof runSteps> => {
    deadline.memory.retain();
    return runInRounds(shared.lend(), { ...prepared, compiled: request }, deadline, started, spread, keep);
  };
  try {
    const unchanged = { interpretation: { corrected: [], dropped: [] } };
    if (!typed) return { ...(await answer(compiled)), ...unchanged };
    // Most names have matches as they are typed, so that is tried before anything is asked about them.
    // A pinned hit would say nothing of that.
    const asTyped = typed.query.least === undefined && prepared.pin === undefined ? await answer(compiled) : undefined;
    if (asTyped?.hits.length || asTyped?.total) return { ...asTyped, ...unchanged };
    const isUnmatched = asTyped?.total === 0 && compiled.selections.length === 0 && asTyped.shards.failed === 0;
    const { request, interpretation } = await inStep('interpret', reader.name, () =>
      interpret(reader, compiled, typed, { deadline, allowPartial, spread }, isUnmatched),
    );
    const result = asTyped !== undefined && request === compiled ? asTyped : await answer(request);
    return { ...result, interpretation, tookMs: performance.now() - started };
  } finally {
    shared.release();
    deadline.memory.end();
  }
};
