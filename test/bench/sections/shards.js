import { isDeepStrictEqual } from 'node:util';
import { compareAnswers, notFuzzy } from '../answers.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { check, figure, taskRatio } from '../report/rows.js';

async function* run(bench) {
  const files = await bench.files();
  const tasks = readJsonLines(files.tasks);
  const suites = { main: { tasks: files.tasks, modes: ['top'] } };
  const { main: ours, peakMb } = await bench.searchOurs('tenfold', 100, suites);
  const { main: theirs } = await bench.searchLucene('tenfold', 100, suites);
  const times = { ours: ours.times.top, theirs: theirs.times.top };
  yield taskRatio('Top 10, tenfold corpus on 100 shards', { ...times, peer: 'Lucene', atMost: 0.4 });
  yield figure('Peak memory, searching 100 shards', peakMb, 'MB', { atMost: 300 });
  yield check(
    '100 shards answer as Lucene’s 100 indexes',
    compareAnswers(tasks, ours.answers, theirs.answers, { only: notFuzzy }),
  );

  const exactly = { agree: (a, b) => isDeepStrictEqual(a, b) };
  yield check(
    '100 shards answer exactly as one',
    compareAnswers(tasks, ours.answers, await bench.answers('tenfold'), exactly),
  );
}

export const shards = { title: 'Many shards', needs: ['dictionary', 'java'], run };
