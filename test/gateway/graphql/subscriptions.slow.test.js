import { once } from 'node:events';
import { cpSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { backupIndex, followIndex, openIndex, restoreIndex } from '../../../gateway/library.js';
import { testFolder } from '../../support/folders.js';
import { startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway({ limits: { subscriptions: 2 } });
});
afterAll(() => gateway.close());

async function idsFrom(stream, count) {
  const ids = [];
  while (ids.length < count) ids.push((await stream.next()).data.matches.id);
  return ids;
}

async function hangUp(...streams) {
  for (const stream of streams) stream.close();
  await expect.poll(() => gateway.metric('calla_subscriptions')).toBe(0);
}

test('sends the new matches in the order written, whoever wrote them', async () => {
  await gateway.create('logs', [{ id: 'old', level: 'error' }], { shards: 3 });
  const stream = await gateway.subscribe(
    'subscription { matches(index: "logs", lql: "level=$l", variables: { l: "error" }) { id index fields } }',
  );
  const other = await openIndex(join(gateway.folder, 'logs'), { lockTimeoutMs: 20_000 });
  await other.put([
    { id: 'a', level: 'error', took: 5 },
    { id: 'b', level: 'info' },
  ]);
  await other.close();
  expect(await stream.next()).toEqual({
    data: { matches: { id: 'a', index: 'logs', fields: { id: 'a', level: 'error', took: 5 } } },
  });

  const ids = Array.from({ length: 300 }, (_, n) => `n${n}`);
  await gateway.write(
    'logs',
    [...ids, 'old'].map((id) => ({ id, level: 'error' })),
  );
  expect(await idsFrom(stream, 301)).toEqual([...ids, 'old']);
  await hangUp(stream);
});

test('reads a document once for all subscribers, and gives each its own matches', async () => {
  const crowded = await startGateway();
  onTestFinished(() => crowded.close());
  await crowded.create('events', [{ id: 'old', user: 0 }], { shards: 2 });
  const streams = await Promise.all(
    Array.from({ length: 100 }, (_, n) =>
      crowded.subscribe(`subscription { matches(index: "events", lql: "user=${n % 50}") { id } }`),
    ),
  );
  const revive = vi.spyOn(Mapping.prototype, 'revive');
  onTestFinished(() => revive.mockRestore());
  await crowded.write(
    'events',
    Array.from({ length: 200 }, (_, n) => ({ id: `${n}`, user: n % 50 })),
  );
  for (const [n, stream] of streams.entries()) {
    expect(await idsFrom(stream, 4)).toEqual([0, 50, 100, 150].map((step) => `${(n % 50) + step}`));
    stream.close();
  }
  expect(revive).toHaveBeenCalledTimes(200);
});

test.each([true, false])('q stands as typed, in a field with stored: %s', async (stored) => {
  const index = `offers-${stored}`;
  await gateway.create(index, [], { schema: { fields: { name: { type: 'text', stored } } } });
  const stream = await gateway.subscribe(`subscription { matches(index: "${index}", q: "otter box case") { id } }`);
  for (const name of ['Otter box cave', 'Otter box', 'OtterBox cases'])
    await gateway.write(index, [{ id: name, name }]);
  expect(await idsFrom(stream, 1)).toEqual(['OtterBox cases']);
  await hangUp(stream);
});

test('matches on a field that is not stored', async () => {
  await gateway.create('mail', [], { schema: { fields: { body: { type: 'text', stored: false } } } });
  const stream = await gateway.subscribe('subscription { matches(index: "mail", lql: "not body=spam") { id } }');
  await gateway.write('mail', [
    { id: 'a', body: 'spam' },
    { id: 'b', body: 'ham' },
  ]);
  expect(await idsFrom(stream, 1)).toEqual(['b']);
  await hangUp(stream);
});

test('follows an alias into new daily indexes, but does not replay a member that it takes in', async () => {
  await gateway.alias('days', ['day-{at:yyyy-MM-dd}']);
  await gateway.create('archive', [{ id: 'past' }]);
  const stream = await gateway.subscribe('subscription { matches(index: "days") { id } }');
  await gateway.write('days', [{ id: 'first', at: '2024-03-01' }]);
  expect(await idsFrom(stream, 1)).toEqual(['first']);
  await gateway.alias('days', ['archive', 'day-{at:yyyy-MM-dd}']);
  await gateway.write('days', [{ id: 'second', at: '2024-03-02' }]);
  expect(await idsFrom(stream, 1)).toEqual(['second']);
  await hangUp(stream);
});

