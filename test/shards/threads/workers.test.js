import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { searchableOf } from '../../../shards/Searchable.js';
import { LentReader } from '../../../shards/SharedReader.js';
import { freeThreads, placeSearch } from '../../../shards/threads/placeSearch.js';
import { searchWorkloads } from '../../../shards/threads/searchWorkloads.js';
import { traffic } from '../../../shards/threads/traffic.js';
import { Thread } from '../../../store/threads/Thread.js';
import { threadPool } from '../../../store/threads/threadPool.js';
import { expectAgreement } from '../../model/expectAgreement.js';
import { Model } from '../../model/Model.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomRequest } from '../../model/random/randomRequest.js';
import { randomStatsRequest } from '../../model/random/randomStats.js';
import { NOW, SCHEMA } from '../../model/schema.js';
import { removeFolder, temporaryFolder, testFolder } from '../../support/folders.js';
import { runs, seeded } from '../../support/seed.js';
import { expectHiding } from '../hiddenFields.js';
import { errorOf, indexOf, numbered, PLUGIN } from '../indexes.js';
import { shardContract } from '../shardContract.js';

vi.stubEnv('CALLA_SEARCH_WORKERS', '2');
const { ordinary, heavy } = searchWorkloads();

/** Is called with the workload of each job that a search sends. */
const jobs = vi.fn();
const { run } = Thread.prototype;
vi.spyOn(Thread.prototype, 'run').mockImplementation(function (task, onProgress) {
  if ('job' in task) jobs(this.workload);
  return run.call(this, task, onProgress);
});

const idle = () => vi.waitFor(() => expect(freeThreads(1)).toHaveLength(2), { timeout: 30_000 });

beforeAll(idle);
afterEach(() => jobs.mockClear());
afterAll(() => Promise.all([ordinary, heavy].map((workload) => threadPool.stop(workload))));

/** The shard, with searches that look at `leastMatches` or more spread over the threads. */
const spreading = (shard, leastMatches = 0) =>
  searchableOf({
    name: shard.name,
    pin(deadline) {
      const reader = shard.pin(deadline);
      const search = (request, options) =>
        reader.search(request, {
          ...options,
          spread: placeSearch(reader, () => request, undefined, leastMatches).spread,
        });
      return Object.assign(new LentReader(reader, reader), { search });
    },
  });

