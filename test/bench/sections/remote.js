import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { compareAnswers } from '../answers.js';
import { callaServe } from '../calla.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

const WARMUP_ROUNDS = 12;

/** Serves the small corpus and each of its halves from a gateway of its own. */
async function timeBothWays(bench, tasks) {
  const gateways = [];
  try {
    for (const corpus of ['small', 'firstHalf', 'secondHalf']) {
      const { path } = await bench.ourIndex(corpus);
      gateways.push({ name: basename(path), ...(await callaServe(path)) });
    }
    const [whole, ...halves] = gateways;
    return await runJob('timeGateways', {
      url: `${whole.url}/indexes/${whole.name}/search`,
      members: halves.map(({ name, url }) => ({ name, urls: [url] })),
      tasks,
      warmupRounds: bench.scaled(WARMUP_ROUNDS),
      rounds: bench.timing.rounds,
    });
  } finally {
    for (const gateway of gateways) await gateway.stop();
  }
}

async function* run(bench) {
  const files = await bench.files();
  const { plain, first, again } = await timeBothWays(bench, files.tasks);
  const beside = { theirs: plain.latency, peer: 'plain HTTP to one', unit: 'µs', atMost: 3 };
  yield ratio('Median search over two remote gateways, words not asked before', { ours: first.latency, ...beside });
  yield ratio('Median search over two remote gateways, words asked before', { ours: again.latency, ...beside });

  const tasks = readJsonLines(files.tasks);
  const exactly = ({ answers }) =>
    compareAnswers(tasks, answers, plain.answers, { agree: (a, b) => isDeepStrictEqual(a, b) });
  yield check('Two gateways answer exactly as one', exactly(first));
  yield check('Two gateways answer exactly as one when asked again', exactly(again));
}

export const remote = { title: 'Remote members, small corpus', needs: ['dictionary'], run };
