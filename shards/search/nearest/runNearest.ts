import { runInRounds } from '../runInRounds.js';
import type { runSteps } from '../runSteps.js';
import { findNeighbours } from './findNeighbours.js';

/** Finds the neighbours, and then runs the steps of a search that names them. It takes over the reader. */
export const runNearest: typeof runSteps = async (reader, prepared, deadline, started, spread, keep) => {
  const { compiled, typed, allowPartial } = prepared;
  const {
    request,
    failures,
    interpretation = { corrected: [], dropped: [] },
  } = await findNeighbours(reader, compiled, typed, {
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
  const { shards } = result;
  for (const { shard, shardCount, message } of failures) {
    if (shards.errors.some((error) => error.shard === shard)) continue;
    shards.errors.push({ shard, message });
    shards.failed += shardCount;
    shards.successful -= shardCount;
  }
  return typed === undefined ? result : { ...result, interpretation };
};
