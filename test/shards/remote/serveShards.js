import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { CallaError } from '../../../grammar/CallaError.js';
import { ShardServer } from '../../../shards/remote/ShardServer.js';

/**
 * A shard server on loopback over the `shards` of a map, which may change. The bearer key is the owner of its pins.
 * It logs each call, and `intercept(call, response)` may take one over by returning true. With `tls`, the
 * options of a secure server, it speaks HTTPS.
 */
export async function serveShards(shards, options, tls) {
  const served = { server: new ShardServer(options), calls: [], errors: [], connections: 0, intercept: undefined };
  const resolve = (name) => {
    if (!shards.has(name)) throw new CallaError('NOT_FOUND', `There is no index "${name}".`);
    return shards.get(name);
  };
  const http = tls ? createSecureServer(tls) : createServer();
  http.on('request', async (incoming, outgoing) => {
    const hangUp = new AbortController();
    outgoing.on('close', () => outgoing.writableFinished || hangUp.abort());
    const body = await buffer(incoming);
    const call = JSON.parse(body);
    served.calls.push(call);
    if (await served.intercept?.(call, outgoing)) return;
    const owner = incoming.headers.authorization ?? '';
    const response = await served.handle(String(body), hangUp.signal, {
      owner,
      resolve,
      onError: (e) => served.errors.push(e),
    });
    outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(await response.text());
  });
  http.on('connection', () => served.connections++);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(served, {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${http.address().port}`,
    /** The server's reply, as a `Response`. A test may wrap it. */
    async handle(...call) {
      const { status, body } = await served.server.handle(...call);
      return new Response(body, { status });
    },
    /** The steps since it was last asked, less the pings. */
    takeSteps: () => served.calls.splice(0).flatMap(({ step }) => (step === 'ping' ? [] : [step])),
    async close() {
      served.server.close();
      if (!http.listening) return;
      http.close().closeAllConnections();
      await once(http, 'close');
    },
  });
}
