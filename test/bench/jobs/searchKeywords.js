import { openIndex } from '#dist/gateway/library.js';
import { batchesOf } from '../corpus/jsonLines.js';
import { peakMb } from '../peakMb.js';
import { timeQueries } from '../timeQueries.js';

/** LQL, and the same condition as a test of a document. */
const QUERIES = new Map([
  ['*', () => true],
  ['_id=12345', ({ id }) => id === '12345'],
  ['user=user-a', ({ user }) => user === 'user-a'],
  ['trace=abc*', ({ trace }) => trace.startsWith('abc')],
  ['level=error and host=host-7', ({ level, host }) => level === 'error' && host === 'host-7'],
  ['level=fatal facet host', ({ level }) => level === 'fatal'],
  ['host=host-3 sort by user desc', ({ host }) => host === 'host-3'],
]);

/** Times searches of an index of keyword documents, in milliseconds, and checks their totals against its file. */
export async function searchKeywords({ path, file }) {
  const index = await openIndex(path, { readOnly: true });
  const queries = [...QUERIES.keys()];
  const totals = new Map();
  const search = async (lql) => totals.set(lql, (await index.search(lql)).total);
  const [best] = await timeQueries(search, [queries], { warmupSeconds: 0, rounds: 5 });
  const searchPeakMb = peakMb();
  await index.close();

  const scanned = new Map(queries.map((lql) => [lql, 0]));
  for await (const batch of batchesOf(file, 10_000)) {
    for (const [lql, test] of QUERIES) scanned.set(lql, scanned.get(lql) + batch.filter(test).length);
  }
  const wrong = queries.filter((lql) => totals.get(lql) !== scanned.get(lql));
  return {
    times: Object.fromEntries(queries.map((lql, i) => [lql, best[i] / 1000])),
    searchPeakMb,
    compared: queries.length,
    wrong: wrong.map((lql) => `${lql} gave ${totals.get(lql)}, not ${scanned.get(lql)}`),
  };
}
