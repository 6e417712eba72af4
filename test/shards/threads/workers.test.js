import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { LocalReader } from '../../../shards/local/LocalReader.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { searchableOf } from '../../../shards/searchableOf.js';
import { SearchBalancer } from '../../../shards/threads/SearchBalancer.js';
import { SearchWorker } from '../../../shards/threads/SearchWorker.js';
import { searchOnWorker } from '../../../shards/threads/searchOnWorker.js';
import { WorkerPool } from '../../../shards/threads/WorkerPool.js';
import { expectAgreement } from '../../model/expectAgreement.js';
import { Model } from '../../model/Model.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomRequest } from '../../model/random/randomRequest.js';
import { NOW, SCHEMA } from '../../model/schema.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { runs, seeded } from '../../support/seed.js';
import { errorOf, indexOf, numbered, PLUGIN } from '../indexes.js';
import { shardContract } from '../shardContract.js';

const pool = new WorkerPool(2);
const jobs = vi.spyOn(SearchWorker.prototype, 'run');

beforeAll(() => pool.start());
afterEach(() => jobs.mockClear());
afterAll(() => pool.close());

const idle = () => vi.waitFor(() => expect(pool.available(1)).toHaveLength(2), { timeout: 30_000 });

/** The index, with searches that look at `leastMatches` or more spread over the pool. */
const spreading = (index, leastMatches = 0) =>
  searchableOf({
    name: index.name,
    pin: () => new LocalReader(index.snapshot.retain(), { pool: () => pool, leastMatches }),
  });

const withoutTime = ({ tookMs: _, ...result }) => result;

shardContract('an index spread over worker threads', {
  async open({ schema, documents }) {
    const folder = temporaryFolder();
    const index = await openIndex(join(folder, 'index'), { schema, shards: 5 });
    await index.put(documents.slice(40, 60));
    await index.put(documents);
    return { shard: spreading(index), close: () => index.close().then(() => removeFolder(folder)) };
  },
});

describe('spreading', () => {
  const documents = numbered(400, (n) => ({ text: n % 10 === 0 ? 'all few' : 'all', tag: `t${n % 3}` }));

  test('sends a big search to every worker, and keeps a small one here', async () => {
    const index = await indexOf(documents, { shards: 6 });
    const spread = spreading(index, 300);
    await idle();
    await spread.search('few facet tag');
    await spread.search('all');
    expect(jobs).not.toHaveBeenCalled();
    expect(withoutTime(await spread.search('all facet tag'))).toEqual(withoutTime(await index.search('all facet tag')));
    expect(jobs).toHaveBeenCalledTimes(2);
  });

  test('gives the answers of the model to random requests', async () => {
    const random = seeded();
    const written = randomDocuments(random, 150);
    const index = await indexOf(written, { schema: SCHEMA, shards: 7 });
    const model = new Model(SCHEMA).put(written);
    vi.useFakeTimers({ toFake: ['Date'], now: NOW });
    onTestFinished(() => vi.useRealTimers());
    await idle();
    for (let i = 0; i < runs(40); i++) await expectAgreement(spreading(index), model, randomRequest(random));
    expect(jobs.mock.calls.length).toBeGreaterThanOrEqual(runs(40));
  });

  test('deals the small members of a big alias over the threads', async () => {
    const members = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => indexOf(documents.slice(n * 60, n * 60 + 60))));
    await idle();
    const result = await createAlias(members.map((member) => spreading(member, 300))).search('all facet tag');
    expect(jobs).toHaveBeenCalledTimes(4);
    expect(withoutTime(result)).toEqual(withoutTime(await createAlias(members).search('all facet tag')));
  });
});

