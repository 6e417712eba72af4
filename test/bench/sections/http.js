import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { compareAnswers, notFuzzy, sameCounts } from '../answers.js';
import { callaServe } from '../calla.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

/** Requests. After 20,000, OpenSearch is still at half its speed. */
const WARMUP = { ours: 20_000, theirs: 80_000, manyShards: 1200 };

async function timeOurs(bench, common) {
  const [one, hundred] = [await bench.ourIndex('small'), await bench.ourIndex('small', 100)];
  const { url, stop } = await callaServe(one.path);
  const time = (protocol, { path }, warmup, floods) =>
    runJob('timeRequests', { ...common, url, protocol, index: basename(path), warmup: bench.scaled(warmup), floods });
  try {
    return {
      graphql: await time('graphql', one, WARMUP.ours, common.rounds),
      plain: await time('plain', one, WARMUP.ours / 2, common.rounds),
      hundred: await time('graphql', hundred, WARMUP.manyShards, 0),
    };
  } finally {
    await stop();
  }
}

async function timeTheirs(bench, common) {
  const [{ url }, { small: file }] = [await bench.openSearch(), await bench.files()];
  const time = async (shards, warmup, floods) => {
    const index = `small-${shards}`;
    await runJob('loadOpenSearch', { url, index, file, shards });
    return runJob('timeRequests', {
      ...common,
      url,
      protocol: 'openSearch',
      index,
      warmup: bench.scaled(warmup),
      floods,
    });
  };
  return { one: await time(1, WARMUP.theirs, common.rounds), hundred: await time(100, WARMUP.manyShards, 0) };
}

async function* run(bench) {
  const common = { tasks: (await bench.files()).tasks, rounds: Math.min(3, bench.timing.rounds) };
  const library = await bench.answers('small');
  const { graphql, plain, hundred } = await timeOurs(bench, common);
  const theirs = await timeTheirs(bench, common);
  const versus = (label, key, ours, peer, atMost) =>
    ratio(label, { ours: ours[key], theirs: peer[key], peer: 'OpenSearch', unit: 'µs', atMost });
  yield versus('Median latency through GraphQL, one connection', 'latency', graphql, theirs.one, 0.7);
  yield versus('Median latency through plain HTTP, one connection', 'latency', plain, theirs.one);
  yield versus('Time for a request through GraphQL, 8 connections', 'pace', graphql, theirs.one, 0.6);
  yield versus('Time for a request through plain HTTP, 8 connections', 'pace', plain, theirs.one, 0.5);
  yield versus('Median latency through GraphQL, 100 shards', 'latency', hundred, theirs.hundred, 0.3);

  const tasks = readJsonLines(common.tasks);
  const exactly = ({ answers }) =>
    compareAnswers(tasks, answers, library, { agree: (a, b) => isDeepStrictEqual(a, b) });
  yield check('GraphQL answers exactly as the library', exactly(graphql));
  yield check('Plain HTTP answers exactly as the library', exactly(plain));
  yield check('GraphQL on 100 shards answers exactly as the library', exactly(hundred));
  yield check('Answers as OpenSearch’s', compareAnswers(tasks, library, theirs.one.answers, { only: notFuzzy }));
  const counts = { only: notFuzzy, agree: sameCounts };
  yield check(
    'Totals and facets as OpenSearch’s on 100 shards',
    compareAnswers(tasks, library, theirs.hundred.answers, counts),
  );
}

export const http = { title: 'Over HTTP, beside OpenSearch, small corpus', needs: ['dictionary', 'java'], run };
