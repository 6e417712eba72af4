import { rmSync } from 'node:fs';
import { compareAnswers } from '../answers.js';
import { geometricMean } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

const PEERS = { MiniSearch: 'miniSearch', Orama: 'orama' };
const QUERIES_PER_TASK = 8;

/** What all three answer alike: neither peer has phrases, and Orama cannot join whole words by "or". */
function wordTasks(file) {
  const tasks = readJsonLines(file).filter(({ task }) => /^(Term(High|Med|Low)|And)/.test(task));
  return tasks.filter(({ task }, i) => tasks[i - QUERIES_PER_TASK]?.task !== task);
}

async function* run(bench) {
  const files = await bench.files();
  const tasks = wordTasks(files.tasks);
  const timing = { warmupSeconds: bench.timing.warmupSeconds / 5, rounds: Math.min(2, bench.timing.rounds) };
  const search = async (library, path) => {
    const searched = await runJob('searchLibrary', { library, path, tasks, timing });
    return { ...searched, micros: geometricMean(Object.values(searched.times)) };
  };
  const { path, seconds } = await bench.ourIndex('small');
  const ours = { seconds, ...(await search('calla', path)) };

  const peers = [];
  for (const [name, library] of Object.entries(PEERS)) {
    const saved = bench.scratch(`${library}.json`);
    const built = await runJob('buildLibrary', { library, file: files.small, path: saved });
    const searched = await search(library, saved);
    rmSync(saved);
    peers.push({
      name,
      ...searched,
      seconds: built.seconds,
      residentMb: Math.min(built.residentMb, searched.residentMb),
    });
  }

  const versus = (label, key, unit) => {
    const better = peers.reduce((a, b) => (a[key] <= b[key] ? a : b));
    return ratio(label, { ours: ours[key], theirs: better[key], peer: better.name, unit, atMost: 0.25 });
  };
  yield versus('Indexing the small corpus', 'seconds', 's');
  yield versus('Words: top 10, total and documents', 'micros', 'µs');
  yield versus('Resident memory with the index open', 'residentMb', 'MB');
  yield versus('Reopening and a first search', 'reopenMs', 'ms');
  for (const { name, totals } of peers) {
    yield check(`Totals as ${name}’s`, compareAnswers(tasks, ours.totals, totals, { agree: (a, b) => a === b }));
  }
}

export const libraries = { title: 'Beside the better of MiniSearch and Orama', needs: ['dictionary'], run };
