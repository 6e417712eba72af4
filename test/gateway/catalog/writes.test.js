import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outcomeOf, startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
});
afterAll(() => gateway.close());

const mutate = async (field) => Object.values(await gateway.ask(`mutation { ${field} }`))[0];

test('puts, updates and deletes', async () => {
  await gateway.create('books', [
    { id: 'a', price: 1 },
    { id: 'b', price: 2 },
    { id: 'c', price: 3 },
  ]);
  expect(await gateway.write('books', [{ price: 4 }], ['a', 'none'])).toEqual({
    put: 1,
    deleted: 1,
    ids: [expect.any(String)],
  });
  await mutate('update(index: "books", id: "b", fields: { sold: true }) { put }');
  expect(await mutate('deleteByQuery(index: "books", lql: "price>2") { deleted }')).toEqual({ deleted: 2 });
  expect((await gateway.ask('{ search(index: "books") { hits { fields } } }')).search.hits).toEqual([
    { fields: { id: 'b', price: 2, sold: true } },
  ]);
});

test.each([
  ['write(index: "books", put: [{ id: "n" }, { price: "dear" }], delete: ["b"]) { put }', 'BAD_DOCUMENT'],
  ['write(index: "books", put: [1]) { put }', 'BAD_DOCUMENT'],
  ['write(index: "bokos", put: [{}]) { put }', 'NOT_FOUND'],
  ['write(index: "b*", put: [{}]) { put }', 'BAD_NAME'],
  ['update(index: "books", id: "none", fields: { a: 1 }) { put }', 'NOT_FOUND'],
  ['deleteByQuery(index: "books") { deleted }', 'BAD_QUERY'],
  ['deleteByQuery(index: "books", lql: null, query: null) { deleted }', 'BAD_QUERY'],
  ['deleteByQuery(index: "books", lql: " ") { deleted }', 'EMPTY_QUERY'],
  ['deleteByQuery(index: "books", lql: "* limit 0") { deleted }', 'BAD_QUERY'],
  ['createIndex(name: "books") { name }', 'ALREADY_EXISTS'],
  ['createIndex(name: "../out") { name }', 'BAD_NAME'],
  ['createIndex(name: ".aliases") { name }', 'BAD_NAME'],
  ['createIndex(name: "new", shards: 0) { name }', 'BAD_CONFIG'],
  ['createIndex(name: "new", schema: { fields: { a: { type: "colour" } } }) { name }', 'BAD_SCHEMA'],
  [
    'createIndex(name: "new", schema: { analyzers: { a: { filters: [{ type: "stop", file: "package.json" }] } } }) { name }',
    'BAD_SCHEMA',
  ],
  [
    'createIndex(name: "new", schema: { fields: { a: { type: "text", analyzer: "nonesuch" } } }) { name }',
    'MISSING_PLUGIN',
  ],
  ['setAlias(name: "books", members: ["books"]) { name }', 'ALREADY_EXISTS'],
  ['setAlias(name: "all", members: []) { name }', 'BAD_NAME'],
  ['setAlias(name: "all", members: ["none"]) { name }', 'NOT_FOUND'],
  ['setAlias(name: "all", members: ["books"], write: "x-{at:yyyy}") { name }', 'BAD_NAME'],
  ['setAlias(name: "all", members: ["x-{at:soon}"]) { name }', 'BAD_NAME'],
  ['dropIndex(name: "..")', 'BAD_NAME'],
  ['dropAlias(name: "books")', 'NOT_FOUND'],
])('%s is %s, and changes nothing', async (field, code) => {
  expect(await outcomeOf(mutate(field))).toBe(code);
  expect(await gateway.ids('books')).toEqual(['b']);
  expect(readdirSync(gateway.folder)).toEqual(['books']);
});

test('an alias takes writes only if it names where they go', async () => {
  await gateway.create('films');
  await gateway.alias('media', ['books', 'films']);
  expect(await outcomeOf(gateway.write('media', [{ id: 'f' }]))).toBe('READ_ONLY');
  await gateway.alias('media', ['books', 'films'], 'films');
  await gateway.write('media', [{ id: 'f' }]);
  expect(await gateway.ids('films')).toEqual(['f']);
});

test('aliases nest, search each index once, and neither loop nor lose a member', async () => {
  await gateway.alias('outer', ['media', 'books', 'f*']);
  expect(await gateway.ids('outer')).toEqual(['b', 'f']);
  await expect(gateway.alias('media', ['outer'])).rejects.toThrow('media → outer → media');
  await expect(mutate('dropIndex(name: "films")')).rejects.toThrow('member of the alias "media"');
  for (const field of ['dropAlias(name: "outer")', 'dropAlias(name: "media")', 'dropIndex(name: "films")'])
    await mutate(field);
  expect(await outcomeOf(gateway.ids('films'))).toBe('NOT_FOUND');
});

