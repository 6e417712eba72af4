import { once } from 'node:events';
import { createServer } from 'node:http';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { createGateway, createToken } from '../../../../gateway/library.js';
import { testFolder } from '../../../support/folders.js';
import { clientOf, startGateway } from '../../../support/gateway.js';

const keyOf = (name, terms) => ({ name, key: `${name}-key-0123456789`, role: 'search', indexes: ['*'], ...terms });
const ADMIN = keyOf('admin', { role: 'admin' });
const CHEAP = keyOf('cheap', { indexes: ['shop'], filter: 'price<50' });
const SINGLE = keyOf('single', { concurrency: 1 });
const HELD = keyOf('held', { trustedOnly: true });
const COUNT = '{ shop(lql: "id=a") { total } }';
const MATCHES = 'subscription { matches(index: "shop") { id } }';

let gateway;
let admin;
beforeAll(async () => {
  gateway = await startGateway({
    keys: [ADMIN, CHEAP, SINGLE, HELD],
    corsOrigins: ['https://shop.example'],
    trustedDocuments: { count: COUNT },
    limits: { bodyBytes: 200_000, bodyValues: 1000, aliases: 2, subscriptions: 8, documentBytes: 4000 },
    log: { level: 'debug' },
  });
  admin = gateway.as(ADMIN.key);
  await admin.create('shop', [{ id: 'a', price: 10, note: 'x'.repeat(3000) }]);
});
afterAll(() => gateway.close());

const addressOf = ({ url }, path = '/graphql') => url.replace('http', 'ws') + path;
const subscriptionsAre = (count, of = admin) =>
  expect.poll(() => of.metric('calla_subscriptions'), { timeout: 20_000 }).toBe(count);

/** graphql-ws's own client. */
function connect(key, options, to = gateway) {
  const connectionParams = key && { authorization: `Bearer ${key}` };
  const client = createClient({ url: addressOf(to), webSocketImpl: WebSocket, connectionParams, ...options });
  onTestFinished(() => client.dispose().catch(() => {}));
  const stream = (query, rest) => client.iterate({ query, ...rest });
  return { stream, ask: async (query, rest) => (await stream(query, rest).next()).value };
}

/** A socket that sends what it is told to. */
async function bare(key, options, to = gateway) {
  const socket = new WebSocket(addressOf(to), 'graphql-transport-ws', options);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const closed = once(socket, 'close').then(([code, reason]) => `${code} ${reason}`);
  const answerTo = async (text) => {
    socket.send(text);
    return String((await once(socket, 'message'))[0]);
  };
  if (key) await answerTo(JSON.stringify({ type: 'connection_init', payload: { authorization: key } }));
  return { socket, closed, answerTo };
}

const codeOf = (asking) => asking.catch(([error]) => error.extensions.code);

test('one socket carries queries, mutations and subscriptions, within the filter of its key', async () => {
  const visitor = connect(CHEAP.key);
  const matches = visitor.stream(MATCHES);
  await subscriptionsAre(1);
  const put = 'mutation { write(index: "shop", put: [{ id: "b", price: 90 }, { id: "c", price: 5 }]) { put } }';
  expect((await visitor.ask(put)).errors[0].extensions.code).toBe('FORBIDDEN');
  expect(await connect(ADMIN.key).ask(put)).toEqual({ data: { write: { put: 2 } } });
  expect((await matches.next()).value).toEqual({ data: { matches: { id: 'c' } } });
  expect(await visitor.ask('{ shop { total } }')).toEqual({ data: { shop: { total: 2 } } });
  expect(gateway.logs.at(-1)).toMatchObject({ route: 'socket', key: 'cheap', query: '{ shop { total } }' });
  await matches.return();
  await subscriptionsAre(0);
});

test.each([
  [undefined, 'Give "authorization" in connectionParams'],
  ['wrong-key-0123456789', 'not a key of this gateway'],
  [createToken(CHEAP, { expiresInSeconds: -1 }), 'has expired'],
])('a socket with the key %s is closed, and told why', async (key, reason) => {
  const refusal = await connect(key, { retryAttempts: 0 })
    .ask(COUNT)
    .catch((event) => event);
  expect([refusal.code, refusal.reason]).toEqual([4403, expect.stringContaining(reason)]);
});

test('the key may be a header of the upgrade, and nothing runs before it is checked', async () => {
  const { answerTo } = await bare(undefined, { headers: { authorization: `Bearer ${CHEAP.key}` } });
  expect(await answerTo('{"type":"connection_init"}')).toBe('{"type":"connection_ack"}');
  const { socket, closed } = await bare();
  socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: COUNT } }));
  expect(await closed).toBe('4401 Unauthorized');
});