/** Serves a search as if slow ones were queueing up. */
function searchOnWorker(target, request) {
  const crowded = vi.spyOn(traffic, 'isCrowded').mockReturnValue(true);
  traffic.usualMs = 1;
  return target.serve(request).finally(() => crowded.mockRestore());
}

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
    jobs.mockClear();
    for (let i = 0; i < runs(15); i++) await expectAgreement(spreading(index), model, randomStatsRequest(random));
    expect(jobs.mock.calls.length).toBeGreaterThan(0);
  });

  test.each(['few al', 'feww all', 'lovely t1', 'is there a feww in all of them'])(
    'reads %j as one thread does',
    async (q) => {
      const index = await indexOf(documents, { shards: 6 });
      const request = { q, highlight: {}, explain: true };
      const here = withoutTime(await index.search(request));
      expect(here.total).toBeGreaterThan(0);
      for (const elsewhere of [() => spreading(index).search(request), () => searchOnWorker(index, request)]) {
        await idle();
        jobs.mockClear();
        expect(withoutTime(await elsewhere())).toEqual(here);
        expect(jobs).toHaveBeenCalled();
      }
    },
  );

  test('finds and fuses neighbours as one thread does', async () => {
    const schema = { fields: { v: { type: 'vector', dimensions: 2 } } };
    const placed = documents.map((document, n) => ({ ...document, v: [Math.cos(n), Math.sin(n)] }));
    const index = await indexOf(placed, { schema, shards: 6 });
    const request = { q: 'few', nearest: { field: 'v', vector: [1, 2], k: 20 }, lql: 'facet tag', explain: true };
    const here = withoutTime(await index.search(request));
    for (const elsewhere of [() => spreading(index).search(request), () => searchOnWorker(index, request)]) {
      await idle();
      jobs.mockClear();
      expect(withoutTime(await elsewhere())).toEqual(here);
      expect(jobs).toHaveBeenCalled();
    }
  });

  test('analyses queries by the version that the index was made with', async () => {
    const folder = testFolder();
    cpSync(new URL('../../fixtures/commit-1-segment-1', import.meta.url), folder, { recursive: true });
    const index = await openIndex(folder);
    onTestFinished(() => index.close());
    await index.put({ id: 'a', title: '北京。都市' });
    await idle();
    expect((await searchOnWorker(index, { lql: 'title="京。都"' })).total).toBe(1);
    expect(jobs).toHaveBeenCalled();
  });

  test('deals the small members of a big alias over the threads', async () => {
    const members = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => indexOf(documents.slice(n * 60, n * 60 + 60))));
    await idle();
    const result = await spreading(createAlias(members), 300).search('all facet tag');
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
      expect(withoutTime(await searchOnWorker(target, request))).toEqual(withoutTime(here));
      const next = { ...request, after: here.pageInfo.endCursor };
      expect((await searchOnWorker(target, next)).hits).toEqual((await target.search(next)).hits);
    }
    expect(jobs).toHaveBeenCalledTimes(6);
  });

  test('hides fields there too, whole or spread', async () => {
    const make = (schema, documents) => indexOf(documents, { schema, shards: 3 });
    for (const serve of [searchOnWorker, (shard, request) => spreading(shard).search(request)]) {
      jobs.mockClear();
      await expectHiding(seeded(), make, { reads: 20, isFiltered: true, serve });
      expect(jobs).toHaveBeenCalled();
    }
  });

  test('has the same pinned, similar and top hits there, whole or spread', async () => {
    const index = await indexOf(
      numbered(60, (n) => ({ text: `a${n % 4} b${n % 7}`, kind: n % 3 })),
      { shards: 3 },
    );
    const by = { type: 'terms', field: 'kind', aggregations: { top: { type: 'topHits' } } };
    const request = { like: { id: 'd0' }, pin: ['d7', 'd1'], aggregations: { by } };
    const here = withoutTime(await index.search(request));
    expect(here.hits.slice(0, 2).map(({ id }) => id)).toEqual(['d7', 'd28']);
    for (const elsewhere of [() => spreading(index).search(request), () => searchOnWorker(index, request)]) {
      await idle();
      jobs.mockClear();
      expect(withoutTime(await elsewhere())).toEqual(here);
      expect(jobs).toHaveBeenCalled();
    }
  });

  test('keeps the code and the place of an error', async () => {
    const error = await errorOf(searchOnWorker(await indexOf(numbered(1)), 'n=('));
    expect(error).toMatchObject({ name: 'CallaError', code: 'LQL_SYNTAX', offset: 2 });
    expect(await errorOf(searchOnWorker(await indexOf([]), { limit: () => 1 }))).toMatchObject({
      code: 'BAD_QUERY',
    });
  });

  test('passes on an error of its steps, and runs here if it cannot be sent', async () => {
    const index = await indexOf(numbered(3), { plugins: [PLUGIN] });
    const request = { sort: [{ field: 'n', near: { lat: 0, lon: 0 } }] };
    const error = await errorOf(searchOnWorker(index, request));
    expect(jobs).toHaveBeenCalledOnce();
    expect(error.toJSON()).toEqual((await errorOf(index.search(request))).toJSON());
    const long = { type: 'custom', name: 'long', field: 'id', options: { letters: 1, unsendable: () => {} } };
    const sent = await searchOnWorker(index, { aggregations: { long } });
    expect(jobs).toHaveBeenCalledTimes(2);
    expect(withoutTime(sent)).toEqual(withoutTime(await index.search({ aggregations: { long } })));
  });

  test('keeps there to the limits that were set, and to the defaults of the rest', async () => {
    const index = await indexOf(numbered(5), { limits: { buckets: 2 } });
    const request = { aggregations: { n: { type: 'histogram', field: 'n', interval: 1 } } };
    const error = await errorOf(searchOnWorker(index, request));
    expect(error.toJSON()).toEqual((await errorOf(index.search(request))).toJSON());
    expect(error.message).toContain('limits.buckets');
    const long = { lql: `${'x'.repeat(9000)} limit 10001` };
    expect((await errorOf(index.serve(long))).message).toContain('limits.resultWindow');
    expect(jobs).toHaveBeenCalledTimes(2);
  });

  test('stays here if it has hooks or pins a snapshot', async () => {
    const onSearchEnd = vi.fn();
    await searchOnWorker(await indexOf(numbered(3), { hooks: { onSearchEnd } }), '*');
    const index = await indexOf(numbered(3));
    const first = await searchOnWorker(index, { limit: 1, keepAliveMs: 5000 });
    expect((await searchOnWorker(index, { after: first.pageInfo.endCursor })).hits).toHaveLength(2);
    expect(onSearchEnd).toHaveBeenCalledOnce();
    expect(jobs).not.toHaveBeenCalled();
  });

  test('really stops when it is cancelled or times out', async () => {
    const index = await indexOf(numbered(2000), { plugins: [PLUGIN], limits: { searchMs: 600_000 } });
    const aggregations = { slow: { type: 'custom', name: 'slow', field: 'n', options: 60 } };
    const cancelled = searchOnWorker(index, { aggregations, signal: AbortSignal.timeout(300) });
    const timedOut = searchOnWorker(index, { aggregations, timeoutMs: 300 });
    expect(await Promise.all([errorOf(cancelled), errorOf(timedOut)])).toMatchObject([
      { code: 'CANCELLED' },
      { code: 'TIMEOUT' },
    ]);
    await idle();
  });

  test('fails if its thread dies, and the next one gets a new thread', async () => {
    const index = await indexOf(numbered(3), { plugins: [PLUGIN] });
    const aggregations = { exit: { type: 'custom', name: 'exit', field: 'n' } };
    expect(await errorOf(searchOnWorker(index, { aggregations }))).toMatchObject({ code: 'SHARD_FAILED' });
    await idle();
    expect((await searchOnWorker(index, '*')).total).toBe(3);
  });
});

