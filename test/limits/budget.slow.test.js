import { afterAll, afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { addTo, MEGABYTE, memoryPool } from '../../engine/memory/MemoryPool.js';
import { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { createAlias, remoteShard, restrict } from '../../gateway/library.js';
import { searchWorkloads } from '../../shards/threads/searchWorkloads.js';
import { threadPool } from '../../store/threads/threadPool.js';
import { errorOf, indexOf, numbered } from '../shards/indexes.js';
import { serveShards } from '../shards/remote/serveShards.js';
import { startGateway } from '../support/gateway.js';

vi.stubEnv('CALLA_REQUESTS_MB', '14');
vi.stubEnv('CALLA_SEARCH_WORKERS', '1');

afterEach(() => vi.waitFor(() => expect(addTo(memoryPool().held, 0), 'memory that no request gave back').toBe(0)));
afterAll(() => threadPool.stop(searchWorkloads().heavy));

/** 300 of them weigh 6 MB. A request may have 12. */
const DOCUMENTS = numbered(300, (n) => ({ body: `"\\${n}],`.padEnd(20_000, 'é'), big: 2n ** 62n + BigInt(n) }));
const schema = { fields: { body: { type: 'text', indexed: false }, big: { type: 'integer' } } };
const TOO_LARGE = { code: 'LIMIT', message: expect.stringContaining('limits.requestMemory') };
const PAGE = { limit: 300 };
/** So many explained hits send a served search to a worker. */
const MOVED = { limit: 300, explain: true };

const fieldsOf = ({ hits }) => hits.map((hit) => hit.fields);

function holdOthers(megabytes) {
  const others = new RequestMemory(undefined);
  others.take(megabytes * MEGABYTE, 'hits');
  return () => others.close();
}

async function remoteOf(shard, options) {
  const served = await serveShards(new Map([['index', shard]]), options);
  const member = remoteShard({ urls: [served.url], name: 'index' });
  onTestFinished(() => member.close().then(served.close));
  return member;
}

test('a request that fits only by itself is BUSY beside others, here and on a worker, and a cheap one is not', async () => {
  const index = await indexOf(DOCUMENTS, { schema });
  const alias = createAlias([index]);
  const release = holdOthers(12);
  const BUSY = { code: 'BUSY', message: expect.stringContaining('CALLA_REQUESTS_MB') };
  expect(await errorOf(alias.search({ ...PAGE, allowPartial: true }))).toMatchObject(BUSY);
  expect(await errorOf(index.serve(MOVED))).toMatchObject(BUSY);
  expect((await index.search({ limit: 5 })).hits).toHaveLength(5);
  release();
  expect(fieldsOf(await index.serve(MOVED))).toEqual(DOCUMENTS);
});

test('the members of an alias share one budget, here and on a worker', async () => {
  const index = await indexOf(DOCUMENTS, { schema });
  const alias = createAlias([1, 2, 3].map(() => restrict(index, { type: 'all' })));
  expect((await alias.search({ limit: 450 })).hits).toHaveLength(450);
  expect(await errorOf(alias.search({ limit: 900 }))).toMatchObject(TOO_LARGE);
  expect(await errorOf(alias.serve({ ...MOVED, limit: 900 }))).toMatchObject(TOO_LARGE);
});

test('limits.requestMemory lowers the budget, and a scan takes smaller batches to stay within it', async () => {
  const index = await indexOf(DOCUMENTS, { schema, limits: { requestMemory: 1 } });
  expect(await errorOf(index.search(PAGE))).toMatchObject(TOO_LARGE);
  const scanned = [];
  for await (const hit of index.scan()) scanned.push(hit.fields);
  expect(scanned).toEqual(DOCUMENTS);
});

test('a scan that is dropped holds nothing', async () => {
  const scan = (await indexOf(DOCUMENTS, { schema })).scan();
  for (let i = 0; i < 100; i++) await scan.next();
  expect(addTo(memoryPool().held, 0)).toBe(0);
  await scan.return();
});

test('distinct is charged for its groups', async () => {
  const index = await indexOf(numbered(8000), { limits: { requestMemory: 1 } });
  expect(await errorOf(index.search({ distinct: '_id' }))).toMatchObject({
    message: expect.stringContaining('its groups'),
  });
  expect((await index.search({ distinct: '_id', count: false })).hits).toHaveLength(10);
});

test('both ends of the shard protocol have a budget, and a large answer arrives whole', async () => {
  const index = await indexOf(DOCUMENTS, { schema });
  const member = await remoteOf(index);
  expect(fieldsOf(await member.search({ limit: 150 }))).toEqual(DOCUMENTS.slice(0, 150));
  const limits = { requestMemory: MEGABYTE };
  expect(await errorOf(createAlias([member], { limits }).search({ limit: 150 }))).toMatchObject(TOO_LARGE);
  expect(await errorOf((await remoteOf(index, { limits })).search(PAGE))).toMatchObject(TOO_LARGE);
});

test('the searches of a GraphQL request share its budget', async () => {
  const gateway = await startGateway({ limits: { requestMemory: 8 * MEGABYTE } });
  onTestFinished(gateway.close);
  await gateway.ask('mutation { createIndex(name: "a") { name } }');
  const documents = DOCUMENTS.map(({ id, body }) => ({ id, body }));
  await gateway.ask('mutation ($documents: [JSON!]!) { write(index: "a", put: $documents) { put } }', {
    documents,
  });
  const search = 'search(index: "a", limit: 300) { hits { fields } }';
  expect((await gateway.ask(`{ ${search} }`)).search.hits).toHaveLength(300);
  expect(await errorOf(gateway.ask(`{ a: ${search} b: ${search} }`))).toMatchObject(TOO_LARGE);
});

test('a very long text is parsed on a worker even if its search must stay', async () => {
  const index = await indexOf(numbered(20), { hooks: { onSearchEnd() {} } });
  const lql = `n IN (${Array.from({ length: 3000 }, (_, n) => n + 15)})`;
  const start = vi.spyOn(threadPool, 'start');
  expect((await index.serve({ lql, keepAliveMs: 1 })).total).toBe(5);
  expect(start.mock.results[0].value[0].state).toBe('ready');
  expect(await errorOf(index.serve(`${lql} AND`))).toMatchObject({ code: 'LQL_SYNTAX', line: 1 });
});

test('a wildcard has a limit', async () => {
  const index = await indexOf(numbered(1));
  const search = (length) => index.search({ query: { type: 'wildcard', field: '_id', value: '?'.repeat(length) } });
  expect((await search(20_000)).total).toBe(0);
  expect(await errorOf(search(20_001))).toMatchObject({ code: 'LIMIT' });
});
