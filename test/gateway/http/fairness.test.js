import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Grant } from '../../../gateway/access/Grant.js';
import { DEFAULT_GATEWAY_LIMITS } from '../../../gateway/config/Config.js';
import { Admission } from '../../../gateway/http/Admission.js';
import { createToken } from '../../../gateway/library.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

const PATIENTLY = { timeout: 20_000 };
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

async function started(config) {
  const gateway = await startGateway(config);
  onTestFinished(() => gateway.close());
  return gateway;
}

/** An upload that stays under way until `end` is called, which gives its status. */
function openUpload({ url }, index, id) {
  const upload = request(`${url}/indexes/${index}/documents?format=jsonl`, { method: 'POST', agent: false });
  const answered = once(upload, 'response');
  upload.write(`{"id": "${id}", "text": "first"}\n`);
  return {
    answered,
    write: (text) => upload.write(text),
    async end() {
      upload.end();
      return (await answered)[0].resume().statusCode;
    },
  };
}

describe('the queues', () => {
  test('an upload and 70 writers behind it leave room for searches and for other indexes', async () => {
    const gateway = await started({ limits: { queueMs: 50 } });
    // Under a closed schema, a load takes the writer once it has a sample of its file.
    const schema = { dynamic: false, fields: { text: { type: 'text' } } };
    for (const name of ['busy', 'other']) await gateway.create(name, [{ id: 'a', text: 'a' }], { schema });
    const upload = openUpload(gateway, 'busy', 'uploaded');
    upload.write(times(6000, (n) => `{"id": "u${n}", "text": "${'x'.repeat(200)}"}\n`).join(''));
    const probes = [];
    const isBlocked = async () => {
      const before = await gateway.metric('calla_requests_running');
      probes.push(gateway.write('busy', [], ['none']));
      return before > 3;
    };
    await expect.poll(isBlocked, PATIENTLY).toBe(true);
    const writes = times(70, (n) => outcomeOf(gateway.write('busy', [{ id: `w${n}`, text: 'w' }])));
    await expect.poll(() => gateway.metric('calla_requests_waiting'), PATIENTLY).toBeGreaterThanOrEqual(6);

    expect(await gateway.ids('busy')).toEqual(['a']);
    await gateway.write('other', [{ id: 'b', text: 'b' }]);
    expect(await openUpload(gateway, 'other', 'c').end()).toBe(200);
    expect(await gateway.ids('other')).toEqual(['a', 'b', 'c']);
    expect(await upload.end()).toBe(200);
    expect(await Promise.all(writes)).toEqual(Array(70).fill('ok'));
    await Promise.all(probes);
  });

  test.each([1, 16])('16 uploads at once to %i new indexes all succeed', async (indexes) => {
    const gateway = await started({ limits: { queueMs: 1 } });
    const uploads = times(16, (n) => openUpload(gateway, `logs-${n % indexes}`, n));
    await expect.poll(() => gateway.metric('calla_requests_waiting'), PATIENTLY).toBeGreaterThanOrEqual(12);
    expect(await Promise.all(uploads.map((upload) => upload.end()))).toEqual(Array(16).fill(200));
    expect(await gateway.ids('logs-*')).toHaveLength(16);
  });

  test('a stalled upload gives way to one that waits, and only then', async () => {
    const gateway = await started({ limits: { uploadStallMs: 20 } });
    await gateway.create('books');
    const alone = openUpload(gateway, 'books', 'alone');
    await sleep(60);
    expect(await alone.end()).toBe(200);

    await expect.poll(() => gateway.metric('calla_requests_running'), PATIENTLY).toBe(0);
    const stalled = openUpload(gateway, 'books', 'stalled');
    await expect.poll(() => gateway.metric('calla_requests_running'), PATIENTLY).toBe(1);
    expect((await gateway.post('/indexes/books/documents', { id: 'next' })).status).toBe(200);
    expect((await stalled.answered)[0].resume().statusCode).toBe(408);
    expect(await gateway.ids('books')).toEqual(['alone', 'next']);
  });

  test('an upload holds up only those who could have its place', () => {
    const admission = new Admission(DEFAULT_GATEWAY_LIMITS);
    const grantOf = (name) => new Grant({ key: { name }, role: 'write', indexLists: [] });
    const start = (key, index) =>
      admission.run(grantOf(key), new AbortController().signal, { kind: 'upload', index }, () => new Promise(() => {}));
    const holdingUp = () => ['x', 'y'].filter((index) => admission.holdsUpUploads(grantOf('a'), index));
    for (const index of 'xy') start('a', index);
    expect(holdingUp()).toEqual([]);
    start('b', 'y');
    expect(holdingUp()).toEqual(['y']);
    for (const index of 'uvw') start('b', index);
    expect(holdingUp()).toEqual(['x', 'y']);
  });

  test("one key's uploads leave a place for another's", async () => {
    const admission = new Admission(DEFAULT_GATEWAY_LIMITS);
    const running = [];
    for (const index of ['a1', 'a2', 'a3', 'a4', 'b1', 'c1']) {
      const grant = new Grant({ key: { name: index[0] }, role: 'write', indexLists: [] });
      const work = () => new Promise(() => running.push(index));
      admission.run(grant, new AbortController().signal, { kind: 'upload', index }, work);
    }
    await expect.poll(() => running).toEqual(['a1', 'a2', 'a3', 'b1']);
  });

  test('the searches of a frozen member leave room for other indexes, and are refused with a status', async () => {
    const frozen = createServer(() => {});
    await once(frozen.listen(0, '127.0.0.1'), 'listening');
    const remotes = { frozen: { urls: [`http://127.0.0.1:${frozen.address().port}`] } };
    const gateway = await started({ remotes, limits: { concurrency: 8, queue: 2 } });
    const hangUp = new AbortController();
    onTestFinished(() => {
      hangUp.abort();
      frozen.close().closeAllConnections();
    });
    await gateway.create('books', [{ id: 'a' }]);
    const query = 'query ($i: String!) { ...F } fragment F on Query { search(index: $i) { total } }';
    const search = () => gateway.post('/graphql', { query, variables: { i: 'frozen' } }, { signal: hangUp.signal });
    for (let n = 0; n < 8; n++) search().catch(() => {});
    await expect.poll(() => gateway.metric('calla_requests_waiting'), PATIENTLY).toBe(2);

    expect(await gateway.ids('books')).toEqual(['a']);
    const refused = await search();
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    expect((await refused.json()).errors[0].extensions).toEqual({ code: 'BUSY' });
  });

  test('keys take turns, whatever their tokens, and a full queue turns away the key that fills it', async () => {
    const admission = new Admission({ ...DEFAULT_GATEWAY_LIMITS, concurrency: 1, queue: 5 });
    const order = [];
    const ask = (id) => {
      const grant = new Grant({ key: { name: id[0] }, role: 'search', indexLists: [[id]] });
      const lane = { kind: 'read', index: 'books' };
      return outcomeOf(admission.run(grant, new AbortController().signal, lane, async () => order.push(id)));
    };
    const outcomes = await Promise.all(['a1', 'a2', 'a3', 'a4', 'a5', 'a6', 'a7', 'b1', 'b2'].map(ask));
    expect(order).toEqual(['a1', 'b1', 'a2', 'b2', 'a3', 'a4']);
    expect(outcomes.slice(4, 7)).toEqual(['BUSY', 'BUSY', 'BUSY']);
    expect([admission.running, admission.waiting]).toEqual([0, 0]);
  });
});

