import { Connection } from '../http/Connection.js';
import { timeQueries } from '../timeQueries.js';

/** Posts each of `bodies` to `url`, warmed up by itself. Gives the best `times` in milliseconds, and the `answers`. */
export async function timePosts({ url, bodies, timing }) {
  const connection = await Connection.open(url);
  const [times, answers] = [[], []];
  for (const body of bodies) {
    const request = Connection.post(url, body);
    const [[best]] = await timeQueries((bytes) => connection.send(bytes), [[request]], timing);
    times.push(best / 1000);
    answers.push(JSON.parse(await connection.send(request)));
  }
  connection.close();
  return { times, answers };
}