test('when its token expires, a subscription says so and the socket closes', async () => {
  let onClosed;
  const closed = new Promise((resolve) => {
    onClosed = resolve;
  });
  const options = { lazy: false, retryAttempts: 0, onNonLazyError: onClosed };
  const matches = connect(createToken(CHEAP, { expiresInSeconds: 1 }), options).stream(MATCHES);
  expect((await matches.next()).value.errors[0].extensions).toEqual({ code: 'UNAUTHENTICATED' });
  expect((await closed).code).toBe(4403);
});

test.each([
  [{ origin: 'https://elsewhere.example' }, 'Unexpected server response: 403'],
  [{ headers: { host: 'rebound.example' } }, 'Unexpected server response: 403'],
  [{ origin: 'https://shop.example' }, 'open'],
])('an upgrade with %j: %s', async (options, expected) => {
  expect(
    await bare(undefined, options).then(
      () => 'open',
      ({ message }) => message,
    ),
  ).toBe(expected);
});

test('an operation meets the limits of a request, and its refusal leaves the socket open', async () => {
  const { ask } = connect(ADMIN.key, { lazy: false, retryAttempts: 0 });
  expect(await codeOf(ask('{ a: __typename b: __typename c: __typename }'))).toBe('LIMIT');
  expect(await ask('{ nope }').catch(([{ extensions }]) => extensions)).toEqual({ code: 'BAD_QUERY' });
  expect(await codeOf(ask('subscription { matches(index: "nowhere") { id } }'))).toBe('NOT_FOUND');
  const thrice = await ask('{ document(index: "shop", id: "a") { fields a: fields b: fields } }');
  expect(thrice.errors[0].extensions.code).toBe('LIMIT');
  expect(await ask(COUNT)).toEqual({ data: { shop: { total: 1 } } });
});

test('a key has its concurrency and its share of the subscriptions, which end with the socket', async () => {
  const { socket } = await bare(SINGLE.key);
  const codes = [];
  socket.on('message', (text) => codes.push(JSON.parse(text).payload?.[0]?.extensions.code));
  const start = (id) => socket.send(JSON.stringify({ type: 'subscribe', id, payload: { query: MATCHES } }));
  socket._socket.cork();
  for (const id of 'ab') start(id);
  socket._socket.uncork();
  await expect.poll(() => codes).toEqual(['BUSY']);
  for (let open = 1; open <= 6; open++) {
    await subscriptionsAre(open);
    start(`${open}`);
  }
  await expect.poll(() => codes).toEqual(['BUSY', 'BUSY']);
  socket.terminate();
  await subscriptionsAre(0);
});

test.each([
  ['too many bytes', ADMIN.key, JSON.stringify('x'.repeat(200_000)), /^1009/],
  ['too many values', ADMIN.key, JSON.stringify(Array(1001).fill(0)), /^1009 .*limits.bodyValues/],
  ['much before a key', undefined, JSON.stringify('x'.repeat(100_000)), /^1009 .*before the connection/],
  ['no JSON', ADMIN.key, '{', /^4400 .*not JSON/],
  ['bad UTF-8', ADMIN.key, Buffer.from([0x22, 0xff, 0x22]), /^4400 .*not UTF-8/],
  ['a type of no protocol', ADMIN.key, JSON.stringify({ type: 'é'.repeat(200) }), /^4400 Invalid message/],
])('a message with %s closes the socket', async (_, key, message, expected) => {
  const { socket, closed } = await bare(key);
  socket.send(message);
  expect(await closed).toMatch(expected);
});

test('messages that are half sent share the memory of all bodies', async () => {
  const senders = await Promise.all(Array.from({ length: 5 }, () => bare(ADMIN.key)));
  for (const { socket } of senders) socket.send('x'.repeat(190_000), { fin: false });
  expect(await Promise.race(senders.map(({ closed }) => closed))).toMatch(/^1013 .*too many large requests/);
});

test('an integer past 2^53 keeps its digits both ways', async () => {
  await admin.create('large');
  const { answerTo } = await bare(ADMIN.key);
  const query = 'mutation ($put: [JSON!]) { write(index: \\"large\\", put: $put) { put } }';
  const variables = '{"put":[{"id":"a","n":9007199254740993}]}';
  await answerTo(`{"type":"subscribe","id":"1","payload":{"query":"${query}","variables":${variables}}}`);
  const { data } = await connect(ADMIN.key).ask('{ document(index: "large", id: "a") { fields(names: ["n"]) } }');
  expect(data.document.fields).toEqual({ n: '9007199254740993' });
});