describe('a whole search on a worker', () => {
  test('gives the same result, through aliases and filters, as commits and merges go by', async () => {
    const noise = (n) => ({
      text: `word ${Array.from({ length: 40 }, (_, i) => ((n * 40 + i) * 2654435761).toString(36)).join(' ')}`,
    });
    const index = await indexOf(numbered(3000, noise), { onDisk: true, plugins: [PLUGIN] });
    expect(index.snapshot.views.some(({ segment }) => segment.file.descriptor !== undefined)).toBe(true);
    const target = createAlias([
      restrict(index, { type: 'range', field: 'n', gte: 5 }),
      await indexOf([{ text: 'word' }]),
    ]);
    const long = { type: 'custom', name: 'long', field: 'id', options: { letters: 4 } };
    const request = { lql: 'word or nofield=1', highlight: {}, explain: true, aggregations: { long } };
    for (const change of [
      () => index.delete(['d7']),
      () => index.put([{ text: 'word word', n: 9, added: true }]),
      () => index.merge(),
    ]) {
      await change();
      const here = await target.search(request);
      expect(withoutTime(await searchOnWorker(target, request, pool))).toEqual(withoutTime(here));
      const next = { ...request, after: here.pageInfo.endCursor };
      expect((await searchOnWorker(target, next, pool)).hits).toEqual((await target.search(next)).hits);
    }
    expect(jobs).toHaveBeenCalledTimes(6);
  });

  test('keeps the code and the place of an error', async () => {
    const error = await errorOf(searchOnWorker(await indexOf(numbered(1)), 'n=(', pool));
    expect(error).toMatchObject({ name: 'CallaError', code: 'LQL_SYNTAX', offset: 2 });
    expect(await errorOf(searchOnWorker(await indexOf([]), { limit: () => 1 }, pool))).toMatchObject({
      code: 'BAD_QUERY',
    });
  });

  test('stays here if it has hooks or pins a snapshot', async () => {
    const onSearchEnd = vi.fn();
    await searchOnWorker(await indexOf(numbered(3), { hooks: { onSearchEnd } }), '*', pool);
    const index = await indexOf(numbered(3));
    const first = await searchOnWorker(index, { limit: 1, keepAliveMs: 5000 }, pool);
    expect((await searchOnWorker(index, { after: first.pageInfo.endCursor }, pool)).hits).toHaveLength(2);
    expect(onSearchEnd).toHaveBeenCalledOnce();
    expect(jobs).not.toHaveBeenCalled();
  });

  test('really stops when it is cancelled or times out', async () => {
    const index = await indexOf(numbered(2000), { plugins: [PLUGIN], limits: { searchMs: 600_000 } });
    const aggregations = { slow: { type: 'custom', name: 'slow', field: 'n', options: 60 } };
    const cancelled = searchOnWorker(index, { aggregations, signal: AbortSignal.timeout(300) }, pool);
    const timedOut = searchOnWorker(index, { aggregations, timeoutMs: 300 }, pool);
    expect(await Promise.all([errorOf(cancelled), errorOf(timedOut)])).toMatchObject([
      { code: 'CANCELLED' },
      { code: 'TIMEOUT' },
    ]);
    await idle();
  });

  test('fails if its thread dies, and the next one gets a new thread', async () => {
    const index = await indexOf(numbered(3), { plugins: [PLUGIN] });
    const aggregations = { exit: { type: 'custom', name: 'exit', field: 'n' } };
    expect(await errorOf(searchOnWorker(index, { aggregations }, pool))).toMatchObject({ code: 'SHARD_FAILED' });
    await idle();
    expect((await searchOnWorker(index, '*', pool)).total).toBe(3);
  });
});

test('a server keeps lone searches on its thread, and shares those that queue up', async () => {
  const index = await indexOf(numbered(4), { plugins: [PLUGIN] });
  const balancer = new SearchBalancer(pool);
  const request = { aggregations: { slow: { type: 'custom', name: 'slow', field: 'n', options: 1 } } };
  await idle();
  for (let i = 0; i < 3; i++) {
    await balancer.search(index, request);
    await new Promise(setImmediate);
  }
  expect(jobs).not.toHaveBeenCalled();
  const results = await Promise.all(Array.from({ length: 20 }, () => balancer.search(index, request)));
  expect(results.map(({ aggregations }) => aggregations.slow.value)).toEqual(Array(20).fill(4));
  expect(jobs).toHaveBeenCalledTimes(12);
});
