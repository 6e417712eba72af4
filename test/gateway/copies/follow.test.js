import { once } from 'node:events';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  backupIndex,
  checkIndex,
  FolderDirectory,
  followIndex,
  openIndex,
  promoteIndex,
  restoreIndex,
} from '../../../gateway/library.js';
import { testFolder } from '../../support/folders.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';
import { seeded } from '../../support/seed.js';

const SOON = { timeout: 20_000, interval: 20 };
const [ADMIN, READER, TENANT] = ['admin', 'reader', 'tenant'].map((name) => name.padEnd(16, '-'));

async function closing(opening) {
  const opened = await opening;
  onTestFinished(() => opened.close());
  return opened;
}

/** Enough of them make a segment with a file of its own. */
function books(count, first = 0) {
  const random = seeded(first + 1);
  const words = () => random.list(40, () => `w${random.below(5000)}`).join(' ');
  return random.list(count, (i) => ({ id: `b${first + i}`, year: 1900 + random.below(99), text: `red ${words()}` }));
}

async function answerOf(index) {
  await index.refresh();
  const { hits, total, aggregations } = await index.search('red or w7 facet year limit 30');
  return { total, aggregations, hits: hits.map(({ index: _, ...hit }) => hit) };
}

const idsOf = async (index) => (await answerOf(index)).hits.map(({ id }) => id).sort();

/** An index that the test writes to, in the folder of a gateway. */
async function leader(options) {
  const gateway = await closing(startGateway(options));
  const folder = join(gateway.folder, 'shop');
  const index = await closing(openIndex(folder, { shards: 2, keepCommits: 3, merges: { auto: false } }));
  return { gateway, folder, index, url: `${gateway.url}/indexes/shop` };
}

