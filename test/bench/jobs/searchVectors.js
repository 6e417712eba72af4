import { openIndex } from '#dist/gateway/library.js';
import { mean } from '../averages.js';
import { timeQueries } from '../timeQueries.js';
import { readVectors } from '../vectors/vectorFiles.js';

/** Our half of what `lucene/VectorSearches.java` does. */
export async function searchVectors({ path, queries, runs, timing }) {
  // Lucene searches on one thread, so no search of ours may spread over workers.
  process.env.CALLA_SEARCH_WORKERS = '0';
  const index = await openIndex(path, { readOnly: true });
  const vectors = Array.from(readVectors(queries), (vector) => Array.from(vector));
  const lists = runs.map(({ below, k, exact }) =>
    vectors.map((vector) => ({
      nearest: { field: 'meaning', vector, k, exact },
      filter: below && { type: 'range', field: 'rank', lt: below },
      fields: [],
      count: false,
    })),
  );
  const results = [];
  for (const requests of lists) {
    const hits = [];
    for (const request of requests) hits.push((await index.search(request)).hits);
    results.push({
      ids: hits.map((list) => list.map(({ id }) => Number(id))),
      scores: hits.map((list) => list.map(({ score }) => score)),
    });
  }
  const best = timing ? await timeQueries((request) => index.search(request), lists, timing) : [];
  for (const [n, times] of best.entries()) results[n].micros = mean(times);
  await index.close();
  return { results };
}
