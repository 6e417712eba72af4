import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { Catalog } from '../../../gateway/catalog/Catalog.js';
import { DatedPattern } from '../../../gateway/catalog/DatedPattern.js';
import { Retention } from '../../../gateway/catalog/Retention.js';
import { completeConfig } from '../../../gateway/config/loadConfig.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
});
afterAll(() => gateway.close());
afterEach(() => vi.useRealTimers());

const HOUR = 3_600_000;
const inDays = (days) => new Date(Date.now() + days * 24 * HOUR).toISOString();
const schema = { fields: { code: { type: 'keyword' } } };

async function setAlias(name, settings, write = `${name}-{at:yyyy-MM-dd}`) {
  const mutation = `mutation ($name: String!, $write: String!, $schema: JSON, $shards: Int, $keep: String, $accept: String) {
    setAlias(name: $name, members: [$write], schema: $schema, shards: $shards, keep: $keep, accept: $accept) { template keep accept }
  }`;
  return (await gateway.ask(mutation, { name, write, ...settings })).setAlias;
}

async function shapeOf(name, on = gateway) {
  const { index } = await on.ask(`{ index(name: "${name}") { shards fields { name type } } }`);
  return { shards: index.shards, fields: Object.fromEntries(index.fields.map((field) => [field.name, field.type])) };
}

const namesOn = async (on, prefix) =>
  (await (await on.send('/indexes')).json()).map(({ name }) => name).filter((name) => name.startsWith(prefix));

test('each new index starts from the template, whatever the others have come to hold', async () => {
  expect(await setAlias('app', { schema, shards: 2 })).toEqual({
    template: { schema, shards: 2 },
    keep: null,
    accept: null,
  });
  await gateway.write('app', [
    { at: '2024-03-01T10:00:00Z', junk: 1 },
    { at: '2099-01-01T10:00:00Z', late: 1 },
  ]);
  await gateway.write('app', [{ at: '2024-03-02T10:00:00Z' }]);
  expect(await shapeOf('app-2024-03-02')).toEqual({ shards: 2, fields: { at: 'date', code: 'keyword' } });
});

test('an alias as the release stored it copies the latest index, but not one of the future, nor a crowd of keys', async () => {
  mkdirSync(join(gateway.folder, '.aliases'), { recursive: true });
  writeFileSync(join(gateway.folder, '.aliases', 'old'), '{"members":["old-*"],"write":"old-{at:yyyy-MM-dd}"}\n');
  const junk = Object.fromEntries(
    Array.from({ length: 1200 }, (_, n) => [`k${n}`, [n, 'a b', true, inDays(0)][n % 4]]),
  );
  await gateway.create('old-2024-03-01', [{ took: 1 }, junk], { schema, shards: 2 });
  await gateway.create('old-2099-01-01', [{ code: 1 }]);
  await gateway.write('old', [{ at: '2024-03-02T10:00:00Z' }]);
  const { shards, fields } = await shapeOf('old-2024-03-02');
  expect([shards, fields.code, fields.took, Object.keys(fields).length]).toEqual([2, 'keyword', 'number', 101]);
});

test('a date outside the window is refused, and makes no index', async () => {
  await setAlias('near', { accept: '30d,1d' });
  await expect(gateway.write('near', [{ at: inDays(0) }, { at: inDays(1.1) }])).rejects.toThrow(/Document 2 .* future/);
  await expect(gateway.write('near', [{ at: inDays(-30.1) }])).rejects.toThrow(/past .* 30d,1d/);
  expect(await namesOn(gateway, 'near-')).toEqual([]);
  expect((await gateway.write('near', [{ at: inDays(-29.9) }, { at: inDays(0.9) }])).put).toBe(2);
});

test("a date is filed by the template's format, and so found where it was put", async () => {
  const format = ['dd/MMM/yyyy:HH:mm:ss Z', 'epochSeconds'];
  await setAlias('mixed', { schema: { dynamic: 'any', fields: { at: { type: 'date', format } } } });
  const dates = { apache: '01/Mar/2024:23:30:00 -0100', seconds: 1709373600.5, iso: '2024-03-02T11:00:00Z' };
  await gateway.write(
    'mixed',
    Object.entries(dates).map(([id, at]) => ({ id, at })),
  );
  expect(await namesOn(gateway, 'mixed-')).toEqual(['mixed-2024-03-02']);
  expect(await gateway.ids('mixed', 'at=2024-03-02')).toEqual(['apache', 'iso', 'seconds']);
  await expect(gateway.write('mixed', [{ at: 1709373600000 }])).rejects.toThrow(
    /1709373600000 is not in .*epochSeconds/,
  );
});

test('without a template, a date is filed by the format that new indexes inherit', async () => {
  const format = ['dd/MMM/yyyy:HH:mm:ss Z', 'epochSeconds'];
  await gateway.create('heir-2024-03-01', [], { schema: { fields: { at: { type: 'date', format } } } });
  await setAlias('heir', {});
  await gateway.write('heir', [{ id: 'seconds', at: 1709373600 }]);
  const body = '{"id":"apache","at":"02/Mar/2024:23:30:00 -0100"}\n';
  await gateway.send('/indexes/heir/documents?name=a.jsonl&skipBad', { method: 'POST', body });
  expect(await namesOn(gateway, 'heir-')).toEqual(['heir-2024-03-01', 'heir-2024-03-02', 'heir-2024-03-03']);
  expect(await gateway.ids('heir', 'at>=2024-03-02')).toEqual(['apache', 'seconds']);
});