/** Passes requests on to a gateway, and each copy that it answers through `alter`. */
async function proxy(url, alter) {
  const server = createServer(async (request, response) => {
    const body = request.method === 'POST' ? Buffer.concat(await request.toArray()) : undefined;
    const answer = await fetch(url + request.url, { method: request.method, body }).catch(() => Response.error());
    const bytes = Buffer.from(await answer.arrayBuffer());
    response.writeHead(answer.status || 502).end(body ? alter(bytes) : bytes);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/indexes/shop`;
}

test('a follower and a restored backup have the neighbours of their source, with no embedder of their own', async () => {
  const embedders = { letters: { module: new URL('../../store/embedders/letters.mjs', import.meta.url).href } };
  const meaning = { type: 'vector', from: ['title'], embedder: 'letters' };
  const schema = { fields: { meaning, own: { type: 'vector', dimensions: 40 } } };
  const [source, followed, saved, restored] = Array.from({ length: 4 }, () => join(testFolder(), 'shop'));
  const index = await closing(openIndex(source, { schema, embedders, shards: 2 }));
  const random = seeded();
  const title = () => random.list(12, () => random.pick([...'abcdefghij'])).join('');
  const documents = (count) =>
    random.list(count, (id) => ({ id, title: title(), own: random.list(40, () => random.next()) }));
  const neighboursIn = async (target) => {
    await target.refresh();
    const searches = ['meaning', 'own'].map((field) => target.search({ nearest: { field, id: 7 }, fields: [field] }));
    return (await Promise.all(searches)).flatMap(({ hits }) => hits.map(({ index: _, ...hit }) => hit));
  };
  await index.put(documents(400));
  await closing(followIndex(source, followed));
  await index.put(documents(30));
  await index.delete('100');
  await backupIndex(source, saved);
  await restoreIndex(saved, restored);

  const expected = await neighboursIn(index);
  expect(expected).toHaveLength(20);
  for (const path of [followed, restored]) {
    const copy = await closing(openIndex(path));
    await expect.poll(() => neighboursIn(copy), SOON).toEqual(expected);
    expect(await checkIndex(path)).toMatchObject({ ok: true });
  }
});

describe.each(['folder', 'url'])('a follower of a %s', (kind) => {
  test('gives the answer of its leader through writes, merges, a reindex and a rollback', async () => {
    const { index, ...source } = await leader();
    const path = join(testFolder(), 'shop');
    await index.put(books(900));
    await closing(followIndex(source[kind], path));
    const copy = await closing(openIndex(path));
    expect(await answerOf(copy)).toEqual(await answerOf(index));

    for (const change of [
      () => index.batch([{ delete: 'b1' }, { put: { id: 'b2', text: 'red red w7', year: 1 } }]),
      () => index.merge().then(() => index.put(books(3, 1000))),
      () => index.reindex({ shards: 3, workers: 0 }).then(() => index.delete('b2')),
      async () => index.rollback((await index.snapshots())[1].generation),
    ]) {
      await change();
      await expect.poll(() => answerOf(copy), SOON).toEqual(await answerOf(index));
    }
    expect(await checkIndex(path)).toMatchObject({ ok: true });
  });

  test('never shows a commit that its leader takes back', async () => {
    const gateway = await closing(startGateway());
    let syncing;
    class Failing extends FolderDirectory {
      create(name) {
        const file = super.create(name);
        return { ...file, sync: () => syncing?.() ?? file.sync() };
      }
    }
    const folder = join(gateway.folder, 'shop');
    const index = await closing(openIndex(new Failing(folder)));
    await index.put({ id: 'kept', text: 'red', year: 1 });
    const path = join(testFolder(), 'shop');
    await closing(followIndex({ folder, url: `${gateway.url}/indexes/shop` }[kind], path));
    const [copy, neighbour] = await Promise.all([path, folder].map((at) => closing(openIndex(at, { readOnly: true }))));

    const seen = [];
    syncing = async () => {
      syncing = undefined;
      await sleep(500);
      seen.push(await idsOf(neighbour), await idsOf(copy));
      throw new Error('the disk failed');
    };
    await expect(index.put({ id: 'lost', text: 'red', year: 2 })).rejects.toThrow('the disk failed');
    expect(seen).toEqual([['kept', 'lost'], ['kept']]);
    await index.put({ id: 'next', text: 'red', year: 3 });
    await expect.poll(() => idsOf(copy), SOON).toEqual(['kept', 'next']);
  });
});

test.each([false, true])('a commit that a dead leader left unmarked is followed (restarted: %s)', async (restarts) => {
  const { index, folder } = await leader();
  await index.put(books(2));
  await index.close();
  renameSync(
    join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('revision-')),
    ),
    join(folder, 'revision-1'),
  );
  if (restarts) await closing(openIndex(folder));
  const path = join(testFolder(), 'shop');
  await closing(followIndex(folder, path));
  expect(await checkIndex(path)).toMatchObject({ ok: true, documents: 2 });
});

test('only what has changed crosses the network, also after a copy that was cut short', async () => {
  const { gateway, index } = await leader();
  await index.put(books(2000));
  const { bytes } = (await index.snapshots())[0];
  const sizes = [];
  const url = await proxy(gateway.url, (answer) =>
    sizes.push(answer.length) === 1 ? answer.subarray(0, -99) : answer,
  );
  const path = join(testFolder(), 'shop');
  await expect(followIndex(url, path)).rejects.toMatchObject({ code: 'SHARD_FAILED' });
  await closing(followIndex(url, path));
  await index.put(books(1, 5000));
  const copy = await closing(openIndex(path));
  await expect.poll(() => answerOf(copy), SOON).toEqual(await answerOf(index));
  expect(sizes[0]).toBeGreaterThan(bytes);
  expect(sizes[1]).toBeLessThan(bytes * 0.6);
  expect(sizes[2]).toBeLessThan(bytes * 0.02);
});

test.each([
  ['a flipped bit', (answer) => answer.with(-5000, ~answer.at(-5000)), 'fails its checksum'],
  [
    'a name that leaves the folder',
    (answer) => Buffer.from(answer.toString('latin1').replace(/"[0-9a-f]{3}(?=[\w-]+\.seg")/g, '"../'), 'latin1'),
    'does not describe a commit',
  ],
])('an answer with %s is refused, and nothing is committed', async (_, alter, why) => {
  const { gateway, index } = await leader();
  await index.put(books(2000));
  const data = testFolder();
  const following = followIndex(await proxy(gateway.url, alter), join(data, 'shop'));
  await expect(following).rejects.toMatchObject({ code: 'CORRUPT', message: expect.stringContaining(why) });
  expect(existsSync(join(data, 'shop/commit'))).toBe(false);
  expect(readdirSync(data).filter((name) => name !== 'shop')).toEqual([]);
});

test('a follower takes no write until it is promoted, and then neither it nor its old leader is overwritten', async () => {
  const { index, folder } = await leader();
  await index.put(books(2));
  const [path, other, backup] = ['shop', 'other', 'backup'].map((name) => join(testFolder(), name));
  await (await followIndex(folder, other)).close();
  const errors = [];
  await closing(followIndex(folder, path, { onError: (error) => errors.push(error.message) }));
  const copy = await closing(openIndex(path, { idleMs: 0 }));
  await expect(copy.put({ id: 'own' })).rejects.toMatchObject({
    code: 'READ_ONLY',
    message: expect.stringContaining('calla promote'),
  });
  await expect(restoreIndex(folder, path)).rejects.toMatchObject({ code: 'READ_ONLY' });
  await backupIndex(path, backup);
  expect(await (await closing(openIndex(backup))).put({ id: 'own' })).toMatchObject({ put: 1 });

  expect(await promoteIndex(path)).toMatchObject({ documents: 2 });
  await expect(promoteIndex(path)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
  await index.put({ id: 'late', text: 'red' });
  await index.close();
  await expect.poll(() => errors, SOON).toEqual([expect.stringContaining('diverged')]);
  await copy.put({ id: 'own', text: 'red' });
  expect(await idsOf(copy)).toEqual(['b0', 'b1', 'own']);

  await expect(followIndex(path, folder)).rejects.toThrow('diverged');
  expect(await idsOf(await closing(openIndex(folder, { readOnly: true })))).toEqual(['b0', 'b1', 'late']);
  for (const [to, replace] of [[other], [folder, true]]) {
    await closing(followIndex(path, to, { replace }));
    expect(await idsOf(await closing(openIndex(to)))).toEqual(['b0', 'b1', 'own']);
  }
});

test('a leader is not made a follower of itself or of its own follower, and keeps its lock meanwhile', async () => {
  const { index, folder, url } = await leader();
  await index.put(books(2));
  const path = join(testFolder(), 'shop');
  await (await followIndex(folder, path)).close();
  const refusal = { code: 'ALREADY_EXISTS', message: expect.stringContaining('or its own follower') };
  for (const source of [folder, url, path]) await expect(followIndex(source, folder)).rejects.toMatchObject(refusal);
  await index.close();

  await promoteIndex(path);
  await (await followIndex(path, folder)).close();
  await expect(followIndex(url, path)).rejects.toMatchObject(refusal);
  expect(await (await closing(openIndex(path))).put({ id: 'own' })).toMatchObject({ put: 1 });
});

test('files go only to a key that may see the whole index', async () => {
  const keys = [
    { name: 'admin', key: ADMIN, role: 'admin', indexes: ['*'] },
    { name: 'reader', key: READER, role: 'search', indexes: ['shop', 'all'] },
    { name: 'tenant', key: TENANT, role: 'write', indexes: ['*'], filter: 'year>1950' },
  ];
  const { gateway, index } = await leader({ keys });
  await index.put(books(2));
  await gateway.as(ADMIN).create('secret');
  await gateway.as(ADMIN).alias('all', ['s*']);
  const copy = (name, key) =>
    outcomeOf(restoreIndex(`${gateway.url}/indexes/${name}`, join(testFolder(), 'x'), { key }));
  expect({
    reader: await copy('shop', READER),
    nobody: await copy('shop'),
    tenant: await copy('shop', TENANT),
    unlisted: await copy('secret', READER),
    alias: await copy('all', ADMIN),
  }).toEqual({
    reader: 'ok',
    nobody: 'UNAUTHENTICATED',
    tenant: 'FORBIDDEN',
    unlisted: 'FORBIDDEN',
    alias: 'UNSUPPORTED',
  });
  expect(Object.keys(await (await gateway.as(READER).send('/indexes/s*/commits')).json())).toEqual(['shop']);
  expect((await gateway.as(TENANT).send('/indexes/s*/commits')).status).toBe(403);
});

test('a gateway follows a pattern as its indexes appear, tells its lag, and is promoted through GraphQL', async () => {
  const first = await closing(startGateway());
  await first.create('logs-1', [{ id: 'a' }]);
  await first.create('other', [{ id: 'x' }]);
  const follow = { 'logs-*': { source: `${first.url}/indexes/logs-*` } };
  const second = await closing(startGateway({ follow, remotes: { elsewhere: { urls: [first.url], index: 'other' } } }));
  await expect.poll(() => second.ids('logs-*'), SOON).toEqual(['a']);
  await second.ask('mutation { dropIndex(name: "logs-1") }');
  await expect.poll(() => second.ids('logs-*'), SOON).toEqual(['a']);
  const subscription = await second.subscribe('subscription { matches(index: "logs-*") { id } }');
  await first.create('logs-2', [{ id: 'b' }]);
  expect(await subscription.next()).toEqual({ data: { matches: { id: 'b' } } });
  subscription.close();
  expect(await outcomeOf(second.write('logs-2', [{ id: 'c' }]))).toBe('READ_ONLY');

  const lag = () => second.metric('calla_follower_lag_seconds{index="logs-2"}');
  await first.close();
  await expect.poll(lag, SOON).toBeGreaterThan(0.5);
  expect(second.logs.filter(({ msg }) => msg === 'following failed')).not.toEqual([]);
  await second.ask('mutation { promote(index: "*") { name } }');
  await second.write('logs-2', [{ id: 'c' }]);
  expect(await second.ids('logs-*')).toEqual(['a', 'b', 'c']);
});

test('a follower that starts while its leader is down lags by the age of what it has', async () => {
  const { gateway, index, url } = await leader();
  await index.put(books(1));
  const written = Date.now();
  const data = testFolder();
  await (await followIndex(url, join(data, 'shop'))).close();
  await sleep(200);
  const away = `${gateway.url}/nowhere/indexes/s*`;
  const restarted = await closing(startGateway({ data, follow: { 's*': { source: away } } }));
  const least = (Date.now() - written - 5) / 1000;
  expect(await restarted.metric('calla_follower_lag_seconds{index="shop"}')).toBeGreaterThan(least);
});

test.each([
  [{ shop: { source: 'http://127.0.0.1:1/shop' } }, 'End it in /indexes/NAME'],
  [{ shop: { source: 'http://me:secret@127.0.0.1:1/indexes/shop' } }, 'may hold no credentials'],
  [{ 'logs-*': { source: 'elsewhere/events-*' } }, 'write it on both sides'],
])('a gateway does not start with follow: %j', async (follow, message) => {
  await expect(startGateway({ data: testFolder(), follow })).rejects.toThrow(message);
});
