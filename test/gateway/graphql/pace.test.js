import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { memoryPool } from '../../../engine/memory/MemoryPool.js';
import { RUNS_BEFORE_COMPILING } from '../../../gateway/graphql/plugins/useCompiledSearches.js';
import { jsonStream } from '../../../gateway/http/jsonBody.js';
import { answerToJson } from '../../../grammar/toJson.js';
import { Searchable } from '../../../shards/Searchable.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create(
    'many',
    times(10_000, (n) => ({ id: `${n}` })),
  );
  const schema = { fields: { blob: { type: 'keyword', indexed: false, column: false } } };
  await gateway.create(
    'blobs',
    times(100, (n) => ({ id: `${n}`, blob: 'é"'.repeat(10_000) })),
    { schema },
  );
});
afterAll(() => gateway.close());
afterEach(() => vi.restoreAllMocks());

/** The most that `count` grows within one turn of the event loop while `work` runs, by a clock on which each costs `ms`. */
async function mostInOneTurn(count, ms, work) {
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => now() + (count() - first) * ms);
  const first = count();
  let [most, last, isDone] = [0, first, false];
  const look = () => {
    most = Math.max(most, count() - last);
    last = count();
    if (!isDone) setImmediate(look);
  };
  look();
  await work().finally(() => {
    isDone = true;
  });
  look();
  vi.restoreAllMocks();
  // Whoever noted a time on the fast clock must see it pass.
  await new Promise((resolve) => setTimeout(resolve, (last - first) * ms));
  return { most, all: last - first };
}

/** Counts the calls of a resolver of the core schema. */
async function counted(type, field) {
  const { coreSchema } = await import('../../../gateway/graphql/coreSchema.js');
  const config = coreSchema.getType(type).getFields()[field];
  const { resolve } = config;
  let calls = 0;
  config.resolve = (source) => {
    calls++;
    return source[field];
  };
  return { count: () => calls, restore: () => Object.assign(config, { resolve }) };
}

test('the aliases of a costly field resolve in turns', async () => {
  const { count, restore } = await counted('ParsedLql', 'printed');
  const query = `{ ${times(99, (n) => `p${n}: parseLql(lql: "a=${n}") { printed }`)} }`;
  const { most, all } = await mostInOneTurn(count, 2, () => gateway.ask(query)).finally(restore);
  expect(all).toBe(99);
  expect(most).toBeLessThan(20);
});

test('a long list is completed in turns, and in order', async () => {
  const { count, restore } = await counted('Hit', 'id');
  let data;
  const { most } = await mostInOneTurn(count, 0.01, async () => {
    data = await gateway.ask('{ search(index: "many", limit: 10000) { hits { id } } }');
  }).finally(restore);
  expect(data.search.hits).toEqual(times(10_000, (n) => ({ id: `${n}` })));
  expect(most).toBeLessThan(4000);
});

test('all the fields of a request share its memory, and none starts once that has run out', async () => {
  const small = await startGateway({ data: gateway.folder, limits: { requestMemory: 16 << 20 } });
  const query = (aliases) =>
    `{ ${times(aliases, (n) => `s${n}: search(index: "many", limit: 10000) { hits { id } }`)} }`;
  expect(await outcomeOf(small.ask(query(1)))).toBe('ok');
  const serve = vi.spyOn(Searchable.prototype, 'serve');
  await expect(small.ask(query(99))).rejects.toThrow('limits.requestMemory');
  await small.close();
  expect(serve.mock.calls.length).toBeLessThan(30);
});