test.each([
  [undefined, /a\.jsonl line 3 has no date in .* Give it one/],
  ['Friday', /a\.jsonl line 3 .*Friday.* is not in ISO 8601.*format/],
  [1709373600, /a\.jsonl line 3 is dated 1970-.*epochSeconds/],
])('a file with the date %j is refused by its line, with the remedy', async (at, message) => {
  await setAlias('told', { accept: '1d,1d' });
  const body = `${JSON.stringify({ at: inDays(0) })}\n\n${JSON.stringify({ at, n: 1 })}\n`;
  expect(await (await gateway.send('/indexes/told/documents?name=a.jsonl', { method: 'POST', body })).text()).toMatch(
    message,
  );
});

test('skipBad sets aside the rows that a date or a mapping refuses, and the template types the cells', async () => {
  await setAlias('rows', { schema: { fields: { ...schema.fields, n: { type: 'number' } } } });
  const body = 'id,at,n,code\na,2024-03-01,1,1.10\nb,,2,2\nc,2024-03-01,x,3\nd,2024-03-02,y,4\ne,2024-03-03,5,5\n';
  const upload = (flag) => gateway.send(`/indexes/rows/documents?name=r.csv${flag}`, { method: 'POST', body });
  expect((await upload('')).status).toBe(400);
  const { documents, skipped, badRows } = await (await upload('&skipBad')).json();
  expect([documents, skipped]).toEqual([2, 3]);
  expect(badRows.map((row) => /^r\.csv line (\d)/.exec(row)[1])).toEqual(['3', '4', '5']);
  expect(await gateway.ids('rows', 'code="1.10"')).toEqual(['a']);
  expect(await namesOn(gateway, 'rows-')).toEqual(['rows-2024-03-01', 'rows-2024-03-03']);
});

test('a gateway deletes the expired indexes when it starts, and then hourly', async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'], now: new Date('2024-03-10T23:30:00Z') });
  for (const name of ['06', '07', '08', '09', 'saved']) await gateway.create(`kept-2024-03-${name}`);
  await gateway.alias('evidence', ['kept-2024-03-06']);
  await setAlias('kept', { keep: '2d' });
  await setAlias('hasty', { keep: '1h' }, 'kept-{at:yyyy-MM-dd}');
  const next = await startGateway({ data: gateway.folder });
  const days = async () => (await namesOn(next, 'kept-')).map((name) => name.slice('kept-2024-03-'.length));
  expect(await days()).toEqual(['06', '08', '09', 'saved']);
  expect(next.logs).toContainEqual(expect.objectContaining({ index: 'kept-2024-03-07', msg: 'expired index deleted' }));
  await next.close();

  const catalog = new Catalog(completeConfig({ data: gateway.folder }, {}));
  const retention = new Retention(catalog, { info: () => {}, error: () => {} });
  await retention.applied;
  expect(catalog.find('kept-2024-03-08')).toBeDefined();
  vi.advanceTimersByTime(HOUR);
  await retention.applied;
  expect(catalog.listing.matching('kept-*')).toEqual(['kept-2024-03-06', 'kept-2024-03-09', 'kept-2024-03-saved']);
  await Promise.all([retention.close(), catalog.close()]);
});

test.each([
  ['a-{at:yyyy}', 'a-2024', '2025-01-01T00'],
  ['a-{at:MM.yyyy}', 'a-02.2024', '2024-03-01T00'],
  ['a-{at:dd-MM-yyyy}-b', 'a-31-12-2024-b', '2025-01-01T00'],
  ['a-{at:yyyyMMddHH}', 'a-2024022923', '2024-03-01T00'],
  ['a-{at:yyyy-MM-dd}', 'a-2023-02-30', undefined],
  ['a-{at:yyyy-dd}', 'a-2023-02', undefined],
])('under %s, %s ends at %s', (pattern, name, end) => {
  expect(new DatedPattern(pattern).periodOf(name)?.end).toBe(end && Date.parse(`${end}:00:00Z`));
});

test.each([
  [{ keep: '6m' }, 'BAD_CONFIG'],
  [{ keep: '0d' }, 'BAD_CONFIG'],
  [{ keep: '30d' }, 'BAD_CONFIG', 'bad-{at:MM-dd}'],
  [{ keep: '30d' }, 'BAD_CONFIG', 'bad-*'],
  [{ accept: '30d' }, 'BAD_CONFIG'],
  [{ shards: 0 }, 'BAD_CONFIG'],
  [{ schema: { fields: { a: { type: 'colour' } } } }, 'BAD_SCHEMA'],
  [{ schema: { analyzers: { a: { filters: [{ type: 'stop', file: 'package.json' }] } } } }, 'BAD_SCHEMA'],
])('%j is %s', async (settings, code, write) => {
  expect(await outcomeOf(setAlias('bad', settings, write))).toBe(code);
});

test('the config declares an alias, which only the config can change', async () => {
  const own = await startGateway({
    aliases: { logs: { write: 'logs-{at:yyyy}', schema, shards: 3, accept: '1d,1d' } },
  });
  await own.write('logs', [{ at: inDays(0) }]);
  expect(await shapeOf('logs', own)).toEqual({ shards: 3, fields: { at: 'date', code: 'keyword' } });
  expect(await outcomeOf(own.write('logs', [{ at: '2099' }]))).toBe('BAD_DOCUMENT');
  expect(await outcomeOf(own.alias('logs', ['logs-*']))).toBe('READ_ONLY');
  expect(await outcomeOf(own.ask('mutation { dropAlias(name: "logs") }'))).toBe('READ_ONLY');
  await own.close();
});
