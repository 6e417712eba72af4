import { median } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { Connection } from '../http/Connection.js';
import { PROTOCOLS } from '../http/protocols.js';
import { timeQueries } from '../timeQueries.js';

const CONNECTIONS = 8;

/** Sends `count` of the requests, in turn, on all the connections. Gives the mean microseconds between replies. */
async function flood(connections, requests, count) {
  const start = performance.now();
  let sent = 0;
  const keepSending = async (connection) => {
    while (sent < count) await connection.send(requests[sent++ % requests.length]);
  };
  await Promise.all(connections.map(keepSending));
  return ((performance.now() - start) * 1000) / count;
}

/**
 * Sends the tasks to a server, after `warmup` requests. Gives its `answers`, the `latency` on one connection (the
 * median of each query's best), and the `pace` of the best of `floods` rounds on eight, both in microseconds.
 */
export async function timeRequests({ url, protocol, index, tasks, warmup, rounds, floods }) {
  const { request, answer } = PROTOCOLS[protocol];
  const requests = readJsonLines(tasks)
    .map((task) => request(index, task))
    .map(([path, body]) => Connection.post(url + path, body));
  const connections = await Promise.all(Array.from({ length: CONNECTIONS }, () => Connection.open(url)));
  await flood(connections, requests, warmup);
  const paces = [];
  for (let round = 0; round < floods; round++) paces.push(await flood(connections, requests, requests.length * 4));
  for (const connection of connections.splice(1)) connection.close();

  const [connection] = connections;
  const bodies = new Map();
  const send = async (bytes) => bodies.set(bytes, await connection.send(bytes));
  const [best] = await timeQueries(send, [requests], { warmupSeconds: 0, rounds });
  connection.close();
  const answers = requests.map((bytes) => answer(JSON.parse(bodies.get(bytes))));
  return { answers, latency: median(best), pace: Math.min(...paces) };
}