async function putAt(path, ...ids) {
  const index = await openIndex(path, { shards: 2, keepCommits: 9 });
  await index.put(ids.map((id) => ({ id })));
  await index.close();
}

test('hears each new write once, when its index is rolled back, restored or replaced by another history', async () => {
  const replace = async (from, to) => (await followIndex(from, to, { replace: true })).close();
  const ways = {
    replaced: () => {},
    restored: restoreIndex,
    remade(other, path) {
      rmSync(path, { recursive: true });
      cpSync(other, path, { recursive: true });
    },
    async undone(_, path) {
      const index = await openIndex(path);
      await index.rollback((await index.snapshots())[1].generation);
      await index.close();
    },
  };
  const others = testFolder();
  const inEach = async (step) => {
    for (const way of Object.keys(ways)) await step(join(others, way), join(gateway.folder, `forked-${way}`), way);
  };
  const expectOfEach = async (stream, ...ids) => {
    const expected = Object.keys(ways).flatMap(() => ids);
    expect((await idsFrom(stream, expected.length)).sort()).toEqual(expected.sort());
  };
  const subscribe = () => gateway.subscribe('subscription { matches(index: "forked-*") { id } }');
  await inEach((other, path) => putAt(path, 'shared-1', 'shared-2').then(() => backupIndex(path, other)));
  // An index that the gateway notices only later is heard from its start.
  await expect.poll(() => gateway.ids('forked-*')).toHaveLength(8);
  const early = await subscribe();
  await inEach((_, path) => putAt(path, 'lost-1', 'lost-2', 'lost-3'));
  await expectOfEach(early, 'lost-1', 'lost-2', 'lost-3');

  await inEach(async (other, path, way) => {
    await ways[way](other, path);
    await putAt(other, 'brought');
    await replace(other, path);
  });
  await expectOfEach(early, 'brought');
  const late = await subscribe();
  await inEach((other, path) => putAt(other, 'next', 'last').then(() => replace(other, path)));
  for (const stream of [early, late]) await expectOfEach(stream, 'next', 'last');
  await hangUp(early, late);
});

test('says why it ends when its index is dropped', async () => {
  await gateway.create('brief');
  const stream = await gateway.subscribe('subscription { matches(index: "brief") { id } }');
  await gateway.ask('mutation { dropIndex(name: "brief") }');
  expect(await stream.next()).toMatchObject({ errors: [{ extensions: { code: 'NOT_FOUND' } }] });
  expect(await stream.next()).toBeUndefined();
});

test('refuses a bad query, a client that takes no stream, and one subscription too many', async () => {
  const codeOf = async (args) =>
    (await (await gateway.subscribe(`subscription { matches(${args}) { id } }`)).next()).errors[0].extensions.code;
  expect(await codeOf('index: "logs", lql: "a=("')).toBe('LQL_SYNTAX');
  expect(await codeOf('index: "logs", lql: "took>soon"')).toBe('BAD_QUERY');
  expect(await codeOf('index: "none"')).toBe('NOT_FOUND');
  const query = 'subscription { matches(index: "logs") { id } }';
  expect((await gateway.post('/graphql', { query })).status).toBe(406);
  const streams = [await gateway.subscribe(query), await gateway.subscribe(query)];
  expect(await codeOf('index: "logs"')).toBe('BUSY');
  await hangUp(...streams);
});

test('drops a subscriber that does not read, and tells it so', async () => {
  const strict = await startGateway({ limits: { subscriberLagMs: 300 } });
  await strict.create('blobs', [], {
    schema: { fields: { blob: { type: 'keyword', indexed: false, column: false } } },
  });
  const copies = Array.from({ length: 50 }, (_, n) => `f${n}: fields`);
  const query = encodeURIComponent(`subscription { matches(index: "blobs") { ${copies} } }`);
  const [response] = await once(
    request(`${strict.url}/graphql?query=${query}`, { headers: { accept: 'text/event-stream' } }).end(),
    'response',
  );
  await strict.write('blobs', Array(200).fill({ blob: 'x'.repeat(20_000) }));
  await expect.poll(() => strict.metric('calla_subscriptions'), { timeout: 20_000 }).toBe(0);

  const events = Buffer.concat(await response.toArray())
    .toString()
    .split('event: next');
  expect(events.length).toBeLessThan(100);
  expect(events.at(-1)).toMatch(/was dropped.*limits\.subscriberLagMs.*event: complete/s);
  await strict.close();
});
