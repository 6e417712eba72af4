import { compareAnswers, notFuzzy } from '../answers.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { check, figure, guard, ratio, taskRatio } from '../report/rows.js';

export const versus = (label, ours, theirs, atMost) => taskRatio(label, { ours, theirs, peer: 'Lucene', atMost });

export const agreement = (label, file, ours, theirs) =>
  check(label, compareAnswers(readJsonLines(file), ours.answers, theirs.answers, { only: notFuzzy }));

/** For each task, the faster of Lucene's two ways to an exact total. */
export const betterCount = ({ count, thenCount }) =>
  Object.fromEntries(Object.keys(count).map((task) => [task, Math.min(count[task], thenCount[task])]));

function worstTask(rows) {
  const tasks = rows.flatMap(({ label, tasks }) => tasks.map((times) => ({ ...times, label })));
  const { task, label, ours, theirs } = tasks.reduce((a, b) => (a.ours / a.theirs > b.ours / b.theirs ? a : b));
  return ratio(`The worst task: ${task} in “${label}”`, {
    ours,
    theirs,
    peer: 'Lucene',
    unit: 'µs',
    atMost: 1,
  });
}

async function* run(bench) {
  const { tasks, otherTasks, twoFieldTasks } = await bench.files();
  const suites = (...modes) => ({
    main: { tasks, modes: ['top', 'count', 'fetch', ...modes] },
    other: { tasks: otherTasks, modes: ['top'] },
    twoFields: { tasks: twoFieldTasks, modes: ['top'] },
  });
  const ours = await bench.searchOurs('tenfold', 1, suites('lql'));
  const theirs = await bench.searchLucene('tenfold', 1, suites('thenCount'));
  const [our, their] = [ours.main.times, theirs.main.times];
  const top = versus('Top 10, tenfold corpus', our.top, their.top, 0.4);
  const count = versus('Top 10 with an exact total', our.count, betterCount(their), 0.45);
  yield top;
  yield count;
  yield versus('Top 10 with the stored documents', our.fetch, their.fetch, 0.8);
  yield guard(versus('Top 10, tasks drawn with another seed', ours.other.times.top, theirs.other.times.top, 0.7));
  yield guard(versus('Top 10, LQL text in place of a tree', our.lql, their.top, 1));
  yield versus(
    'Top 10, words and phrases over title and body',
    ours.twoFields.times.top,
    theirs.twoFields.times.top,
    1,
  );

  const smallSuites = (...modes) => ({ main: { tasks, modes: ['top', 'count', ...modes] } });
  const oursSmall = await bench.searchOurs('small', 1, smallSuites());
  const theirsSmall = await bench.searchLucene('small', 1, smallSuites('thenCount'));
  const small = oursSmall.main.times.top;
  const topSmall = versus('Top 10, small corpus', small, theirsSmall.main.times.top, 1);
  const countSmall = versus(
    'Top 10 with an exact total, small corpus',
    oursSmall.main.times.count,
    betterCount(theirsSmall.main.times),
    1,
  );
  yield topSmall;
  yield countSmall;
  yield worstTask([top, count, topSmall, countSmall]);

  const growth = { peer: 'Calla, small corpus' };
  yield figure('Peak memory, searching the tenfold index', ours.peakMb, 'MB', { atMost: 300 });
  yield ratio('Growth of that memory', { ours: ours.peakMb, theirs: oursSmall.peakMb, unit: 'MB', ...growth });
  yield taskRatio('Growth of the time for the top 10', { ours: our.top, theirs: small, ...growth });

  yield agreement('Answers as Lucene’s, tenfold corpus', tasks, ours.main, theirs.main);
  yield agreement('Answers as Lucene’s, another seed', otherTasks, ours.other, theirs.other);
  yield agreement('Answers as Lucene’s, title and body', twoFieldTasks, ours.twoFields, theirs.twoFields);
  yield agreement('Answers as Lucene’s, small corpus', tasks, oursSmall.main, theirsSmall.main);
  const eightShards = { answers: await bench.answers('small', 8) };
  yield agreement('Answers as Lucene’s, small corpus on 8 shards', tasks, eightShards, theirsSmall.main);
}

export const lucene = { title: 'Searching, beside Lucene', needs: ['dictionary', 'java'], run };
