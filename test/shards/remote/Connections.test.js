import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { errorOf, indexOf } from '../indexes.js';
import { serveShards } from './serveShards.js';

/** A new private key and a certificate that it has signed for `address`, as one PEM text. */
function selfSigned(address) {
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout -';
  const command = `req -x509 ${key} -days 1 -subj /CN=calla -addext subjectAltName=IP:${address}`;
  return execFileSync('openssl', command.split(' '), { encoding: 'utf8', stdio: 'pipe' });
}

async function serve(pem) {
  const shards = new Map([['far', await indexOf([{ title: 'sea' }])]]);
  const served = await serveShards(shards, undefined, pem && { key: pem, cert: pem });
  onTestFinished(() => served.close());
  return served;
}

function memberAt(url, options) {
  const far = remoteShard({ name: 'far', urls: [url], ...options });
  onTestFinished(() => far.close());
  return far;
}

test('a gateway that `ca` vouches for is searched over one TLS connection', async () => {
  const ca = selfSigned('127.0.0.1');
  const gateway = await serve(ca);
  const far = memberAt(gateway.url, { ca });
  for (const word of ['sea', 'sea or wolf']) expect(await far.count(word)).toBe(1);
  expect(gateway.connections).toBe(1);
});

test.each([
  ['nobody vouches for', '127.0.0.1', () => undefined, /self.signed/],
  ['is of another address', '127.0.0.2', (pem) => pem, /its certificate is for another host/],
])('a certificate that %s is refused before a call is sent', async (_, address, caOf, cause) => {
  const pem = selfSigned(address);
  const gateway = await serve(pem);
  const error = await errorOf(memberAt(gateway.url, { ca: caOf(pem) }).search('sea'));
  expect(error).toMatchObject({ code: 'SHARD_FAILED', message: expect.stringMatching(cause) });
  expect(gateway.calls).toEqual([]);
});

test('a call that is given up during the handshake leaves no socket open', async () => {
  const sockets = [];
  const silent = createServer((socket) => sockets.push(socket.resume()));
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => silent.close());
  const cancelling = new AbortController();
  silent.on('connection', () => cancelling.abort());
  const far = memberAt(`https://127.0.0.1:${silent.address().port}`);
  expect(await errorOf(far.search({ signal: cancelling.signal }))).toMatchObject({ code: 'CANCELLED' });
  await vi.waitFor(() => expect(sockets[0].destroyed).toBe(true), 3000);
});

test('connections that have closed give a broken call no further tries', async () => {
  const gateway = await serve();
  const far = memberAt(gateway.url);
  gateway.intercept = (_, response) => void response.setHeader('connection', 'close');
  await Promise.all(Array.from({ length: 8 }, () => far.count()));
  await vi.waitFor(() => expect(gateway.server.pinCount).toBe(0), 3000);
  gateway.takeSteps();
  gateway.intercept = (_, response) => Boolean(response.destroy());
  expect(await errorOf(far.count())).toMatchObject({ code: 'SHARD_FAILED' });
  expect(gateway.takeSteps().length).toBeLessThanOrEqual(2);
});
