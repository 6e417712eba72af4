import { isDeepStrictEqual } from 'node:util';
import { compareAnswers } from '../answers.js';
import { runJob } from '../jobs/runJob.js';
import { check, figure, ratio } from '../report/rows.js';

async function* run(bench) {
  const { path } = await bench.ourIndex('tenfold');
  const job = { path, tasks: (await bench.files()).tasks, timing: bench.timing };
  const cached = await runJob('timeFilters', job, { CALLA_FILTER_CACHE_MB: undefined });
  const plain = await runJob('timeFilters', job, { CALLA_FILTER_CACHE_MB: '0' });
  for (const [label, ours] of Object.entries(cached.times)) {
    yield ratio(label, { ours, theirs: plain.times[label], peer: 'Calla, cache off', unit: 'µs' });
  }
  yield figure('Held by the cache', cached.cachedMb, 'MB');
  const exactly = { agree: (a, b) => isDeepStrictEqual(a, b) };
  yield check(
    'Answers exactly as without the cache',
    compareAnswers(cached.asked, cached.answers, plain.answers, exactly),
  );
}

export const filters = { title: 'A word under a repeated filter, tenfold corpus', needs: ['dictionary'], run };
