import { runInRounds } from '../runInRounds.js';
import type { runSteps } from '../runSteps.js';
import { findNeighbours } from './findNeighbours.js';

/** Finds the neighbours, and then runs the steps of a search that names them. It takes over the reader. */
export const runNearest: typeof runSteps = async (reader, prepared, deadline, started, spread, keep) => {
  const { compiled, typed, allowPartial } = prepared;
  const { request, interpretation = { corrected: [], dropped: [] } } = await findNeighbours(reader, compiled, typed, {
    deadline,
    allowPartial,
  }).catch((error) => {
    reader.release();
    deadline.memory.end(true);
    throw error;
  });
  const result = await runInRounds(
    reader,
    { ...prepared, compiled: request },
    deadline,
    started,
    typed ? spread : undefined,
    keep,
  );
  return typed === undefined ? result : { ...result, interpretation };
};
