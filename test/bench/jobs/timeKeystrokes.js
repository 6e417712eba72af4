import { Connection } from '../http/Connection.js';
import { timeQueries } from '../timeQueries.js';

/** Posts `bodies` to `url` in turn. Gives the best `times` of each in microseconds, and the `answers`. */
export async function timeKeystrokes({ url, bodies, timing }) {
  const connection = await Connection.open(url);
  const requests = bodies.map((body) => Connection.post(url, body));
  const replies = new Map();
  const send = async (bytes) => replies.set(bytes, await connection.send(bytes));
  const [times] = await timeQueries(send, [requests], timing);
  connection.close();
  return { times, answers: requests.map((bytes) => JSON.parse(replies.get(bytes))) };
}
