import { meanByTask } from '../averages.js';
import { timeQueries } from '../timeQueries.js';

/** Reopens a saved index in any of the libraries, and times searches that give a total and the top documents. */
export async function searchLibrary({ library, path, tasks, timing }) {
  const { open, search } = await import(`../libraries/${library}.js`);
  const start = performance.now();
  const index = await open(path);
  await search(
    index,
    tasks.find(({ task }) => task === 'TermLow'),
  );
  const reopenMs = performance.now() - start;

  const totals = new Map();
  const [best] = await timeQueries(async (task) => totals.set(task, await search(index, task)), [tasks], timing);
  globalThis.gc();
  const residentMb = process.memoryUsage.rss() / 2 ** 20;
  // Using the index once more keeps it from being collected before that reading.
  await search(index, tasks[0]);
  return { reopenMs, residentMb, times: meanByTask(tasks, best), totals: tasks.map((task) => totals.get(task)) };
}
