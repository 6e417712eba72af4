import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { callaServe } from '../calla.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

const MAPPINGS = {
  properties: {
    at: { type: 'date' },
    route: { type: 'keyword' },
    status: { type: 'long' },
    user: { type: 'keyword' },
    took: { type: 'long' },
  },
};

const byRoute = { terms: { field: 'route', size: 100, order: { _key: 'asc' } } };
const counted = ({ key, doc_count }) => [key, doc_count];

/** Each in LQL and as OpenSearch's own aggregation `a`, with the first cells of the rows that a bucket of that makes. */
const QUESTIONS = {
  'A count by one field': { lql: 'stats count() by route', a: byRoute, rowsOf: (bucket) => [counted(bucket)] },
  'The same, of a tenth of the events': {
    lql: 'status>200 stats count() by route',
    query: { range: { status: { gt: 200 } } },
    a: byRoute,
    rowsOf: (bucket) => [counted(bucket)],
  },
  'A p95 by route and minute': {
    lql: 'stats count(), p95(took) by route, bin(at, 1m)',
    a: {
      ...byRoute,
      aggs: {
        minutes: {
          date_histogram: { field: 'at', fixed_interval: '1m', min_doc_count: 1 },
          aggs: { p95: { percentiles: { field: 'took', percents: [95] } } },
        },
      },
    },
    rowsOf: ({ key, minutes }) => minutes.buckets.map((minute) => [key, minute.key_as_string, minute.doc_count]),
  },
  'The top ten of 50,000 users by a sum': {
    lql: 'stats sum(took) by user sort by sum_took desc limit 10',
    a: { terms: { field: 'user', size: 10, order: { sum: 'desc' } }, aggs: { sum: { sum: { field: 'took' } } } },
    rowsOf: ({ key, sum }) => [[key, sum.value]],
  },
  'The top ten of 40 routes by a mean': {
    lql: 'stats avg(took) by route sort by avg_took desc limit 10',
    a: { terms: { field: 'route', size: 10, order: { avg: 'desc' } }, aggs: { avg: { avg: { field: 'took' } } } },
    rowsOf: ({ key, avg }) => [[key, avg.value]],
  },
};

function compareRows(ours, theirs) {
  const wrong = theirs.filter((row, i) => !isDeepStrictEqual(ours[i]?.slice(0, row.length), row)).map(String);
  if (ours.length !== theirs.length) wrong.push(`${ours.length} rows for ${theirs.length}`);
  return { compared: theirs.length, wrong };
}

/** OpenSearch only estimates a percentile, so ours are held to the events themselves. */
function comparePercentiles(rows, file) {
  const groups = new Map(rows.map(([route, minute]) => [route + minute.slice(0, 16), []]));
  for (const { route, at, took } of readJsonLines(file)) groups.get(route + at.slice(0, 16))?.push(took);
  const isRight = ([route, minute, , p95]) => {
    const sorted = groups.get(route + minute.slice(0, 16)).sort((a, b) => a - b);
    const rank = 0.95 * (sorted.length - 1);
    const [low, high] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
    return Math.abs(p95 - (low + (high - low) * (rank % 1))) < 1e-6;
  };
  return { compared: rows.length, wrong: rows.filter((row) => !isRight(row)).map(String) };
}

async function timeOurs(path, timing) {
  const { url, stop } = await callaServe(path);
  const bodies = Object.values(QUESTIONS).map(({ lql }) => ({ lql, count: false }));
  try {
    return await runJob('timePosts', { url: `${url}/indexes/${basename(path)}/search`, bodies, timing });
  } finally {
    await stop();
  }
}

async function timeTheirs({ url }, file, timing) {
  await runJob('loadOpenSearch', { url, index: 'events', file, shards: 1, mappings: MAPPINGS });
  const bodies = Object.values(QUESTIONS).map(({ query, a }) => ({
    size: 0,
    track_total_hits: false,
    query,
    aggs: { a },
  }));
  return runJob('timePosts', { url: `${url}/events/_search?request_cache=false`, bodies, timing });
}

async function* run(bench) {
  const { path, file } = await bench.ourIndex('events');
  const timing = { ...bench.timing, rounds: 3 * bench.timing.rounds };
  const ours = await timeOurs(path, timing);
  const theirs = await timeTheirs(await bench.openSearch(), file, timing);
  for (const [i, [label, { lql, rowsOf }]] of Object.entries(QUESTIONS).entries()) {
    const { rows } = ours.answers[i].table;
    yield ratio(label, { ours: ours.times[i], theirs: theirs.times[i], peer: 'OpenSearch', unit: 'ms', atMost: 0.5 });
    yield check(
      'Its rows as OpenSearch’s',
      compareRows(rows, theirs.answers[i].aggregations.a.buckets.flatMap(rowsOf)),
    );
    if (lql.includes('p95'))
      yield check('Its percentiles as those of the sorted events', comparePercentiles(rows, file));
  }
}

export const stats = { title: 'Figures by group over HTTP, beside OpenSearch, a million events', needs: ['java'], run };
