import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { outcomeOf, startGateway } from '../support/gateway.js';
import { freePorts } from '../support/opensearch.js';

const SOON = { timeout: 20_000, interval: 20 };
const keyOf = (name) => name.padEnd(16, '-');
const key = (name, role, terms) => ({ name, key: keyOf(name), role, indexes: ['*'], ...terms });
const MATCHES =
  'subscription ($index: String!, $lql: String) { matches(index: $index, lql: $lql) { id index fields } }';

async function gateway(options) {
  const started = await startGateway(options);
  onTestFinished(() => started.close());
  return started;
}

const upload = async (client, path, body) => (await client.send(`/indexes/${path}`, { method: 'POST', body })).json();

describe('through a front', () => {
  let back;
  let front;
  const stored = async (id) =>
    (await (await back.as(keyOf('root')).send(`/indexes/goods/documents/${id}`)).json()).fields;
  const as = (name) => front.as(keyOf(name));

  beforeAll(async () => {
    back = await startGateway({
      keys: [
        key('root', 'admin'),
        key('reading', 'search'),
        key('europe', 'write', { filter: 'region=eu', hiddenFields: ['margin'] }),
      ],
    });
    const remote = (name) => ({ urls: [back.url], index: 'goods', key: keyOf(name) });
    front = await startGateway({
      keys: [
        key('admin', 'admin'),
        key('loader', 'write'),
        key('visitor', 'search'),
        key('ann', 'write', { filter: 'owner=ann', hiddenFields: ['cost'] }),
      ],
      remotes: { shop: remote('root'), eu: remote('europe'), fixed: remote('reading'), stranger: remote('unknown') },
      aliases: { all: { members: ['shop', 'local'], write: 'shop' } },
    });
    await back.as(keyOf('root')).create('goods', [
      { id: 'a', owner: 'ann', region: 'eu', stock: 1, cost: 3, margin: 1 },
      { id: 'b', owner: 'bob', region: 'eu', stock: 1, cost: 4, margin: 2 },
      { id: 'c', owner: 'ann', region: 'us', stock: 1, cost: 5, margin: 3 },
    ]);
    await as('admin').create('local');
  });
  afterAll(() => Promise.all([front.close(), back.close()]));

  test('every kind of write reaches the remote member, with its large numbers whole', async () => {
    const loader = as('loader');
    expect(await loader.write('all', [{ id: 'w1' }, { id: 'w2' }], ['w2'])).toMatchObject({ put: 2, deleted: 1 });
    await upload(loader, 'shop/write', '{"update": [{"id": "w1", "fields": {"serial": 9007199254740993}}]}');
    expect(await stored('w1')).toEqual({ id: 'w1', serial: '9007199254740993' });
    const stale = { update: [{ id: 'w1', fields: { stock: 0 }, guard: 'stock>0' }] };
    expect((await loader.post('/indexes/shop/write', stale)).status).toBe(409);

    expect(await upload(loader, 'all/documents?name=x.csv&skipBad=true', 'id;stock\nu1;2\nu2;many\n')).toMatchObject({
      index: 'all',
      documents: 1,
      badRows: [expect.stringContaining('x.csv line 3')],
    });
    const bulk = '{"create": {"_id": "u1"}}\n{}\n{"index": {"_id": "k"}}\n{"stock": 2}\n';
    const { items } = await (await loader.send('/shop/_bulk', { method: 'POST', body: bulk })).json();
    expect(items.map((item) => Object.values(item)[0].status)).toEqual([409, 201]);

    const byQuery = (route, body) => upload(loader, `shop/${route}-by-query`, JSON.stringify(body));
    expect(await byQuery('update', { lql: 'stock=2', fields: { old: true } })).toMatchObject({ put: 2 });
    expect(await byQuery('delete', { lql: 'old=true or _id=w1' })).toMatchObject({ deleted: 3 });
    expect(await loader.ids('shop')).toEqual(['a', 'b', 'c']);
  });

  test('a write needs the rights of both keys', async () => {
    const put = (who, index, document) => outcomeOf(as(who).write(index, [{ id: 'n', ...document }]));
    expect({
      searchKeyHere: await put('visitor', 'shop'),
      searchKeyThere: await put('admin', 'fixed'),
      unknownThere: await put('admin', 'stranger'),
      outsideOurs: await put('ann', 'eu', { owner: 'bob', region: 'eu' }),
      outsideTheirs: await put('ann', 'eu', { owner: 'ann', region: 'us' }),
      overAnothers: await put('ann', 'eu', { id: 'b', owner: 'ann', region: 'eu' }),
      hiddenHere: await put('ann', 'eu', { owner: 'ann', region: 'eu', cost: 1 }),
      hiddenThere: await put('ann', 'eu', { owner: 'ann', region: 'eu', margin: 1 }),
      uploaded: (await upload(as('ann'), 'shop/documents', '{"id": "n", "owner": "bob"}')).error.code,
      replacing: (await upload(as('loader'), 'shop/documents?replace=true', '{"id": "n"}')).error.code,
    }).toEqual({
      searchKeyHere: 'FORBIDDEN',
      searchKeyThere: 'FORBIDDEN',
      unknownThere: 'SHARD_FAILED',
      outsideOurs: 'FORBIDDEN',
      outsideTheirs: 'FORBIDDEN',
      overAnothers: 'FORBIDDEN',
      hiddenHere: 'FORBIDDEN',
      hiddenThere: 'FORBIDDEN',
      uploaded: 'FORBIDDEN',
      replacing: 'FORBIDDEN',
    });
    const update = (lql) => upload(as('ann'), 'eu/update-by-query', JSON.stringify({ lql, fields: { seen: true } }));
    expect([(await update('cost>0')).put, (await update('margin>0')).put, (await update('stock>0')).put]).toEqual([
      0, 0, 1,
    ]);
    expect(await as('admin').ids('shop', 'seen=true')).toEqual(['a']);
  });

  test('a refusal does not tell the address of the member', async () => {
    const { error } = await upload(as('ann'), 'shop/write', '{"update": [{"id": "none", "fields": {}}]}');
    expect(error.message).toMatch(/^The gateway of "shop": There is no document/);
  });

  test('a write key learns of a schema only what reading a file takes', async () => {
    const fields = { at: { type: 'date', format: 'dd/MM/yyyy' }, source: { type: 'keyword', constant: 'secret' } };
    await back.as(keyOf('root')).create('dated', [], { schema: { id: 'sku', fields, synonyms: [['sofa', 'couch']] } });
    const headers = { 'calla-narrowing': Buffer.from('{"role":"admin","via":[]}').toString('base64url') };
    const answer = await back.as(keyOf('europe')).post('/indexes/dated/relay/schema', {}, { headers });
    expect(await answer.json()).toEqual({ id: 'sku', fields: { at: fields.at, source: { type: 'keyword' } } });
  });

  test('a subscription hears local and remote members, and sees what both keys see', async () => {
    const [whole, narrow] = await Promise.all([
      as('admin').subscribe(MATCHES, { index: 'all', lql: 'fresh=true' }),
      as('ann').subscribe(MATCHES, { index: 'eu' }),
    ]);
    const fresh = (id, owner, region) => ({ id, owner, region, fresh: true, cost: 1, margin: 1 });
    await as('admin').write('local', [{ id: 'l', fresh: true }]);
    expect((await whole.next()).data.matches).toMatchObject({ id: 'l', index: 'local' });
    await back
      .as(keyOf('root'))
      .write('goods', [fresh('x', 'bob', 'eu'), fresh('y', 'ann', 'us'), fresh('z', 'ann', 'eu')]);
    for (const id of 'xyz') expect((await whole.next()).data.matches).toMatchObject({ id, index: 'goods' });
    expect((await narrow.next()).data.matches.fields).toEqual({ id: 'z', owner: 'ann', region: 'eu', fresh: true });
    whole.close();
    narrow.close();
    await expect.poll(() => back.as(keyOf('root')).metric('calla_subscriptions'), SOON).toBe(0);
  });
});

