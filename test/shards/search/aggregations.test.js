import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { errorOf, indexOf, numbered, PLUGIN } from '../indexes.js';

const MOVIES = new URL('../../../node_modules/vega-datasets/data/movies.json', import.meta.url);

const one = async (index, aggregation, request) =>
  (await index.search({ ...request, aggregations: { it: aggregation } })).aggregations.it;
const pairs = ({ buckets }) => buckets.map(({ key, count }) => [key, count]);

test.each([1, 4, 100])('the demo movies have the same genres on %i shards', async (shards) => {
  const movies = await indexOf(JSON.parse(readFileSync(MOVIES, 'utf8')), { shards });
  const { total, aggregations, shards: status } = await movies.search('facet "Major Genre"');
  const genres = aggregations['Major Genre'];
  expect(pairs(genres).slice(0, 3)).toEqual([
    ['Drama', 789],
    ['Comedy', 675],
    ['Action', 420],
  ]);
  expect(genres.missing).toBe(275);
  expect(genres.buckets.reduce((sum, { count }) => sum + count, genres.other + genres.missing)).toBe(total);
  expect(status).toEqual({ total: shards, successful: shards, failed: 0, errors: [] });
});

test('keys have the type of their field', async () => {
  const schema = { fields: { big: { type: 'integer' } } };
  const index = await indexOf(
    [{ big: 2n ** 60n + 1n, ok: true, at: '2024-03-01T00:00:00.000000001Z' }, { big: 2n ** 60n }],
    { schema },
  );
  expect(pairs(await one(index, { type: 'terms', field: 'big' }))).toEqual([
    [2n ** 60n, 1],
    [2n ** 60n + 1n, 1],
  ]);
  expect(pairs(await one(index, { type: 'terms', field: 'ok' }))).toEqual([[true, 1]]);
  expect(pairs(await one(index, { type: 'terms', field: 'at' }))).toEqual([['2024-03-01T00:00:00.000000001Z', 1]]);
  expect(await one(index, { type: 'cardinality', field: 'big' })).toEqual({ value: 2 });
});

test('a document counts once in a bucket, and in every bucket of its values', async () => {
  const index = await indexOf([{ size: [1, 2, 2, 11] }, { size: 3 }]);
  expect(pairs(await one(index, { type: 'histogram', field: 'size', interval: 10 }))).toEqual([
    [0, 2],
    [10, 1],
  ]);
  const ranges = [{ name: 'small', to: 3 }, { name: 'gap', from: 4, to: 11 }, { name: 'any' }];
  expect(pairs(await one(index, { type: 'ranges', field: 'size', ranges }))).toEqual([
    ['small', 1],
    ['gap', 0],
    ['any', 2],
  ]);
});

test('a decimal interval has decimal buckets', async () => {
  const index = await indexOf([{ x: 0.3 }, { x: 0.39 }, { x: 0.7 }, { x: -0.05 }]);
  expect(pairs(await one(index, { type: 'histogram', field: 'x', interval: 0.1 }))).toEqual([
    [-0.1, 1],
    [0.3, 2],
    [0.7, 1],
  ]);
});

test('days follow the time zone across a change of the clocks', async () => {
  const index = await indexOf(
    ['2024-03-30T23:00:00Z', '2024-03-31T21:59:59Z', '2024-03-31T22:00:00Z'].map((at) => ({ at })),
  );
  const { buckets } = await one(
    index,
    { type: 'histogram', field: 'at', interval: 'day' },
    { timeZone: 'Europe/Berlin' },
  );
  expect(buckets.map(({ key, count }) => [Date.parse(key), count])).toEqual([
    [Date.parse('2024-03-31T00:00+01:00'), 2],
    [Date.parse('2024-04-01T00:00+02:00'), 1],
  ]);
});

