import { deepStrictEqual } from 'node:assert';
import { openIndex } from '#dist/gateway/library.js';
import { answerOf } from '../answers.js';
import { meanByTask } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { lqlOf, requestOf } from '../requestOf.js';
import { timeQueries } from '../timeQueries.js';

const MODES = {
  top: (task) => ({ ...requestOf(task), fields: [], count: false }),
  count: (task) => ({ ...requestOf(task), fields: [] }),
  fetch: (task) => ({ ...requestOf(task), count: false }),
  lql: (task) => ({ lql: lqlOf(task), fields: [], count: false }),
};

/** The answer with its total, once every timed mode has been seen to give the same hits and facets. */
async function answer(index, task, modes) {
  const counted = answerOf(await index.search(MODES.count(task)));
  for (const mode of modes) {
    const other = { ...answerOf(await index.search(MODES[mode](task))), total: counted.total };
    deepStrictEqual({ task, mode, ...other }, { task, mode, ...counted });
  }
  return counted;
}

/**
 * Our half of what `lucene/Searches.java` does. `suites` maps a name to `{tasks: file, modes}`; the result maps it
 * to `{answers, times}`, with the mean microseconds of each task in each mode.
 */
export async function timeSearches({ path, suites, timing }) {
  // Lucene searches on one thread, so no search of ours may spread over workers.
  process.env.CALLA_SEARCH_WORKERS = '0';
  const index = await openIndex(path, { readOnly: true });
  const results = {};
  const lists = [];
  for (const [name, { tasks: file, modes }] of Object.entries(suites)) {
    const tasks = readJsonLines(file);
    results[name] = { answers: [], times: {} };
    for (const task of tasks) results[name].answers.push(await answer(index, task, modes));
    lists.push(...modes.map((mode) => ({ name, mode, tasks, requests: tasks.map(MODES[mode]) })));
  }
  if (lists.length > 0) {
    const best = await timeQueries(
      (request) => index.search(request),
      lists.map(({ requests }) => requests),
      timing,
    );
    for (const [n, { name, mode, tasks }] of lists.entries()) results[name].times[mode] = meanByTask(tasks, best[n]);
  }
  await index.close();
  return results;
}
