import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { compareAnswers, notFuzzy } from '../answers.js';
import { callaServe } from '../calla.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, figure, taskRatio } from '../report/rows.js';

/** Searches an alias of the small corpus's two halves, each behind a gateway of its own. */
async function searchTwoGateways(bench, tasks) {
  const halves = [await bench.ourIndex('firstHalf'), await bench.ourIndex('secondHalf')];
  const gateways = [];
  try {
    for (const { path } of halves) gateways.push({ name: basename(path), ...(await callaServe(path)) });
    const members = gateways.map(({ name, url }) => ({ kind: 'remote', name, urls: [url] }));
    return await runJob('searchAlias', { members, tasks });
  } finally {
    for (const gateway of gateways) await gateway.stop();
  }
}

async function* run(bench) {
  const files = await bench.files();
  const tasks = readJsonLines(files.tasks);
  const suites = { main: { tasks: files.tasks, modes: ['top'] } };
  const { main: ours, peakMb } = await bench.searchOurs('tenfold', 100, suites);
  const { main: theirs } = await bench.searchLucene('tenfold', 100, suites);
  const times = { ours: ours.times.top, theirs: theirs.times.top };
  yield taskRatio('Top 10, tenfold corpus on 100 shards', { ...times, peer: 'Lucene', atMost: 1 });
  yield figure('Peak memory, searching 100 shards', peakMb, 'MB');
  yield check(
    '100 shards answer as Lucene’s 100 indexes',
    compareAnswers(tasks, ours.answers, theirs.answers, { only: notFuzzy }),
  );

  const exactly = { agree: (a, b) => isDeepStrictEqual(a, b) };
  yield check(
    '100 shards answer exactly as one',
    compareAnswers(tasks, ours.answers, await bench.answers('tenfold'), exactly),
  );

  const remote = await searchTwoGateways(bench, files.tasks);
  yield figure('Median search over two remote gateways, small corpus', remote.medianMs, 'ms');
  yield check(
    'Two gateways answer exactly as one index',
    compareAnswers(tasks, remote.answers, await bench.answers('small'), exactly),
  );
}

export const shards = { title: 'Many shards', needs: ['dictionary', 'java'], run };
