import { agreement, betterCount, versus } from './lucene.js';

async function* run(bench) {
  const tasks = await bench.webTasks();
  const ours = (await bench.searchOurs('tenfold', 1, { web: { tasks, modes: ['top', 'count'] } })).web;
  const theirs = (await bench.searchLucene('tenfold', 1, { web: { tasks, modes: ['top', 'count', 'thenCount'] } })).web;
  const [our, their] = [ours.times, theirs.times];
  yield versus('Web queries, top 10', our.top, their.top, 0.5);
  yield versus('Web queries, with an exact total', our.count, betterCount(their), 0.5);
  yield agreement('Answers as Lucene’s, web queries', tasks, ours, theirs);
}

export const web = { title: 'Short queries of rare words, beside Lucene', needs: ['dictionary', 'java'], run };