test('writes find the leader, follow a promotion, and are refused while two gateways would take them', async () => {
  const leader = await gateway();
  const days = { logs: { write: 'logs-{at:yyyy-MM-dd}' } };
  await leader.alias('logs', [days.logs.write]);
  const event = (id, day) => [{ id, at: `2024-03-0${day}T10:00:00Z` }];
  const follower = await gateway({ follow: { 'logs-*': { source: `${leader.url}/indexes/logs-*` } }, aliases: days });
  const remotes = { logs: { urls: [follower.url, leader.url] } };
  const front = await gateway({ remotes });
  expect(await outcomeOf(follower.write('logs', event('own', 1)))).toBe('READ_ONLY');
  await front.write('logs', event('a', 1));
  await expect.poll(() => follower.ids('logs'), SOON).toEqual(['a']);
  const subscription = await front.subscribe(MATCHES, { index: 'logs' });

  expect(await outcomeOf(follower.write('logs', event('own', 2)))).toBe('READ_ONLY');
  await front.write('logs', event('b', 2));
  expect((await subscription.next()).data.matches.id).toBe('b');
  const health =
    '{ index(name: "logs") { health { state lagMs gateways { url state latencyMs lagMs takesWrites } } } }';
  const up = { state: 'UP', latencyMs: expect.any(Number) };
  expect((await front.ask(health)).index.health.gateways).toEqual([
    { ...up, url: follower.url, lagMs: expect.any(Number), takesWrites: false },
    { ...up, url: leader.url, lagMs: null, takesWrites: true },
  ]);

  await follower.ask('mutation { promote(index: "logs") { name } }');
  const refusal = () => front.write('logs', event('b', 2)).catch((error) => error.message);
  await expect.poll(refusal, SOON).toEqual(expect.stringMatching(/gateways 1 and 2, .* Make all but one/));
  const body = `{"create":{}}\n${JSON.stringify(event('b', 2)[0])}\n`;
  expect((await front.send('/logs/_bulk', { method: 'POST', body })).status).toBe(502);
  await leader.close();
  await expect.poll(async () => (await front.ask(health)).index.health.gateways[1].state, SOON).toBe('FAILING');
  await front.write('logs', event('c', 3));
  expect(await follower.ids('logs')).toEqual(['a', 'b', 'c']);

  await follower.close();
  expect((await subscription.next()).data.matches.id).toBe('c');
  expect((await subscription.next()).errors[0].message).toContain('Subscribe again');
  const failure = await front.write('logs', event('d', 3)).catch((error) => error);
  expect(failure).toMatchObject({
    code: 'SHARD_FAILED',
    message: expect.stringMatching(/Gateway \d of "logs" failed/),
  });
  expect(failure.message).not.toContain('127.0.0.1');
});

