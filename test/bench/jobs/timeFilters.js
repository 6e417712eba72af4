import { filterCache } from '#dist/engine/search/cache/FilterCache.js';
import { openIndex } from '#dist/gateway/library.js';
import { seeded } from '../../support/seed.js';
import { answerOf } from '../answers.js';
import { mean } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { timePass, timeQueries } from '../timeQueries.js';

const rankBetween = (gte, lt) => ({ type: 'range', field: 'rank', gte, lt });

/** What each case lays over a query. Ids count from 0, and ranks are spread evenly below a million. */
function casesFor(documentCount) {
  const random = seeded(1);
  const ids = random.list(Math.min(5000, documentCount >> 2), () => String(random.below(documentCount)));
  return {
    'A list of ids': { filter: { type: 'ids', values: ids } },
    'A wildcard': { filter: { type: 'wildcard', field: 'title', value: '*ology' } },
    'A prefix': { filter: { type: 'prefix', field: 'title', value: 'co' } },
    'A phrase': { filter: { type: 'phrase', field: 'body', text: 'of a' } },
    'A range that passes 1%': { filter: rankBetween(0, 10_000) },
    'A range that passes 50%': { filter: rankBetween(0, 500_000) },
    'Two ranges ticked, with a facet': {
      select: { rank: [0, 500_000].map((from) => ({ from, to: from + 10_000 })) },
      aggregations: { kind: { type: 'terms', field: 'kind' } },
    },
  };
}

/** Times the one-word tasks under each filter, with a total, in mean microseconds. Answers are read once it is warm. */
export async function timeFilters({ path, tasks, timing }) {
  process.env.CALLA_SEARCH_WORKERS = '0';
  const index = await openIndex(path, { readOnly: true });
  const search = (request) => index.search(request);
  const plain = readJsonLines(tasks)
    .filter(({ op, terms }) => op === 'or' && terms.length === 1)
    .map(({ terms }) => ({ query: { type: 'match', text: terms[0] }, fields: [] }));
  const cases = Object.entries(casesFor(await index.count()));
  const lists = cases.map(([, narrowing]) => plain.map((request) => ({ ...request, ...narrowing })));
  const best = await timeQueries(search, lists, timing);
  const times = Object.fromEntries(cases.map(([name], n) => [name, mean(best[n])]));

  const fresh = [];
  for (let round = 0, from = 0; round < timing.rounds; round++) {
    const requests = plain.map((request) => ({ ...request, filter: rankBetween(++from, from + 10_000) }));
    fresh.push(mean(await timePass(search, requests)));
  }
  times['A range that never repeats'] = Math.min(...fresh);

  const answers = [];
  for (const request of lists.flat()) answers.push(answerOf(await search(request)));
  const asked = cases.flatMap(([name]) => plain.map(({ query }) => `${name}: ${query.text}`));
  const cachedMb = (filterCache?.bytesInUse ?? 0) / 2 ** 20;
  await index.close();
  return { times, asked, answers, cachedMb };
}
