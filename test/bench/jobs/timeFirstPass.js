import { openIndex } from '#dist/gateway/library.js';
import { answerOf } from '../answers.js';
import { meanByTask } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { requestOf } from '../requestOf.js';
import { timePass, timeQueries } from '../timeQueries.js';

/** Each task's mean microseconds in the `first` pass of a process and when `warm`, with that first pass's `answers`. */
export async function timeFirstPass({ path, tasks: file, timing }) {
  process.env.CALLA_SEARCH_WORKERS = '0';
  const tasks = readJsonLines(file);
  const requests = tasks.map((task) => ({ ...requestOf(task), fields: [], count: false }));
  const index = await openIndex(path, { readOnly: true });
  const results = [];
  const first = await timePass(async (request) => results.push(await index.search(request)), requests);
  const [warm] = await timeQueries((request) => index.search(request), [requests], timing);
  await index.close();
  return { first: meanByTask(tasks, first), warm: meanByTask(tasks, warm), answers: results.map(answerOf) };
}