describe('a token', () => {
  const key = { name: 'site', key: 'site'.repeat(4), role: 'admin', indexes: ['*'] };
  async function tenants(limits) {
    const gateway = await started({ keys: [key], limits });
    await gateway.as(key.key).create(
      'notes',
      times(4, (n) => ({ id: `${n}`, owner: n < 2 ? 'ann' : 'bob' })),
    );
    const clientOf = (owner, n) =>
      gateway.as(createToken(key, { expiresInSeconds: 600 + n, filter: `owner=${owner}` }));
    return ['ann', 'bob', 'ann'].map(clientOf);
  }

  test('cannot take all the kept snapshots', async () => {
    const [ann, bob] = await tenants();
    const keep = (aliases) =>
      `{ ${times(aliases, (n) => `s${n}: search(index: "notes", limit: 1, keepAliveMs: 60000) { hits { id } }`)} }`;
    const outcomes = [];
    for (let n = 0; n < 10; n++) outcomes.push(await outcomeOf(ann.ask(keep(100))));
    expect(outcomes).toEqual([...Array(7).fill('ok'), ...Array(3).fill('BUSY')]);
    expect((await ann.send('/indexes/notes/search?limit=1&keepAliveMs=60000')).status).toBe(503);
    expect(await outcomeOf(bob.ask(keep(100)))).toBe('ok');
  });

  test('cannot take all the subscriptions, even if it is renewed', async () => {
    const [ann, bob, renewed] = await tenants({ subscriptions: 4 });
    const subscribe = (client) => client.subscribe('subscription { matches(index: "notes") { id } }');
    const streams = await Promise.all([ann, ann, ann].map(subscribe));
    for (const client of [ann, renewed])
      expect((await (await subscribe(client)).next()).errors[0].extensions.code).toBe('BUSY');
    streams.push(await subscribe(bob));
    expect(await bob.metric('calla_subscriptions')).toBe(4);
    for (const stream of streams) stream.close();
  });
});
