import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { spawnGateway, startGateway } from '../../support/gateway.js';
import { BOOK_SCHEMA, before, books, essence, THREE_STEPS } from './answers.js';

const KEY = 'a-key-that-is-long-enough-for-a-test';
const STEPS = ['pin', 'statistics', 'query', 'fetch'];

const folder = temporaryFolder();
const spawned = [];
let near;
let whole;
let replica;

/** A real `calla serve` over its own copy of the index. */
async function spawnCopy() {
  const data = join(folder, `copy${spawned.length}`);
  cpSync(join(folder, 'original'), data, { recursive: true });
  const starting = spawnGateway(['--data', data, '--config', join(folder, 'config.json')]);
  spawned.push(starting);
  return starting;
}

function remote(gateways, options) {
  const urls = gateways.map(({ url }) => url);
  const member = remoteShard({ name: 'far', index: 'books', urls, key: KEY, ...options });
  onTestFinished(() => member.close());
  return member;
}

beforeAll(async () => {
  writeFileSync(
    join(folder, 'config.json'),
    JSON.stringify({ keys: [{ name: 'peer', key: KEY, role: 'search', indexes: ['books'] }] }),
  );
  const original = await openIndex(join(folder, 'original', 'books'), { schema: BOOK_SCHEMA, shards: 2 });
  await original.put(books(60));
  await original.close();
  near = await openIndex(undefined, { schema: BOOK_SCHEMA });
  await near.put(books(4, 100));
  const all = await openIndex(undefined, { schema: BOOK_SCHEMA });
  await all.put([...books(60), ...books(4, 100)]);
  whole = essence(await all.search(THREE_STEPS));
  replica = await spawnCopy();
});

afterAll(async () => {
  for (const { child, exited } of await Promise.all(spawned)) {
    child.kill('SIGKILL');
    await exited;
  }
  removeFolder(folder);
});

/** Three searches of `far` and a local index, which all reach `step` before `strike` hits its gateway. */
async function searchesStruckAt(step, gateway, strike, request) {
  let arrived = 0;
  let go;
  const struck = new Promise((resolve) => {
    go = resolve;
  });
  const wait = () => {
    if (++arrived === 3) go(strike());
    return struck;
  };
  const search = (gateways, options) =>
    createAlias([before(step, wait, remote(gateways)), near]).search({ ...THREE_STEPS, ...request, ...options });
  const [replicated, strict, partial] = await Promise.allSettled([
    search([gateway, replica], { timeoutMs: 30_000 }),
    search([gateway]),
    search([gateway], { allowPartial: true }),
  ]);
  expect(replicated.reason).toBeUndefined();
  expect(essence(replicated.value)).toEqual(whole);
  expect(strict.reason).toMatchObject({ code: 'SHARD_FAILED', message: expect.stringContaining('"far"') });
  expect(partial.value).toMatchObject({ total: 4, shards: { errors: [{ shard: 'far' }] } });
  expect(partial.value.shards.failed).toBeGreaterThan(0);
}

describe('a whole answer with a replica; without, an error or a flagged part', () => {
  test.each(STEPS)('when the gateway is killed while it has been sent the %s step', async (step) => {
    const gateway = await spawnCopy();
    // Stopped first, it is sure to die with the call unanswered.
    await searchesStruckAt(step, gateway, () => {
      gateway.child.kill('SIGSTOP');
      setTimeout(() => gateway.child.kill('SIGKILL'), 100);
    });
  });

  test('when the gateway is frozen at each step, and serves again once thawed', async () => {
    const gateway = await spawnCopy();
    for (const step of STEPS) {
      expect(await remote([gateway]).count()).toBe(60);
      await searchesStruckAt(step, gateway, () => gateway.child.kill('SIGSTOP'), { timeoutMs: 4000 });
      gateway.child.kill('SIGCONT');
    }
  });
});

test('a gateway takes a remote member from its config, and needs the right key', async () => {
  const remotes = {
    good: { urls: [replica.url], index: 'books', key: KEY },
    bad: { urls: [replica.url], index: 'books', key: `${KEY}x` },
  };
  const front = await startGateway({ remotes });
  onTestFinished(() => front.close());
  expect(await front.ids('good', 'wolf')).toHaveLength(15);
  await expect(front.ids('bad', 'wolf')).rejects.toMatchObject({
    code: 'SHARD_FAILED',
    message: expect.stringContaining('HTTP 401'),
  });
});
