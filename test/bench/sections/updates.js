import { cpSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { compareAnswers, sameCounts } from '../answers.js';
import { median } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, figure, ratio, taskRatio } from '../report/rows.js';

const OPENINGS = 5;
const UPDATES_PER_SECOND = 1000;

async function medianOpening({ path }) {
  const times = [];
  for (let n = 0; n < OPENINGS; n++) times.push((await runJob('timeOpening', { path })).ms);
  return median(times);
}

async function* singlePuts(bench) {
  const { small: file } = await bench.files();
  const measure = (callers) =>
    runJob('putOneAtATime', { path: bench.scratch('puts'), file, callers, ms: bench.scaled(3000) });
  const [one, many] = [await measure(1), await measure(64)];
  yield figure('Durable puts of one document, 1 caller', one.putsPerSecond, 'a second');
  yield figure('Durable puts of one document, 64 callers', many.putsPerSecond, 'a second');
  yield figure('Puts in a commit, 64 callers', many.putsPerCommit, '', { atLeast: 16 });
}

async function* replacements(bench, tenfold) {
  const { tasks } = await bench.files();
  const path = bench.scratch('replaced');
  cpSync(tenfold.path, path, { recursive: true });
  const { timing } = bench;
  const stream = { path, file: tenfold.file, tasks, timing, perSecond: UPDATES_PER_SECOND, ms: bench.scaled(8000) };
  const { quiet, busy, achieved } = await runJob('searchDuringUpdates', stream);
  yield ratio('Median search during a stream of updates', {
    ours: busy,
    theirs: quiet,
    peer: 'Calla, quiet',
    unit: 'µs',
    atMost: 2,
  });
  yield figure('Documents replaced by that stream', achieved, 'a second');

  await runJob('replaceDocuments', { path, file: tenfold.file, step: 5 });
  const suites = { main: { tasks, modes: ['top'] } };
  const { main: fresh } = await bench.searchOurs('tenfold', 1, suites);
  const { main: replaced } = await runJob('timeSearches', { path, suites, timing });
  rmSync(path, { recursive: true });
  const times = { ours: replaced.times.top, theirs: fresh.times.top };
  yield taskRatio('Top 10 after 20% of the documents were replaced', { ...times, peer: 'Calla, fresh', atMost: 1.3 });
  yield check(
    'Totals, facets and scores exactly as the fresh index’s',
    compareAnswers(readJsonLines(tasks), replaced.answers, fresh.answers, { agree }),
  );
}

/** A replaced document counts as written anew, so ties fall differently. Nothing else may change. */
const agree = (a, b) => sameCounts(a, b) && isDeepStrictEqual(a.scores, b.scores);

async function* run(bench) {
  const [tenfold, small] = [await bench.ourIndex('tenfold'), await bench.ourIndex('small')];
  const openings = { ours: await medianOpening(tenfold), theirs: await medianOpening(small) };
  yield ratio('Opening the tenfold index and a first search', {
    ...openings,
    peer: 'Calla, small corpus',
    unit: 'ms',
    atMost: 3,
  });
  yield* singlePuts(bench);
  yield* replacements(bench, tenfold);
}

export const updates = { title: 'An index that changes', needs: ['dictionary'], run };