test('a dated alias makes each index on demand, like the newest before it', async () => {
  await gateway.create('logs-2024-02-29', [], { schema: { fields: { code: { type: 'keyword' } } }, shards: 2 });
  await gateway.create('logs-kept', [{ id: 'a' }]);
  expect(await gateway.alias('logs', ['logs-{at:yyyy-MM-dd}'])).toEqual({
    members: ['logs-*'],
    write: 'logs-{at:yyyy-MM-dd}',
  });
  const written = await Promise.all([
    gateway.write('logs', [
      { id: 'a', at: '2024-03-01T23:30:00-02:00' },
      { id: 'b', at: '2024-03-01' },
      { id: 'c', at: '2024-03-02' },
    ]),
    gateway.write('logs', [{ id: 'd', at: '2024-03-02T10:00:00Z' }]),
  ]);
  expect(written.map(({ ids }) => ids)).toEqual([['a', 'b', 'c'], ['d']]);
  expect(await gateway.ids('logs-2024-03-02')).toEqual(['a', 'c', 'd']);
  const { index } = await gateway.ask('{ index(name: "logs-2024-03-01") { shards fields { name type } } }');
  expect(index).toMatchObject({ shards: 2, fields: expect.arrayContaining([{ name: 'code', type: 'keyword' }]) });

  for (const bad of [{ id: 'undated' }, { at: '2024-03-01', code: { nested: 1 } }]) {
    expect(await outcomeOf(gateway.write('logs', [{ at: '2024-03-09' }, bad]))).toBe('BAD_DOCUMENT');
  }
  expect(readdirSync(gateway.folder)).not.toContain('logs-2024-03-09');

  await mutate('update(index: "logs", id: "b", fields: { code: "x" }) { put }');
  expect(await mutate('deleteByQuery(index: "logs", lql: "code=x") { deleted }')).toEqual({ deleted: 1 });
  expect((await gateway.write('logs', [], ['a', 'c'])).deleted).toBe(2);
  expect(await gateway.ids('logs')).toEqual(['a', 'd']);
});

test('a damaged alias fails by itself, and can be set again', async () => {
  writeFileSync(join(gateway.folder, '.aliases', 'torn'), '{"members": [');
  expect(await outcomeOf(gateway.ids('torn'))).toBe('CORRUPT');
  expect(await gateway.ids('books')).toEqual(['b']);
  await gateway.alias('torn', ['books']);
  expect(await gateway.ids('torn')).toEqual(['b']);
});

test('closes the indexes past the limit, and opens them again when they are used', async () => {
  const small = await startGateway({ data: gateway.folder, limits: { openIndexes: 1 } });
  const ids = await small.ids('*');
  await expect.poll(() => small.metric('calla_open_indexes'), { timeout: 10_000 }).toBe(1);
  expect(await small.ids('*')).toEqual(ids);
  await small.close();
});

test('a remote member that the config declares is searched, and is dropped only at its own gateway', async () => {
  const front = await startGateway({ remotes: { far: { urls: [gateway.url], index: 'books' } } });
  await front.create('near', [{ id: 'n' }]);
  await front.alias('both', ['near', 'far']);
  expect(await front.ids('both')).toEqual(['b', 'n']);
  expect(await front.ask('{ far(where: { price: { eq: 2 } }) { total } }')).toEqual({ far: { total: 1 } });
  expect(await outcomeOf(front.ask('mutation { dropIndex(name: "far") }'))).toBe('READ_ONLY');
  await front.close();
});

test('refuses an alias that differs from another only by case, since some disks would keep them in one file', async () => {
  await gateway.create('stock');
  await gateway.alias('shop', ['stock']);
  expect(await outcomeOf(gateway.alias('Shop', ['stock']))).toBe('ALREADY_EXISTS');
});

test('a reindexing shows how far it is, and can be cancelled', async () => {
  const documents = Array.from({ length: 2000 }, (_, n) => ({ n, filler: '-'.repeat(600) }));
  await gateway.create('large', documents);
  const outcome = outcomeOf(mutate('reindex(index: "large", shards: 2) { name }'));
  const describe = async () => (await gateway.ask('{ index(name: "large") { reindexing shards } }')).index;
  await expect.poll(describe, { interval: 1, timeout: 20_000 }).toEqual({ reindexing: expect.any(Number), shards: 1 });
  expect([await mutate('cancelReindex(index: "large")'), await outcome]).toEqual([true, 'CANCELLED']);
  expect(await describe()).toEqual({ reindexing: null, shards: 1 });
  expect(await mutate('cancelReindex(index: "large")')).toBe(false);
});
