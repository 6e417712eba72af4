import { createAlias, remoteShard } from '#dist/gateway/library.js';
import { answerOf } from '../answers.js';
import { median } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { Connection } from '../http/Connection.js';
import { requestOf } from '../requestOf.js';
import { timePass } from '../timeQueries.js';

/** Connected, but not yet asked for any words. */
async function connectAlias(members) {
  const alias = createAlias(members.map((options) => remoteShard(options)));
  await alias.search({ sort: ['rank'], limit: 1 });
  return alias;
}

/** The places of the requests whose query no earlier one has. */
function firstOfEachQuery(requests) {
  const queries = requests.map(({ query }) => JSON.stringify(query));
  return queries.flatMap((query, i) => (queries.indexOf(query) === i ? [i] : []));
}

/**
 * Each round puts the tasks to the gateway at `url`, then to a new alias of `members`, and then to that alias again.
 * For each of the three it gives the `answers`, and the `latency`: the median of each query's best, in microseconds.
 */
export async function timeGateways({ url, members, tasks, warmupRounds, rounds }) {
  const requests = readJsonLines(tasks).map(requestOf);
  const posts = requests.map((request) => Connection.post(url, request));
  const places = [...requests.keys()];
  const [plain, first, again] = Array.from({ length: 3 }, () => ({ best: [], results: [] }));

  for (let round = -warmupRounds; round < rounds; round++) {
    const pass = async (side, ask) => {
      const times = await timePass(async (i) => (side.results[i] = await ask(i)), places);
      if (round >= 0) side.best = times.map((time, i) => Math.min(time, side.best[i] ?? time));
    };
    const connection = await Connection.open(url);
    await pass(plain, (i) => connection.send(posts[i]));
    connection.close();
    const alias = await connectAlias(members);
    for (const side of [first, again]) await pass(side, (i) => alias.search(requests[i]));
    for (const member of alias.members) await member.close();
  }

  plain.results = plain.results.map((body) => JSON.parse(body));
  const timed = firstOfEachQuery(requests);
  const summary = ({ best, results }) => ({
    latency: median(timed.map((i) => best[i])),
    answers: results.map((result) => ({ ...answerOf(result), documents: result.hits.map(({ fields }) => fields) })),
  });
  return { plain: summary(plain), first: summary(first), again: summary(again) };
}