test('a key that is held to the trusted documents is held to them here', async () => {
  const { ask } = connect(HELD.key);
  const byId = { extensions: { persistedQuery: { version: 1, sha256Hash: 'count' } } };
  expect([await ask(COUNT), await ask('', byId)]).toEqual(Array(2).fill({ data: { shop: { total: 1 } } }));
  expect([await codeOf(ask(MATCHES)), await codeOf(ask('{ shop { total } }', byId))]).toEqual([
    'FORBIDDEN',
    'FORBIDDEN',
  ]);
});

test('a request that offers another protocol is answered as it always was', async () => {
  const headers = { connection: 'Upgrade', upgrade: 'h2c', 'content-type': 'application/json' };
  const { text } = await gateway.raw('/graphql', {
    method: 'POST',
    headers: { ...headers, authorization: `Bearer ${ADMIN.key}` },
    body: JSON.stringify({ query: COUNT }),
  });
  expect(JSON.parse(text)).toEqual({ data: { shop: { total: 1 } } });
  const [error] = await once(new WebSocket(addressOf(gateway, '/nowhere')), 'error');
  expect(error.message).toBe('Unexpected server response: 404');
});

async function mounted(options) {
  const own = createGateway({ data: testFolder(), log: { level: 'silent' }, ...options });
  const server = createServer(own).on('upgrade', own.upgrade);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => own.close().then(() => void server.close().closeAllConnections()));
  const client = clientOf(`http://127.0.0.1:${server.address().port}`, ADMIN.key);
  await client.create('shop');
  return { ...client, server, close: own.close };
}

test("in a server of one's own, plugins see each operation with its key, and other sockets are left alone", async () => {
  const seen = [];
  const onExecute = ({ context }) =>
    void seen.push([context.params.query, context.request.headers.get('authorization')]);
  const own = await mounted({ keys: [ADMIN, CHEAP], graphqlPlugins: [{ onExecute }] });
  await connect(CHEAP.key, {}, own).ask(COUNT);
  expect(seen.at(-1)).toEqual([COUNT, `Bearer ${CHEAP.key}`]);

  const chat = new WebSocketServer({ noServer: true });
  own.server.on('upgrade', (...upgrade) => chat.handleUpgrade(...upgrade, (socket) => socket.close(4000)));
  expect((await once(new WebSocket(addressOf(own, '/chat')), 'close'))[0]).toBe(4000);
});

test('the sockets have a limit, of which a key has its share, and one that closes makes room', async () => {
  const own = await mounted({ keys: [ADMIN, CHEAP], limits: { sockets: 4 } });
  const socketsAre = (count) => expect.poll(() => own.metric('calla_sockets')).toBe(count);
  for (let open = 0; open < 3; open++) await bare(CHEAP.key, {}, own);
  const refusal = await connect(CHEAP.key, { retryAttempts: 0 }, own)
    .ask(COUNT)
    .catch((event) => event);
  expect([refusal.code, refusal.reason]).toEqual([1013, expect.stringContaining('its share of limits.sockets')]);
  await socketsAre(3);

  const { socket } = await bare(ADMIN.key, {}, own);
  await expect(bare(ADMIN.key, {}, own)).rejects.toThrow('Unexpected server response: 503');
  socket.close();
  await socketsAre(3);
  expect(await connect(ADMIN.key, {}, own).ask(COUNT)).toEqual({ data: { shop: { total: 0 } } });
});

test('a gateway that stops tells its subscribers, closes their sockets and takes no more', async () => {
  const own = await mounted();
  const closes = [];
  const options = { lazy: false, retryAttempts: 0, onNonLazyError: ({ code }) => closes.push(code) };
  const matches = connect(undefined, options, own).stream(MATCHES);
  await subscriptionsAre(1, own);
  await own.close();
  expect((await matches.next()).value.errors[0].extensions.code).toBe('CLOSED');
  await expect.poll(() => closes).toEqual([1001]);
  const [error] = await once(new WebSocket(addressOf(own), 'graphql-transport-ws'), 'error');
  expect(error.message).toBe('Unexpected server response: 503');
});

test('a subscriber that reads nothing has little sent to it, and is dropped', async () => {
  const own = await mounted({ limits: { subscriberLagMs: 300 } });
  const upgraded = once(own.server, 'upgrade');
  let socket;
  const wide = `subscription { matches(index: "shop") { ${Array.from('abcdefghij', (alias) => `${alias}: fields`)} } }`;
  connect(undefined, { on: { connected: (opened) => (socket = opened) }, retryAttempts: 0 }, own).stream(wide);
  await subscriptionsAre(1, own);
  socket.pause();
  await own.write('shop', Array(200).fill({ text: '.'.repeat(20_000) }));
  await subscriptionsAre(0, own);
  expect((await upgraded)[1].writableLength).toBeLessThan(500_000);
  socket.terminate();
});
