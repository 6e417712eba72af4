import { execFile } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { open } from '../store/support.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { outcomeOf, spawnGateway, startGateway } from '../support/gateway.js';
import { freePorts } from '../support/opensearch.js';
import { buildRelease } from '../support/release.js';
import { seeded } from '../support/seed.js';
import { workspace } from './cli/calla.js';

const calla = workspace();
const built = temporaryFolder();
const random = seeded();
const WORDS = ['red', 'green', 'blue', 'hat', 'scarf', 'glove', 'wool', 'silk'];
const fields = { title: { type: 'text' }, brand: { type: 'keyword' }, price: { type: 'number' }, at: { type: 'date' } };
const goods = random.list(300, (id) => ({
  id: `g${id}`,
  title: random.list(random.between(1, 6), () => random.pick(WORDS)).join(' '),
  brand: random.pick(['Acme', 'Bolt', 'Cove']),
  price: random.below(9000) / 100,
  at: new Date(Date.UTC(2024, 0, 1, random.below(900))).toISOString(),
}));
const [west, east] = [goods.slice(0, 120), goods.slice(120)];

let command;
let old;
let current;

// Each holds half of the documents, and has the other's half as a remote member.
beforeAll(async () => {
  command = await buildRelease(built);
  const [port] = await freePorts(1);
  const remotes = { east: { urls: [`http://127.0.0.1:${port}`] } };
  const config = join(calla.cwd, calla.write('old.json', JSON.stringify({ data: 'old', remotes })));
  old = await spawnGateway(['--config', config], {}, { command });
  current = await startGateway({ port, remotes: { west: { urls: [old.url] } } });
  await old.create('west', west, { schema: { fields }, shards: 2 });
  await current.create('east', east, { schema: { fields } });
  await current.create('whole', goods, { schema: { fields } });
  for (const gateway of [old, current]) await gateway.alias('both', ['west', 'east']);
}, 600_000);

afterAll(async () => {
  old?.child.kill();
  await Promise.all([old?.exited, current?.close()]);
  removeFolder(built);
});

const ask = async (gateway, index, request) => (await gateway.post(`/indexes/${index}/search`, request)).json();

async function answerOf(gateway, index, request) {
  const { error, total, hits, aggregations } = await ask(gateway, index, request);
  expect(error).toBeUndefined();
  return {
    total,
    aggregations,
    hits: hits.map(({ id, score, fields, highlights }) => ({ id, score, fields, highlights })),
  };
}

test.each([
  { lql: 'red or "blue hat" or sil*', limit: 40, highlight: {} },
  { text: 'scraf +wool', typos: true, offset: 5 },
  { lql: 'price>20 and at<2024-01-20 sort by brand, price desc facet brand' },
  { lql: 'hat', distinct: 'brand', select: { price: [{ from: 10, to: 50 }] } },
  {
    aggregations: {
      brands: { type: 'terms', field: 'brand', size: 2, aggregations: { price: { type: 'avg', field: 'price' } } },
      days: { type: 'histogram', field: 'at', interval: 'week' },
    },
  },
])('the release and this version, each in front of the other, answer %j as one index does', async (request) => {
  const whole = await answerOf(current, 'whole', request);
  expect(whole.total).toBeGreaterThan(0);
  expect(await answerOf(old, 'both', request)).toEqual(whole);
  expect(await answerOf(current, 'both', request)).toEqual(whole);
  expect(await answerOf(current, 'both', request), 'asked again').toEqual(whole);
});

test.each([
  { aggregations: { best: { type: 'topHits', size: 2, sort: ['-price'], fields: ['price'] } } },
  { aggregations: { brands: { type: 'terms', field: 'brand', order: { by: 'key', desc: true }, size: 2 } } },
])('%j is new, and needs nothing new of a member', async (request) => {
  const withoutIndexes = async (name) =>
    JSON.stringify(await answerOf(current, name, request)).replace(/"index":"\w+"/g, '');
  expect(await withoutIndexes('both')).toBe(await withoutIndexes('whole'));
});

test('what the release lacks is UNSUPPORTED, and it still counts as up', async () => {
  const searching = async (request) => (await ask(current, 'west', request)).error?.code;
  const subscription = await current.subscribe('subscription { matches(index: "west") { id } }');
  const following = await calla.run('follow', 'west', `${old.url}/indexes/west`, '--once');
  const outcomes = {
    q: await searching({ q: 'red' }),
    stats: await searching({ lql: 'stats count() by brand' }),
    contains: await searching({ lql: 'contains(title, "ed h")' }),
    write: await outcomeOf(current.write('west', [{}])),
    subscription: (await subscription.next()).errors[0].extensions.code,
    follow: following.stderr.split(' ')[0],
  };
  expect(outcomes).toEqual(Object.fromEntries(Object.keys(outcomes).map((name) => [name, 'UNSUPPORTED'])));
  expect(await current.ask('{ index(name: "west") { health { state } } }')).toEqual({
    index: { health: { state: 'UP' } },
  });
  expect(await calla.ok('search', 'west', '*', '--count', '--url', old.url)).toBe('120\n');
});

test('its data folder opens whole, and can be followed where it lies', async () => {
  const upgraded = await startGateway();
  cpSync(join(calla.cwd, 'old/west'), join(upgraded.folder, 'west'), { recursive: true });
  const request = { lql: 'red facet brand', limit: 120 };
  const answer = await answerOf(upgraded, 'west', request).finally(() => upgraded.close());
  expect(answer).toEqual(await answerOf(old, 'west', request));

  for (const documents of [120, 121]) {
    await calla.ok('follow', 'copy', 'old/west', '--once');
    expect(await calla.json('list')).toMatchObject([{ name: 'copy', documents }]);
    await old.write('west', [{ id: 'late' }]);
  }
});

test('its indexes, aliases, backups and bundles open whole, and take writes and merges', async () => {
  const release = (...args) => promisify(execFile)(process.execPath, [command, ...args, '--data', 'old'], calla);
  await old.create('stock', goods, { schema: { fields }, shards: 3 });
  await old.write('stock', [{ ...goods[7], title: 'red velvet' }], ['g1', 'g200']);
  await old.alias('shop', ['st*'], 'stock');
  await Promise.all([release('backup', 'stock', 'saved'), release('bundle', 'stock', 'stock.calla')]);

  const data = join(calla.cwd, 'upgraded');
  cpSync(join(calla.cwd, 'old'), data, { recursive: true });
  await calla.ok('restore', 'restored', 'saved', '--data', data);
  const upgraded = await startGateway({ data });
  onTestFinished(() => upgraded.close());
  const request = { lql: 'red or hat or price>=0 facet brand', limit: 400 };
  async function expectAsTheRelease(...names) {
    const expected = await answerOf(old, 'shop', request);
    expect(expected.total).toBe(298);
    for (const name of names) expect(await answerOf(upgraded, name, request), name).toEqual(expected);
  }
  await expectAsTheRelease('stock', 'shop', 'restored');
  const bundle = await open(join(calla.cwd, 'stock.calla'));
  const ranking = ({ hits }) => hits.map(({ id, score, fields }) => ({ id, score, fields }));
  expect(ranking(await bundle.search(request))).toEqual(ranking(await answerOf(old, 'stock', request)));

  const change = [[{ ...goods[0], id: 'new' }], ['g2']];
  await Promise.all([old.write('shop', ...change), upgraded.write('shop', ...change)]);
  await upgraded.write('restored', ...change);
  for (const name of ['stock', 'restored']) await calla.ok('merge', name, '--data', data);
  await expectAsTheRelease('shop', 'restored');
  await calla.ok('check', '--data', data);
});
