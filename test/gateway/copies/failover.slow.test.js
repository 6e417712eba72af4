import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, spawnGateway } from '../../support/gateway.js';
import { seeded } from '../../support/seed.js';
import { outputMatching, workspace } from '../cli/calla.js';

const SOON = { timeout: 30_000, interval: 50 };
const KEY = 'a-key-for-every-gateway';
const calla = workspace();
const random = seeded();

async function serve(name, config = {}) {
  const file = calla.write(`${name}.json`, JSON.stringify({ data: name, ...config }));
  const gateway = await spawnGateway(['--config', `${calla.cwd}/${file}`]);
  onTestFinished(() => kill(gateway));
  return gateway;
}

async function kill({ child }) {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill('SIGKILL');
  await once(child, 'exit');
}

/** Batch `n` is ten documents of some size, so that a whole answer counts ten of each batch up to its last. */
const batch = (n) =>
  random.list(10, (i) => ({
    id: `${n}-${i}`,
    batch: n,
    text: random.list(200, () => `w${random.below(999)}`).join(' '),
  }));

async function batchesIn(gateway) {
  const aggregations = { batches: { type: 'terms', field: 'batch', size: 1000 } };
  const response = await gateway.post('/indexes/shop/search', { q: 'w1', limit: 3 });
  const whole = await gateway.post('/indexes/shop/search', { aggregations });
  const answers = await Promise.all([response.json(), whole.json()]);
  for (const { error } of answers) if (error) throw new Error(error.message);
  const { buckets } = answers[1].aggregations.batches;
  const byBatch = buckets.map(({ key, count }) => [key, count]).sort(([a], [b]) => a - b);
  expect(byBatch).toEqual(buckets.map((_, n) => [n, 10]));
  return buckets.length;
}

test('a leader is killed under searches and writes, a follower is promoted, and no search fails or is short', async () => {
  const leader = await serve('leader');
  await leader.create('shop', batch(0), { shards: 2 });
  const follow = { shop: { source: `${leader.url}/indexes/shop` } };
  const followers = await Promise.all(['first', 'second'].map((name) => serve(name, { follow })));
  for (const follower of followers) await expect.poll(() => batchesIn(follower), SOON).toBe(1);
  const front = await serve('front', { remotes: { shop: { urls: [leader, ...followers].map(({ url }) => url) } } });

  let [written, replicated, searches, isDone] = [1, 1, 0, false];
  const searching = Promise.all(
    [1, 2].map(async () => {
      for (; !isDone; searches++) {
        const least = replicated;
        expect(await batchesIn(front)).toBeGreaterThanOrEqual(least);
      }
    }),
  );
  const writing = (async () => {
    for (;;) written += (await front.write('shop', batch(written))).put / 10;
  })().catch((error) => error);
  await expect.poll(async () => Math.min(...(await Promise.all(followers.map(batchesIn)))), SOON).toBeGreaterThan(20);
  replicated = 21;
  await kill(leader);
  expect(await writing).toMatchObject({ code: 'SHARD_FAILED' });

  // The runbook: promote the follower that is furthest on, point the other at it, and write again.
  for (const follower of followers) {
    await expect.poll(() => follower.metric('calla_follower_lag_seconds{index="shop"}'), SOON).toBeGreaterThan(1);
  }
  const held = await Promise.all(followers.map(batchesIn));
  const [winner, loser] = held[0] >= held[1] ? [0, 1] : [1, 0];
  const names = ['first', 'second'];
  expect(await calla.ok('promote', 'shop', '--data', names[winner])).toContain('shop takes writes now');
  const source = `${followers[winner].url}/indexes/shop`;
  await kill(followers[loser]);
  const repointed = await serve(names[loser], { follow: { shop: { source } } });
  for (let n = held[winner]; n < held[winner] + 5; n++) await front.write('shop', batch(n));
  for (const gateway of [front, repointed]) await expect.poll(() => batchesIn(gateway), SOON).toBe(held[winner] + 5);
  isDone = true;
  await searching;
  expect(searches).toBeGreaterThan(20);

  await calla.ok('update', 'shop', '{"late": true}', '--ids', '0-0', '--data', 'leader');
  const returned = await calla.run('follow', 'shop', source, '--once', '--data', 'leader');
  expect(returned).toMatchObject({ status: 1, stderr: expect.stringContaining('diverged') });
  expect(await calla.ok('search', 'shop', 'late=true', '--count', '--data', 'leader')).toBe('1\n');
}, 120_000);

test('an old leader is warned of a day that its successor lacks', async () => {
  const file = calla.write('day.jsonl', '{"id": "a"}\n');
  await Promise.all([
    calla.ok('index', 'day-1', file, '--data', 'new'),
    calla.ok('index', 'day-2', file, '--data', 'old'),
  ]);
  expect(await calla.run('follow', 'day-*', 'new/day-*', '--once', '--data', 'old')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^warning +day-2 is no copy.*\n$/),
  });
});

test('calla follow is killed at any moment, and goes on from a copy that is whole', async () => {
  const leader = await serve('busy', { keys: [{ name: 'all', key: KEY, role: 'admin', indexes: ['*'] }] });
  const client = clientOf(leader.url, KEY);
  await client.create('shop', batch(0));
  let [written, isDone] = [1, false];
  const writing = (async () => {
    while (!isDone) written += (await client.write('shop', batch(written))).put / 10;
  })();
  const follow = ['follow', 'shop', `${leader.url}/indexes/shop`, '--data', 'copy'];
  calla.env.CALLA_KEY = KEY;
  for (let round = 0; round < 3; round++) {
    const child = calla.start(...follow);
    await outputMatching(child.stdout, /shop has caught up/);
    await sleep(random.between(100, 500));
    await kill({ child });
    const [{ ok, documents }] = await calla.json('check', 'shop', '--data', 'copy');
    expect([ok, documents % 10]).toEqual([true, 0]);
  }
  isDone = true;
  await writing;
  await calla.ok(...follow, '--once');
  expect(await calla.json('list', '--data', 'copy')).toMatchObject([{ documents: written * 10 }]);
}, 120_000);
