import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { answerOf, compareAnswers } from '../answers.js';
import { median, percentile } from '../averages.js';
import { callaServe } from '../calla.js';
import { drawKeystrokes } from '../corpus/drawKeystrokes.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { Meilisearch } from '../relevance/Meilisearch.js';
import { check, figure, ratio } from '../report/rows.js';

/** As many titles, and as many phrases. */
const TEXTS = 40;
/** A round has a thousand requests, and takes seconds. */
const MOST_ROUNDS = 2;
const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

/** Meilisearch searches every field that it is given, which are these. */
const requestOf = (q) => ({ q, searchFields: ['title', 'body'], limit: 10 });

const summaryOf = (result) => ({ ...answerOf(result), interpretation: result.interpretation });

async function timeOurs({ path }, texts, timing) {
  const { url, stop } = await callaServe(path);
  const job = { url: `${url}/indexes/${basename(path)}/search`, bodies: texts.map(requestOf), timing };
  return runJob('timeKeystrokes', job).finally(stop);
}

async function timeTheirs({ path }, texts, timing) {
  const server = await Meilisearch.start(path);
  const job = { url: server.searchUrl('documents'), bodies: texts.map((q) => ({ q, limit: 10 })), timing };
  return { peer: server.name, ...(await runJob('timeKeystrokes', job).finally(() => server.stop())) };
}

async function libraryAnswers({ path }, texts) {
  const { openIndex } = await import('../../../dist/gateway/library.js');
  const index = await openIndex(path, { readOnly: true });
  try {
    const answers = [];
    for (const q of texts) answers.push(summaryOf(await index.search(requestOf(q))));
    return answers;
  } finally {
    await index.close();
  }
}

async function* run(bench) {
  const [small, tenfold] = [await bench.ourIndex('small'), await bench.ourIndex('tenfold')];
  const texts = drawKeystrokes(readJsonLines(small.file), 1, Math.max(5, bench.scaled(TEXTS)));
  const timing = { ...bench.timing, rounds: Math.min(MOST_ROUNDS, bench.timing.rounds) };
  const theirs = await timeTheirs(await bench.meilisearchIndex('small'), texts, timing);
  const ours = await timeOurs(small, texts, timing);
  const versus = (label, of) =>
    ratio(label, { ours: of(ours.times), theirs: of(theirs.times), peer: theirs.peer, unit: 'µs', atMost: 0.1 });
  yield versus('A keystroke: the median', median);
  yield versus('A keystroke: the 99th percentile', (times) => percentile(times, 99));

  const letters = await timeOurs(tenfold, LETTERS, timing);
  yield figure('A single letter, tenfold corpus: the median', median(letters.times) / 1000, 'ms');
  yield figure('A single letter, tenfold corpus: the slowest', Math.max(...letters.times) / 1000, 'ms');

  const [served, library] = [ours.answers.map(summaryOf), await libraryAnswers(small, texts)];
  const exactly = { agree: (a, b) => isDeepStrictEqual(a, b) };
  yield check('HTTP answers exactly as the library', compareAnswers(texts, served, library, exactly));
}

export const typing = { title: 'Letter by letter over HTTP, small corpus', needs: ['dictionary', 'meilisearch'], run };