test('any string names an aggregation', async () => {
  const members = [await indexOf([{ tag: '__proto__' }]), await indexOf([{ tag: '__proto__' }])];
  const aggregations = JSON.parse(
    '{"__proto__":{"type":"terms","field":"tag"},"toString":{"type":"sum","field":"no"}}',
  );
  const result = await createAlias(members).search({ aggregations });
  expect(Object.entries(result.aggregations)).toEqual([
    ['__proto__', { buckets: [{ key: '__proto__', count: 2 }], other: 0, missing: 0 }],
    ['toString', { value: 0 }],
  ]);
});

test('the matches of a member without the field are missing', async () => {
  const alias = createAlias([await indexOf([{ size: 1 }]), await indexOf([{ name: 'a' }, { name: 'b' }])]);
  const aggregations = { mean: { type: 'avg', field: 'size' } };
  expect(await one(alias, { type: 'terms', field: 'size', aggregations })).toEqual({
    buckets: [{ key: 1, count: 1, aggregations: { mean: { value: 1 } } }],
    other: 0,
    missing: 2,
  });
});

test('the bucket limit falls in the same place however the documents are split', async () => {
  const limits = { buckets: 20 };
  const documents = numbered(21, (n) => ({ name: `n${n}` }));
  const halves = [await indexOf(documents.slice(0, 10), { limits }), await indexOf(documents.slice(10), { limits })];
  for (const index of [await indexOf(documents, { limits }), createAlias(halves, { limits })]) {
    const histogram = { type: 'histogram', field: 'n', interval: 1 };
    expect((await one(index, histogram, { lql: 'n>0' })).buckets).toHaveLength(20);
    expect((await one(index, { type: 'terms', field: 'name', size: 20 })).other).toBe(1);
    const nested = { type: 'terms', field: 'name', size: 1, aggregations: { n: { type: 'sum', field: 'n' } } };
    expect((await one(index, nested)).other).toBe(20);
    for (const tooMany of [histogram, { ...nested, size: 21 }, { type: 'terms', field: 'name', size: 21 }]) {
      expect(await errorOf(one(index, tooMany))).toMatchObject({
        code: 'LIMIT',
        message: expect.stringContaining('limits.buckets'),
      });
    }
  }
});

test.each([
  [{ type: 'sum', field: 'name' }, /"name" is a text field/],
  [{ type: 'terms', field: 'place' }, /"place" is a geo field/],
  [{ type: 'weightedAvg', field: 'n', weight: 'name' }, /"name" is a text field/],
  [{ type: 'histogram', field: 'n', interval: 'month' }, /step of time/],
  [{ type: 'ranges', field: 'n', ranges: [{ name: 'a', from: 'cheap' }] }, /"cheap" cannot bound/],
  [{ type: 'custom', field: 'n', name: 'absent' }, /No plugin supplies the aggregation "absent"/],
])('refuses %j', async (aggregation, message) => {
  const index = await indexOf([{ n: 1, name: 'a', place: { lat: 1, lon: 2 } }]);
  expect(await errorOf(one(index, aggregation))).toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringMatching(message),
  });
});

test('warns of values too long for the column, while a live document has one', async () => {
  const index = await indexOf([{ id: 'long', note: 'x '.repeat(200) }, { note: 'short' }]);
  expect((await index.search('facet note')).warnings).toEqual([expect.stringContaining('"note"')]);
  await index.delete(['long']);
  expect((await index.search('facet note')).warnings).toEqual([]);
});

test('a custom aggregation runs in buckets and merges across members', async () => {
  const options = { plugins: [PLUGIN] };
  const alias = createAlias([
    await indexOf([{ kind: 'fruit', name: ['fig', 'banana'] }], options),
    await indexOf([{ kind: 'fruit', name: 'apple' }, { kind: 'nut' }], options),
  ]);
  const long = { type: 'custom', name: 'long', field: 'name', options: { letters: 5 } };
  const { buckets } = await one(alias, { type: 'terms', field: 'kind', aggregations: { long } });
  expect(buckets.map(({ aggregations }) => aggregations.long.values)).toEqual([
    [2, 6],
    [0, 0],
  ]);
  const error = await errorOf(one(alias.members[0], { ...long, name: 'unfinished' }));
  expect(error.message).toContain('has no add method');
});
