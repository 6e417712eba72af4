import { hasTopHits } from '../../grammar/AskedAggregations.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import { PartDeadline } from '../deadlines.js';
import { SharedReader } from '../SharedReader.js';
import type { PreparedSearch } from './prepareSearch.js';
import { canDefer, Rounds } from './Rounds.js';
import { runSteps } from './runSteps.js';

/** `runSteps`, and then whatever further `Rounds` its aggregations need. It takes over the reader. */
export const runInRounds: typeof runSteps = (reader, prepared, deadline, started, spread, keep) => {
  const { aggregations, compiled } = prepared;
  const needsOne = aggregations === undefined || !(hasTopHits(aggregations) || canDefer(compiled.aggregations ?? {}));
  return (needsOne ? runSteps : runSeveral)(reader, prepared, deadline, started, spread, keep);
};

const runSeveral: typeof runSteps = async (reader, prepared, deadline, started, spread, keep) => {
  const shared = new SharedReader(reader);
  const run = async (search: PreparedSearch, isFirst: boolean): Promise<SearchResult> => {
    const part = new PartDeadline(deadline);
    const result = await runSteps(shared.lend(), search, part, started, spread, isFirst ? keep : undefined);
    deadline.memory.kept += part.memory.kept;
    return result;
  };
  let result: SearchResult | undefined;
  try {
    result = await new Rounds(reader, prepared, run).result();
    result.tookMs = performance.now() - started;
    return result;
  } finally {
    shared.release();
    deadline.memory.end(result === undefined);
  }
};
