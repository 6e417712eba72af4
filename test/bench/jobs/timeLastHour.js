import { isDeepStrictEqual } from 'node:util';
import { Catalog } from '#dist/gateway/catalog/Catalog.js';
import { completeConfig } from '#dist/gateway/config/loadConfig.js';
import { createAlias } from '#dist/gateway/library.js';
import { mean } from '../averages.js';
import { HOUR_MS, LOG_END, logWord } from '../corpus/logDocuments.js';
import { timeQueries } from '../timeQueries.js';

const since = (n) => `at>=${new Date(LOG_END - HOUR_MS - n * 1000).toISOString()}`;

const byScore = (n) => `${logWord(n + 1)} and ${since(n)}`;
const QUERIES = 20;

const CASES = {
  'The last hour, newest first': { lqlOf: (n) => `${since(n)} sort by at desc` },
  'The last hour, by the score of a word not asked before': { lqlOf: byScore, forgets: true },
  'The last hour, by the score of a word asked before': { lqlOf: byScore },
};

/** Times searches of the alias `logs`, as a gateway resolves it, and of its last day. Gives mean microseconds. */
export async function timeLastHour({ data, timing }) {
  process.env.CALLA_SEARCH_WORKERS = '0';
  const catalog = new Catalog(completeConfig({ data }));
  const days = catalog.members('logs').map(({ name }) => catalog.resolve(name));
  const lastDay = days.at(-1);
  let alias = catalog.resolve('logs');
  // An alias knows nothing of what stands behind a reader, and so asks every one.
  const readers = await Promise.all(days.map((day) => day.reader()));
  const everyDay = createAlias(readers, { name: 'logs' });

  const times = {};
  const answers = { compared: 0, wrong: [] };
  for (const [label, { lqlOf, forgets }] of Object.entries(CASES)) {
    const queries = Array.from({ length: QUERIES }, (_, n) => lqlOf(n));
    // Each pass begins with a search for another word, which is not counted. A new alias remembers no others.
    const begin = () => {
      if (forgets) alias = catalog.resolve('logs');
      return alias.search(lqlOf(QUERIES));
    };
    const lists = [
      [begin, ...queries.map((lql) => () => alias.search(lql))],
      queries.map((lql) => () => lastDay.search(lql)),
    ];
    const [ofAlias, ofDay] = await timeQueries((search) => search(), lists, timing);
    times[label] = { ours: mean(ofAlias.slice(1)), theirs: mean(ofDay) };
    for (const lql of queries) {
      const [found, whole, own] = await Promise.all([alias, everyDay, lastDay].map((target) => target.search(lql)));
      answers.compared++;
      if (found.total !== own.total || !isDeepStrictEqual(found, { ...whole, tookMs: found.tookMs }))
        answers.wrong.push(lql);
    }
  }
  for (const reader of readers) await reader.close();
  await catalog.close();
  return { times, answers };
}
