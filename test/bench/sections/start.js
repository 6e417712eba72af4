import { execFileSync } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { compareAnswers } from '../answers.js';
import { median } from '../averages.js';
import { command } from '../calla.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio, taskRatio } from '../report/rows.js';
import { lqlOf } from '../requestOf.js';

const SEARCH_ONCE = fileURLToPath(new URL('../jobs/searchOnce.js', import.meta.url));

/** Node's own settings are left out: with `NODE_EXTRA_CA_CERTS`, say, `node -e 0` takes twice as long or more. */
const env = () => Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));

/** Runs the programs in turn, `rounds` times. Gives for each the median `ms` and all its `outputs`. */
function timeProcesses(programs, rounds) {
  const runs = programs.map(() => ({ times: [], outputs: [] }));
  const options = { env: env(), encoding: 'utf8', stdio: 'pipe' };
  for (let round = 0; round < rounds; round++) {
    for (const [n, args] of programs.entries()) {
      const start = performance.now();
      runs[n].outputs.push(execFileSync(process.execPath, args, options));
      runs[n].times.push(performance.now() - start);
    }
  }
  return runs.map(({ times, outputs }) => ({ ms: median(times), outputs }));
}

/** Both programs begin the line of a hit with its id. */
const idsIn = (output) => output.match(/^\d\S*/gm);

const sameHits = (ours, theirs) =>
  isDeepStrictEqual([ours.ids, ours.scores, ours.facets], [theirs.ids, theirs.scores, theirs.facets]);

async function* run(bench) {
  const [{ path }, files] = [await bench.ourIndex('tenfold'), await bench.files()];
  const [tasks, expected] = [readJsonLines(files.tasks), await bench.answers('tenfold')];

  const lql = lqlOf(tasks[0]);
  const [node, library, commandLine] = timeProcesses(
    [
      ['-e', '0'],
      [SEARCH_ONCE, path, lql],
      [command(), 'search', basename(path), lql, '--data', dirname(path)],
    ],
    5 * bench.timing.rounds,
  );
  const beside = { theirs: node.ms, peer: 'node -e 0', unit: 'ms' };
  yield ratio('Importing the library, opening and one search', { ours: library.ms, atMost: 3, ...beside });
  yield ratio('calla search', { ours: commandLine.ms, atMost: 3.5, ...beside });
  const outputs = [...library.outputs, ...commandLine.outputs];
  const wrong = outputs.filter((output) => !isDeepStrictEqual(idsIn(output), expected[0].ids));
  yield check('Hits of those processes as a lasting one’s', { compared: outputs.length, wrong });

  const { first, warm, answers } = await runJob('timeFirstPass', { path, tasks: files.tasks, timing: bench.timing });
  yield taskRatio('Top 10, the first pass of a process', { ours: first, theirs: warm, peer: 'Calla, warm', atMost: 2 });
  yield check(
    'Hits of that pass as a lasting process’s',
    compareAnswers(tasks, answers, expected, { agree: sameHits }),
  );
}

export const start = { title: 'A process that has just started, tenfold corpus', needs: ['dictionary'], run };
