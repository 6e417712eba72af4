import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { workspace } from './calla.js';

const { cwd, run, ok, json, write, dataFiles } = workspace();
const SHOP = 'sku;name;price;sold\n007;Tea;1.234,5;25/12/2024\n008;Mug;N/A;03/04/2024\n';
const documentsOf = async (name) => (await ok('search', name, '--all')).trim().split('\n').map(JSON.parse);

beforeAll(() => ok('index', 'shop', write('shop.csv', SHOP), '--id', 'sku', '--shards', '2'));

test('a load from gzipped standard input shows its fields, and warns of repeated ids', async () => {
  const input = gzipSync('{"id":1,"n":1}\n{"id":2,"n":2}\n{"id":1,"n":9007199254740993}\n');
  const { status, stdout, stderr } = await run('index', 'piped', '-', { input });
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^Loaded 3 documents into piped.*It now has 2\.\n\nfield +type\nid +number +the id\nn +integer\n$/,
  );
  expect(stderr).toMatch(/Ids repeat in "id" \("1"\)/);
  expect(await documentsOf('piped')).toEqual([
    { id: 2, n: 2 },
    { id: 1, n: '9007199254740993' },
  ]);
});

test('a second file is read by the types that the index has', async () => {
  await ok('index', 'shop', write('more.csv', 'sku,name,stock\n9,1776,4\n'));
  expect(await documentsOf('shop')).toEqual([
    { sku: '007', name: 'Tea', price: 1234.5, sold: '2024-12-25' },
    { sku: '008', name: 'Mug', sold: '2024-04-03' },
    { sku: '9', name: '1776', stock: 4 },
  ]);
});

test('--dry-run prints a schema that can be edited and used', async () => {
  const schema = JSON.parse(await ok('index', 'edited', 'shop.csv', '--dry-run'));
  expect(existsSync(join(cwd, 'calla-data', 'edited'))).toBe(false);
  schema.fields.name = { type: 'keyword' };
  const report = await json(
    'index',
    'edited',
    'shop.csv',
    '--schema',
    write('s.json', `\ufeff${JSON.stringify(schema)}`),
  );
  expect(report).toMatchObject({ documents: 2, schema });
});

test('--skip-bad sets aside what the reader and the index refuse', async () => {
  const schema = write('closed.json', '{"dynamic": false, "fields": {"n": {"type": "number"}, "s": {"type": "text"}}}');
  const files = [write('a.jsonl', '{"n":1}\n{"n":\n{"n":"x"}\n'), write('b.csv', 'n,s\n2,a\n3,b,c\nfour,d\n')];
  expect(await json('index', 'rough', ...files, '--schema', schema, '--skip-bad')).toMatchObject({
    documents: 2,
    skipped: 4,
  });
  const rejects = readFileSync(join(cwd, 'calla-data', 'rough.rejects.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map(JSON.parse);
  expect(rejects.map(({ file, line }) => `${file}:${line}`).sort()).toEqual([
    'a.jsonl:2',
    'a.jsonl:3',
    'b.csv:3',
    'b.csv:4',
  ]);
  expect(rejects.find(({ file, line }) => file === 'b.csv' && line === 3).text).toBe('3,b,c');
});

test.each([
  [['../up', 'shop.csv'], 2, /^BAD_NAME /],
  [['shop', 'none.csv'], 1, /^NOT_FOUND +none.csv does not exist/],
  [
    ['shop', 'more.csv', write('eur.csv', 'sku,price\n1,2\n2,12 EUR\n')],
    1,
    /^BAD_DOCUMENT +eur.csv line 3: .*"price".*12 EUR/,
  ],
  [['new', write('cut.jsonl', '{"a":1}\n{"a":')], 1, /^BAD_DOCUMENT +cut.jsonl line 2: .*--skip-bad/],
  [['new', 'shop.csv', '--id', 'SKU'], 1, /^BAD_FILE .*Did you mean "sku"/],
  [['new', 'shop.csv', '--schema', 'shop.csv'], 1, /^BAD_SCHEMA +shop.csv is not a schema/],
  [['new', 'shop.csv', '--schema', '.'], 1, /^BAD_FILE .*is a folder/],
  [['new', 'shop.csv', '--schema', write('big.json.gz', gzipSync(Buffer.alloc(33 << 20, ' ')))], 1, /^LIMIT .*32 MB/],
  [['shop', write('empty.csv', 'sku,name\n'), '--replace'], 1, /^BAD_FILE .*no document/],
  [['new', 'shop.csv', '--shards', '0'], 2, /^USAGE .*--shards/],
])('index %j is refused, and changes nothing', async (args, status, message) => {
  const before = dataFiles();
  expect(await run('index', ...args)).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(dataFiles()).toEqual(before);
  expect(existsSync(join(cwd, 'up'))).toBe(false);
});

test('--replace changes the documents, the schema and the shards', async () => {
  const report = await json('index', 'shop', write('new.json', '[{"price":"free"}]'), '--replace', '--shards', '3');
  expect(report).toMatchObject({ total: 1, shards: 3, schema: { fields: { price: { type: 'text' } } } });
});

test('a dated alias spreads a file over its indexes', async () => {
  await ok('alias', 'logs', 'logs-*', '--write', 'logs-{at:yyyy-MM}');
  await ok('index', 'logs', write('log.csv', 'at,n\n2024-01-31,1\n2024-02-01,2\n2024-02-02,3\n'));
  expect(await json('list', 'logs-*')).toMatchObject([
    { name: 'logs-2024-01', documents: 1 },
    { name: 'logs-2024-02', documents: 2 },
  ]);
});

test('a second file through a dated alias keeps what the first taught', async () => {
  await ok('alias', 'post', 'post-*', '--write', 'post-{at:yyyy}');
  await ok('index', 'post', write('first.csv', 'at,zip\n2023-01-01,00501\n'));
  const second = write('second.csv', 'at,zip\n2024-01-01,10001\n');
  expect(JSON.parse(await ok('index', 'post', second, '--dry-run')).fields.zip.type).toBe('text');
  await ok('index', 'post', second);
  expect(await documentsOf('post-2024')).toEqual([{ at: '2024-01-01', zip: '10001' }]);
});

test('--keyed takes ids from keys, --no-id generates them, and a load says what it replaced', async () => {
  const file = write('keyed.json', '{"a": {"n": 1}, "b": {"n": 2}}');
  await ok('index', 'keyed', file, '--keyed');
  expect(await ok('index', 'keyed', file, '--keyed')).toContain('That replaced 2 existing documents.');
  expect(await json('index', 'free', file, file, '--keyed', '--no-id')).toMatchObject({ total: 4, warnings: [] });
});

test('a dated alias has a template and a window, which --skip-bad honours, and its settings change one by one', async () => {
  const schema = { fields: { n: { type: 'keyword' } } };
  const template = ['--schema', write('app.json', JSON.stringify(schema)), '--shards', '2'];
  await ok('alias', 'app', 'app-{at:yyyy}', ...template, '--accept', '99y,1d');
  expect(await json('alias', 'app', '--keep', '30d')).toMatchObject({
    schema,
    shards: 2,
    keep: '30d',
    accept: '99y,1d',
  });
  const rows = write('app.csv', 'at,n\n2024-01-31,1\n2999-01-01,2\n');
  expect(await json('index', 'app', rows, '--skip-bad')).toMatchObject({ documents: 1, skipped: 1 });
  expect(await json('list', 'app-*')).toMatchObject([{ name: 'app-2024', shards: 2 }]);
});
