import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../shards/alias/Alias.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { remoteShard } from '../../shards/remote/RemoteShard.js';
import { testFolder } from '../support/folders.js';
import { spawnGateway, startGateway } from '../support/gateway.js';
import { serveShards } from './remote/serveShards.js';

const PATIENTLY = 20_000;
const STOPPED = [{ shard: 'far', message: expect.stringContaining('has stopped answering') }];

/** A gateway whose alias `all` holds one document of its own, and the member `far`. */
async function frontOf(config) {
  const front = await startGateway(config);
  onTestFinished(() => front.close());
  await front.create('near', [{ id: 'n' }]);
  await front.alias('all', ['near', 'far']);
  return {
    search: async () => (await front.post('/indexes/all/search', { allowPartial: true })).json(),
    isIn: (state) => front.metric(`calla_member_state{member="far",state="${state}"}`),
  };
}

async function servedIndex() {
  const index = await openIndex();
  await index.put({ id: 'a' });
  const served = await serveShards(new Map([['far', index]]));
  const far = remoteShard({ name: 'far', urls: [served.url], failoverMs: 600 });
  onTestFinished(() =>
    far
      .close()
      .then(served.close)
      .then(() => index.close()),
  );
  return { served, far, alias: createAlias([index, far]) };
}

test('a stopped gateway is given up, shown as frozen, and taken back when it goes on', async () => {
  const far = await spawnGateway(['--data', testFolder()]);
  onTestFinished(() => far.child.kill('SIGKILL'));
  await far.create('far', [{ id: 'f' }]);
  const { search, isIn } = await frontOf({ remotes: { far: { urls: [far.url], failoverMs: 600 } } });
  expect(await isIn('unknown')).toBe(1);
  await vi.waitFor(async () => expect([(await search()).total, await isIn('up')]).toEqual([2, 1]), PATIENTLY);

  far.child.kill('SIGSTOP');
  expect(await search()).toMatchObject({ total: 1, shards: { errors: STOPPED } });
  expect([await isIn('up'), await isIn('frozen')]).toEqual([0, 1]);

  far.child.kill('SIGCONT');
  await vi.waitFor(async () => expect(await isIn('up')).toBe(1), PATIENTLY);
  expect((await search()).total).toBe(2);

  far.child.kill('SIGKILL');
  await far.exited;
  expect([(await search()).total, await isIn('failing')]).toEqual([1, 1]);
});

test('so is a stopped server in the place of OpenSearch, which is asked only once', async () => {
  const script = `
    const server = require('node:http').createServer(({ method }, reply) => {
      process.send(method);
      reply.writeHead(404).end();
    });
    server.listen(0, '127.0.0.1', () => process.send(server.address().port));`;
  const node = spawn(process.execPath, ['--eval', script], { stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  onTestFinished(() => node.kill('SIGKILL'));
  const [port] = await once(node, 'message');
  const methods = [];
  node.on('message', (method) => methods.push(method));
  const far = { urls: [`http://127.0.0.1:${port}`], failoverMs: 200, refreshMs: 0 };
  const { search, isIn } = await frontOf({ opensearch: { far } });

  node.kill('SIGSTOP');
  for (let i = 0; i < 3; i++) expect(await search()).toMatchObject({ total: 1, shards: { errors: STOPPED } });
  expect(await isIn('frozen')).toBe(1);

  node.kill('SIGCONT');
  await vi.waitFor(async () => expect(await isIn('frozen')).toBe(0), PATIENTLY);
  await vi.waitFor(() => expect(methods.filter((method) => method !== 'HEAD')).toEqual(['POST']), PATIENTLY);
  expect((await search()).shards.errors[0].message).toContain('HTTP 404');
});

test.each(['pin', 'query'])('a member that froze at %s is asked only by a search that needs it', async (step) => {
  const { served, alias } = await servedIndex();
  let isFrozen = false;
  served.intercept = (call) => {
    isFrozen ||= call.step === step;
    return isFrozen;
  };
  expect((await alias.search({ allowPartial: true })).shards.errors).toEqual(STOPPED);
  served.takeSteps();
  expect((await alias.search({ allowPartial: true })).shards.errors).toEqual(STOPPED);
  expect(served.takeSteps()).toEqual([]);
  served.intercept = undefined;
  expect((await alias.search({})).total).toBe(2);
  expect((await alias.search({ allowPartial: true })).total).toBe(2);
});

test('a member that is only slow is waited for, whatever a caller in a hurry made of it', async () => {
  const { served, far, alias } = await servedIndex();
  served.intercept = ({ step }) => step === 'query' && sleep(900, false);
  await alias.search({ allowPartial: true, timeoutMs: 50 }).catch(() => {});
  expect(far.state()).not.toBe('frozen');
  expect((await alias.search({ allowPartial: true })).total).toBe(2);
});

test('the metrics count every member, and name only those that the key sees', async () => {
  const { served } = await servedIndex();
  const key = 'a-key-that-is-long-enough-for-a-test';
  const remotes = { shown: { urls: [served.url] }, hidden: { urls: [served.url] } };
  const front = await startGateway({ remotes, keys: [{ name: 'k', key, role: 'search', indexes: ['shown'] }] });
  onTestFinished(() => front.close());
  const text = await (await front.as(key).send('/metrics')).text();
  expect(text).toContain('calla_members{state="unknown"} 2');
  expect(text).toContain('member="shown"');
  expect(text).not.toContain('hidden');
});