/** A gateway that says it takes writes, and leaves them to `onWrite`. Once it `isFrozen`, it says nothing more. */
async function pretender(onWrite) {
  const fake = { writes: 0, isFrozen: false };
  const server = createServer((request, response) => {
    if (request.url.endsWith('/status')) return fake.isFrozen || response.end('{}');
    fake.writes++;
    onWrite(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(fake, { url: `http://127.0.0.1:${server.address().port}` });
}

test('a write whose answer is lost is not sent again, and says that it may have been made', async () => {
  const leader = await pretender((request) => request.socket.destroy());
  const front = await gateway({ remotes: { shop: { urls: [leader.url] } } });
  await expect(front.write('shop', [{}])).rejects.toThrow('may or may not have been made');
  expect(leader.writes).toBe(1);
});

test('a write that a gateway refuses part way is not sent to it again', async () => {
  const leader = await pretender((_, response) => {
    if (leader.writes === 1) response.end('{"put": 1, "deleted": 0, "ids": ["a"]}');
    else response.writeHead(409).end('{"error": {"code": "READ_ONLY", "message": "The second day is a follower."}}');
  });
  const front = await gateway({ remotes: { logs: { urls: [leader.url] } } });
  await front.write('logs', [{}]);
  await expect(front.write('logs', [{}, {}])).rejects.toThrow('The second day');
  expect(leader.writes).toBe(2);
});

test('a leader that freezes holds no write for long, and the next goes to its successor', async () => {
  const leader = await pretender(() => {
    leader.isFrozen = true;
  });
  const successor = await gateway();
  const front = await gateway({ remotes: { shop: { urls: [leader.url, successor.url], failoverMs: 100 } } });
  // On a busy machine a probe may take longer than that, and the write is then not sent.
  const write = () => front.write('shop', [{ id: 'a' }]).catch((error) => error.message);
  await expect.poll(write, SOON).toEqual(expect.stringContaining('stopped answering. The write may or may not'));
  await successor.create('shop');
  await expect.poll(write, SOON).toMatchObject({ put: 1 });
  expect(leader.writes).toBe(1);
});

test('a member that leads back to itself is refused', async () => {
  const [port] = await freePorts(1);
  const front = await gateway({ port, remotes: { loop: { urls: [`http://127.0.0.1:${port}`] } } });
  await expect(front.write('loop', [{}])).rejects.toMatchObject({ code: 'BAD_CONFIG' });
  expect((await (await front.subscribe(MATCHES, { index: 'loop' })).next()).errors[0].message).toContain('a loop');
});
