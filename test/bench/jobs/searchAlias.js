import { createAlias, openIndex, openSearchIndex } from '#dist/gateway/library.js';
import { answerOf } from '../answers.js';
import { median } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { requestOf } from '../requestOf.js';
import { timePass } from '../timeQueries.js';

const OPENERS = {
  local: ({ path }) => openIndex(path, { readOnly: true }),
  openSearch: openSearchIndex,
};

/** The answers of an alias to the tasks, and the median time that they took. */
export async function searchAlias({ members, tasks }) {
  const shards = await Promise.all(members.map(({ kind, ...options }) => OPENERS[kind](options)));
  const alias = createAlias(shards);
  const answers = [];
  const search = async (task) => answers.push(answerOf(await alias.search({ ...requestOf(task), fields: [] })));
  const times = await timePass(search, readJsonLines(tasks));
  for (const shard of shards) await shard.close();
  return { answers, medianMs: median(times) / 1000 };
}
