import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { SharedReader } from '../SharedReader.js';
import { interpret } from './interpret.js';
import { runSteps } from './runSteps.js';

/** Runs the steps of a search, and with `q` again if its words must be read another way. It takes over the reader. */
export const runPrepared: typeof runSteps = (reader, prepared, deadline, started, spread, keep) =>
  (prepared.typed === undefined ? runSteps : runTyped)(reader, prepared, deadline, started, spread, keep);

const runTyped: typeof runSteps = async (reader, prepared, deadline, started, spread, keep) => {
  const { compiled, typed, allowPartial } = prepared;
  const shared = new SharedReader(reader);
  const answer = (request: CompiledRequest): ReturnType<typeof runSteps> => {
    deadline.memory.retain();
    return runSteps(shared.lend(), { ...prepared, compiled: request }, deadline, started, spread, keep);
  };
  try {
    const unchanged = { interpretation: { corrected: [], dropped: [] } };
    if (!typed) return { ...(await answer(compiled)), ...unchanged };
    // Most names have matches as they are typed, so that is tried before anything is asked about them.
    const asTyped = typed.query.least === undefined ? await answer(compiled) : undefined;
    if (asTyped?.hits.length || asTyped?.total) return { ...asTyped, ...unchanged };
    const { request, interpretation } = await interpret(reader, compiled, typed, { deadline, allowPartial, spread });
    const result = asTyped !== undefined && request === compiled ? asTyped : await answer(request);
    return { ...result, interpretation, tookMs: performance.now() - started };
  } finally {
    shared.release();
    deadline.memory.end();
  }
};
