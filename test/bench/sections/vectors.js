import { isDeepStrictEqual } from 'node:util';
import { mean } from '../averages.js';
import { runJob } from '../jobs/runJob.js';
import { check, figure, ratio, score } from '../report/rows.js';

const TOP = 10;
const RECALL = 0.97;
/** Both sides find more of the true ten when they are asked for more. */
const LADDER = [10, 15, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 640, 960, 1280, 1920];
const MB = 2 ** 20;

/** `below` bounds a rank that runs from 0 to 999. */
const FILTERS = [
  { name: 'unfiltered' },
  { name: '50% pass the filter', below: 500 },
  { name: '5% pass the filter', below: 50 },
  { name: '0.1% pass the filter', below: 1 },
];

const shareFound = (ids, right) => ids.filter((id) => right.includes(id)).length / Math.min(TOP, right.length);
const recallOf = ({ ids }, truth) => mean(ids.map((found, i) => shareFound(found, truth[i])));

/** For each filter: the recall when ten are asked for, and the time at the least `k` whose recall is high enough. */
async function measure(search, truths, timing) {
  const found = FILTERS.map(({ below }) => ({ below, recalls: [] }));
  for (const k of LADDER) {
    const short = found.filter(({ recalls }) => !(recalls.at(-1) >= RECALL));
    if (short.length === 0) break;
    const { results } = await search({ runs: short.map(({ below }) => ({ below, k })) });
    for (const [n, entry] of short.entries()) {
      entry.k = k;
      entry.recalls.push(recallOf(results[n], truths[found.indexOf(entry)]));
    }
  }
  const { results, peakMb } = await search({ runs: found.map(({ below, k }) => ({ below, k })), timing });
  const byFilter = found.map(({ k, recalls }, n) => ({
    recall: recalls[0],
    ms: results[n].micros / 1000,
    setting: `k ${k}, recall ${recalls.at(-1).toFixed(3)}`,
  }));
  return { byFilter, peakMb };
}

/** `goals` has those of the times, by the filter's bound, and that of memory. Returns what later checks need. */
async function* besideLucene(bench, corpus, label, goals) {
  const [ourIndex, theirIndex] = [await bench.ourIndex(corpus), await bench.luceneIndex(corpus)];
  const { file, queries, path } = ourIndex;
  const truths = await bench.runLucene('VectorTruth', { file, queries, bounds: FILTERS });
  const ours = await measure((job) => runJob('searchVectors', { ...job, path, queries }), truths, bench.timing);
  const searchTheirs = (job) => bench.runLucene('VectorSearches', { ...job, path: theirIndex.path, queries });
  const theirs = await measure(searchTheirs, truths, bench.timing);

  const rows = FILTERS.map((filter, n) => [filter, ours.byFilter[n], theirs.byFilter[n]]);
  for (const [{ name }, our, their] of rows) {
    yield score(`Recall@10, ${name}`, { ours: our.recall, theirs: their.recall, peer: 'Lucene', atLeast: RECALL });
  }
  for (const [{ name, below = 'unfiltered' }, our, their] of rows) {
    const times = { ours: our.ms, theirs: their.ms, unit: 'ms', atMost: goals[below] };
    const notes = [our.setting, their.setting];
    yield ratio(`Nearest 10 of ${label}, ${name}`, { ...times, peer: 'Lucene', notes });
  }
  const versus = (of) => ({ ours: of(ourIndex), theirs: of(theirIndex), peer: 'Lucene' });
  yield ratio(`Indexing ${label}`, { ...versus(({ seconds }) => seconds), unit: 's', atMost: 0.2 });
  yield ratio('Bytes on disk', { ...versus(({ bytes }) => bytes / MB), unit: 'MB' });
  yield figure('Peak memory while searching', ours.peakMb, 'MB', { atMost: goals.memory });
  return { queries, truths };
}

/** A check of each query under each filter. */
function checkEach(label, truths, holds) {
  const asked = truths.flatMap((lists, filter) => lists.map((_, query) => ({ filter, query })));
  const wrong = asked.filter(({ filter, query }) => !holds(filter, query));
  return check(label, {
    compared: asked.length,
    wrong: wrong.map(({ filter, query }) => `Query ${query}, ${FILTERS[filter].name}`),
  });
}

async function* run(bench) {
  const { queries, truths } = yield* besideLucene(bench, 'vectors', '126,000 vectors', { unfiltered: 1, 50: 0.5 });
  const answers = async (shards, exact) => {
    const { path } = await bench.ourIndex('vectors', shards);
    const runs = FILTERS.map(({ below }) => ({ below, k: TOP, exact }));
    return (await runJob('searchVectors', { path, queries, runs })).results;
  };
  const [exact, one, many] = [await answers(1, true), await answers(1), await answers(8)];
  yield checkEach('Exact neighbours as by a scan', truths, (n, i) => shareFound(exact[n].ids[i], truths[n][i]) === 1);
  yield checkEach('Neighbours and scores on 8 shards as on 1', truths, (n, i) =>
    ['ids', 'scores'].every((part) => isDeepStrictEqual(many[n][part][i], one[n][part][i])),
  );
}

export const vectors = { title: 'Vectors, beside Lucene’s HNSW', needs: ['java'], needsJudged: true, run };

export const million = {
  ...vectors,
  title: 'A million vectors',
  run: (bench) => besideLucene(bench, 'million', 'a million vectors', { unfiltered: 3, memory: 400 }),
};
