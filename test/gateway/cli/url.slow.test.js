import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { followIndex } from '../../../gateway/library.js';
import { startGateway } from '../../support/gateway.js';
import { outputMatching, workspace } from './calla.js';

const KEY = 'the-key-of-the-admin';
const calla = workspace();
calla.env.CALLA_KEY = KEY;
let gateway;
let url;

beforeAll(async () => {
  gateway = await startGateway({ keys: [{ name: 'admin', key: KEY, role: 'admin', indexes: ['*'] }] });
  url = ['--url', gateway.url];
});
afterAll(() => gateway.close());

test('with --url the commands load, search, follow, change and delete at the gateway', async () => {
  const file = calla.write('towns.csv', 'code;name;people\nK;Köln;1.084.831\nB;Bonn;335.789\n');
  expect(await calla.ok('index', 'towns-1', file, '--id', 'code', '--shards', '2', ...url)).toContain(
    'Loaded 2 documents',
  );
  const [found, exported, table, listed] = await Promise.all([
    calla.json('search', 'towns-*', '--q', 'kolm', ...url),
    calla.ok('search', 'towns-1', 'sort by people returns name', '--all', '--csv', ...url),
    calla.ok('search', 'towns-1', 'stats max(people)', '--csv', ...url),
    calla.json('list', ...url),
  ]);
  expect(found.hits).toMatchObject([{ id: 'K', index: 'towns-1', fields: { people: 1_084_831 } }]);
  expect([exported, table]).toEqual(['name\nBonn\nKöln\n', 'max_people\n1084831\n']);
  expect(listed).toEqual([{ name: 'towns-1', kind: 'index', documents: 2, shards: 2 }]);

  const tail = calla.start('tail', 'towns-*', 'people<500000 returns name', ...url);
  onTestFinished(() => tail.kill());
  await outputMatching(tail.stdout, /^\{"name":"Bonn"\}\n$/);
  const next = outputMatching(tail.stdout, /^\{"name":"Bonna"\}\n$/);
  expect(await calla.ok('update', 'towns-1', '{"name": "Bonna"}', '--ids', 'B', ...url)).toContain(
    'Updated 1 document',
  );
  await next;
  await calla.ok('delete', 'towns-1', '--where', 'people>$many', '--var', 'many=500000', ...url);
  expect(await gateway.as(KEY).ids('towns-1')).toEqual(['B']);
  await calla.ok('delete', 'towns-1', ...url);
  expect(await gateway.as(KEY).ask('{ indexes { name } }')).toEqual({ indexes: [] });
  expect(existsSync(join(calla.cwd, 'calla-data'))).toBe(false);
});

test.each([
  ['in a data folder', () => ['--data', 'own']],
  ['at a gateway', () => url],
])('%s, a write has a guard and a schema changes', async (_, place) => {
  const run = async (...args) => {
    const { stdout, stderr } = await calla.run(...args, ...place());
    return (stdout || stderr.split(' ')[0]).trim();
  };
  await run('index', 'goods', calla.write('goods.csv', 'id,name,stock\na,sofa,1\nb,lamp,2\n'));
  const guard = ['--guard', 'stock=$read', '--var', 'read=1'];
  const refused = await Promise.all([
    run('update', 'goods', '{"stock": 0}', '--ids', 'a', 'b', ...guard),
    run('delete', 'goods', ...guard),
  ]);
  expect(refused).toEqual(['CONFLICT', 'USAGE']);
  expect(await run('update', 'goods', '{"stock": 0}', '--ids', 'a', ...guard)).toBe('Updated 1 document in goods.');
  expect(await run('delete', 'goods', '--ids', 'a', ...guard)).toBe('CONFLICT');
  expect(await run('delete', 'goods', '--ids', 'b', '--guard', 'stock=2')).toBe('Deleted 1 document from goods.');

  const changes = calla.write('synonyms.json', '{"synonyms": ["couch, sofa"]}');
  expect(await run('schema', 'goods', '--update', changes)).toBe('Changed the schema of goods.');
  expect(JSON.parse(await run('schema', 'goods'))).toMatchObject({ fields: { stock: {} }, synonyms: ['couch, sofa'] });
});

test('at a gateway, an alias is set, and each of its members is rebuilt, changed and deleted', async () => {
  const json = (...args) => calla.json(...args, ...url);
  const file = calla.write('shop.csv', 'id,price\na,9\nb,on request\n');
  await Promise.all(['shop-1', 'shop-2'].map((name) => json('index', name, file)));
  expect(await calla.ok('index', 'shop-1', file, ...url)).toContain('That replaced 2 existing documents.');
  expect(await json('alias', 'shops', 'shop-*', '--write', 'shop-2')).toMatchObject({ write: 'shop-2' });
  expect(await json('delete', 'shops', '--ids', 'b')).toEqual([
    { name: 'shop-1', deleted: 1 },
    { name: 'shop-2', deleted: 1 },
  ]);
  await json('reindex', 'shops', '--schema', calla.write('price.json', '{"fields":{"price":{"type":"number"}}}'));
  expect(await json('update', 'shop-*', '{"sale":true}', '--where', 'price<10')).toEqual([
    { name: 'shop-1', updated: 1 },
    { name: 'shop-2', updated: 1 },
  ]);
  expect((await json('delete', 'shop-*,shops')).map(({ name }) => name)).toEqual(['shops', 'shop-1', 'shop-2']);
});

test('promote names each index that a pattern stands for', async () => {
  await gateway.as(KEY).create('leader', [{ id: 'a' }]);
  for (const name of ['copy-1', 'copy-2'])
    await (await followIndex(join(gateway.folder, 'leader'), join(gateway.folder, name))).close();
  await expect.poll(() => gateway.as(KEY).ids('copy-*')).toEqual(['a', 'a']);
  expect(await calla.ok('promote', 'copy-*', ...url)).toBe(
    'copy-1 takes writes now: 1 document.\ncopy-2 takes writes now: 1 document.\n',
  );
});

test('a wrong name, key or address is named', async () => {
  const failures = await Promise.all([
    calla.run('search', 'nothing', 'x', ...url),
    calla.run('promote', 'nothing', ...url, { env: { CALLA_KEY: 'not-the-right-key' } }),
    calla.run('list', '--url', 'localhost:4000'),
  ]);
  expect(failures.map(({ status, stderr }) => [status, stderr.split(' ')[0]])).toEqual([
    [1, 'NOT_FOUND'],
    [1, 'UNAUTHENTICATED'],
    [2, 'USAGE'],
  ]);
});