test('the arguments that each item reads again are charged to it, in each run of a compiled search', async () => {
  const small = await startGateway({ data: gateway.folder, limits: { requestMemory: 16 << 20 } });
  onTestFinished(() => small.close());
  const query = 'query ($names: [String!]) { search(index: "many", limit: 200) { hits { fields(names: $names) } } }';
  const outcomeFor = (name) => outcomeOf(small.ask(query, { names: [name] }));
  const long = 'n'.repeat(500_000);
  expect(await outcomeFor(long)).toBe('LIMIT');
  for (let run = 0; run < RUNS_BEFORE_COMPILING; run++) await outcomeFor('id');
  expect([await outcomeFor(long), await outcomeFor('id')]).toEqual(['LIMIT', 'ok']);

  const entities = 'query ($of: [_Any!]!) { _entities(representations: $of) { ... on Many_Doc { _id } } }';
  const of = times(1200, (n) => ({ __typename: 'Many_Doc', _id: `${n}` }));
  expect((await small.ask(entities, { of }))._entities).toHaveLength(1200);
});

test('when every item fails, the first errors are told and the data is whole', async () => {
  await gateway.create(
    'pairs',
    times(120, (n) => ({ id: `${n}`, tags: n < 119 ? ['a', 'b'] : 'c' })),
  );
  const told = (count, code) => [...Array(count).fill(code), 'LIMIT'];
  const answerTo = async (...asked) => {
    const { data, errors } = await gateway.graphql(...asked);
    return { data, codes: errors.map(({ extensions }) => extensions.code) };
  };
  const query = 'query ($n: Int) { pairs(limit: $n) { hits { doc { tags } } } }';
  const data = { pairs: { hits: times(120, (n) => ({ doc: { tags: n < 119 ? null : 'c' } })) } };
  expect(await answerTo(`${query} #${'.'.repeat(70_000)}`, { n: 120 })).toEqual({ data, codes: told(10, 'BAD_QUERY') });
  for (let run = 0; run < RUNS_BEFORE_COMPILING; run++) await gateway.ask(query, { n: 0 });
  expect(await answerTo(query, { n: 120 })).toEqual({ data, codes: told(100, 'BAD_QUERY') });

  const entities = 'query ($of: [_Any!]!) { _entities(representations: $of) { ... on Pairs_Doc { _id } } }';
  expect(await answerTo(entities, { of: [...Array(120).fill({}), { __typename: 'Pairs_Doc', _id: '7' }] })).toEqual({
    data: { _entities: [...Array(120).fill(null), { _id: '7' }] },
    codes: told(100, 'BAD_QUERY'),
  });
  const linked = await answerTo('{ pairs(limit: 120) { hits { linked(field: "tags", index: "none") { id } } } }');
  expect(linked).toEqual({ data: null, codes: told(1, 'NOT_FOUND') });
});

test('a large reply is streamed, and holds its memory until it is read or given up', async () => {
  const held = () => memoryPool().held[0];
  const plain = await gateway.send('/indexes/blobs/search?limit=100');
  expect(plain.headers.get('content-length')).toBeNull();
  expect((await plain.json()).hits.map(({ fields }) => fields.blob.length)).toEqual(Array(100).fill(20_000));

  const query = `{ search(index: "blobs", limit: 100) { hits { ${times(99, (n) => `f${n}: fields`)} } } }`;
  const asking = request(`${gateway.url}/graphql?query=${encodeURIComponent(query)}`).end();
  const [response] = await once(asking, 'response');
  expect(response.headers['transfer-encoding']).toBe('chunked');
  expect(await gateway.ids('many', 'id=7')).toEqual(['7']);
  expect(held()).toBeGreaterThan(0);
  response.destroy();
  await expect.poll(held).toBe(0);

  const events = await gateway.subscribe(query);
  expect((await events.next()).errors[0].extensions.code).toBe('LIMIT');
});

test('streamed JSON is the JSON of the whole', async () => {
  const long = 'x😀\n'.repeat(30_000);
  const odd = { big: 2n ** 60n, none: undefined, date: new Date(0), nan: Number.NaN, empty: [{}, []], long };
  const value = { none: undefined, list: [undefined, odd, [long], ...times(9000, (n) => n)], '"': odd };
  expect(await new Response(jsonStream(value)).text()).toBe(answerToJson(value));
});