test('a server keeps lone searches on its thread, and shares those that queue up', async () => {
  const index = await indexOf(numbered(4), { plugins: [PLUGIN] });
  const request = { aggregations: { slow: { type: 'custom', name: 'slow', field: 'n', options: 1 } } };
  await idle();
  await vi.waitFor(() => expect(traffic.isCrowded()).toBe(false));
  for (let i = 0; i < 3; i++) {
    await index.serve(request);
    await new Promise(setImmediate);
  }
  expect(jobs).not.toHaveBeenCalled();
  // As if the workers finished nothing before the last is placed.
  const backlog = vi.spyOn(Thread.prototype, 'backlog', 'get').mockImplementation(function () {
    return this.tasks;
  });
  onTestFinished(() => backlog.mockRestore());
  const results = await Promise.all(Array.from({ length: 20 }, () => index.serve(request)));
  expect(results.map(({ aggregations }) => aggregations.slow.value)).toEqual(Array(20).fill(4));
  expect(jobs).toHaveBeenCalledTimes(12);
});

test('a worker has room again once it has finished, though its answers are still unread', async () => {
  const index = await indexOf(numbered(4));
  await idle();
  const threads = freeThreads(1);
  const crowded = vi.spyOn(traffic, 'isCrowded').mockReturnValue(true);
  onTestFinished(() => crowded.mockRestore());
  traffic.usualMs = 1;
  const searches = Array.from({ length: 30 }, () => {
    const until = performance.now() + 10_000;
    while (threads.some((thread) => thread.backlog > 0) && performance.now() < until);
    return index.serve('*');
  });
  expect(threads[0].tasks + threads[1].tasks).toBe(30);
  expect((await Promise.all(searches)).map(({ total }) => total)).toEqual(Array(30).fill(4));
});

describe('a heavy search', () => {
  const words = [...'abcdefghi'].map((letter) => `word${letter}`);

  test.each([
    ['patterns in LQL', { lql: words.map((word) => `text:${word}*`).join(' or ') }],
    ['patterns in a tree', { query: { type: 'bool', mustNot: words.map((value) => ({ type: 'regexp', value })) } }],
    ['typos', { text: words.join(' '), typos: true }],
    ['a long page to highlight', { lql: 'worda limit 300', highlight: {} }],
  ])('of a server goes to a thread kept for its kind: %s', async (_, request) => {
    const index = await indexOf(numbered(5, (n) => ({ text: words[n] })));
    const here = await index.search(request);
    expect(jobs).not.toHaveBeenCalled();
    expect(withoutTime(await index.serve(request))).toEqual(withoutTime(here));
    expect(jobs.mock.calls).toHaveLength(1);
    expect(jobs.mock.calls[0][0]).toBe(heavy);
  });

  test('with a very long text is not even parsed here', async () => {
    const error = await errorOf((await indexOf(numbered(1))).serve(`${' '.repeat(9000)}n=(`));
    expect(error).toMatchObject({ code: 'LQL_SYNTAX', offset: 9002 });
    expect(jobs.mock.calls).toHaveLength(1);
    expect(jobs.mock.calls[0][0]).toBe(heavy);
  });

  test('is told by what it asks, and not by the characters in it', async () => {
    const index = await indexOf(numbered(5, () => ({ text: 'word' })));
    await index.serve({ lql: `text:"${'word * ~ '.repeat(9)} limit 9000"`, highlight: {} });
    expect(jobs.mock.calls.filter(([workload]) => workload === heavy)).toEqual([]);
  });
});
