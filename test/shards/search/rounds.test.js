// Top hits, and nested buckets past the limit: both are searches within a bucket.
import { expect, test } from 'vitest';
import { createAlias, restrict } from '../../../gateway/library.js';
import { expectAgreement } from '../../model/expectAgreement.js';
import { Model } from '../../model/Model.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomAggregations, randomRequest } from '../../model/random/randomRequest.js';
import { SCHEMA } from '../../model/schema.js';
import { runs, seeded } from '../../support/seed.js';
import { errorOf, indexOf, numbered } from '../indexes.js';

const TOP = { type: 'topHits', size: 9, fields: [] };
const withTop = (buckets) => ({ by: { ...buckets, aggregations: { top: TOP } } });
const idsByBucket = ({ aggregations }) =>
  aggregations.by.buckets.map((bucket) => bucket.aggregations.top.hits.map(({ id }) => id).join(''));
const lettered = (values) => values.map((v, i) => ({ id: 'abcdefgh'[i], v }));

test('top hits are read as q was, have the fields asked, and see past their own facet’s ticks', async () => {
  const index = await indexOf(
    [
      { id: 'a', name: 'red phone', brand: 'acme', price: 5 },
      { id: 'b', name: 'phone', brand: 'acme', price: 9 },
      { id: 'c', name: 'blue phone', brand: 'zeta', price: 1 },
      { id: 'd', name: 'guitar', brand: 'zeta', price: 99 },
    ],
    { name: 'shop', shards: 2 },
  );
  const dearest = { type: 'topHits', size: 1, sort: ['-price'], fields: ['price'] };
  const { aggregations } = await index.search({
    q: 'phome',
    select: { brand: ['zeta'] },
    aggregations: { dearest, by: { type: 'terms', field: 'brand', aggregations: { dearest } } },
  });
  const [b, c] = [
    ['b', 9],
    ['c', 1],
  ].map(([id, price]) => ({ dearest: { hits: [{ id, index: 'shop', score: 0, fields: { price } }] } }));
  expect(aggregations).toMatchObject({ ...c, by: { buckets: [{ aggregations: b }, { aggregations: c }] } });
});

const DAYS = [
  '2024-03-30',
  '2024-03-31T21:59:59Z',
  '2024-03-31',
  '2024-03-31T00:00:00Z',
  '2024-03-31T00:00:00.0000001Z',
];

test.each([
  ['ids', { type: 'terms', field: '_id' }, [1, 2], {}, ['a', 'b']],
  ['large integers', { type: 'terms' }, [2n ** 60n, 2n ** 60n + 1n], { type: 'integer' }, ['a', 'b']],
  ['addresses', { type: 'terms' }, ['::1', '10.0.0.1'], { type: 'ip' }, ['a', 'b']],
  [
    'the terms of a text',
    { type: 'terms' },
    ['Ponies run', 'pony'],
    { type: 'text', analyzer: 'english' },
    ['ab', 'a'],
  ],
  ['days and instants', { type: 'terms' }, DAYS, {}, ['cd', 'a', 'e', 'b']],
  ['days in a zone', { type: 'histogram', interval: 'day' }, DAYS, {}, ['ade', 'bc']],
  ['days in milliseconds', { type: 'histogram', interval: 86_400_000 }, DAYS, {}, ['a', 'bcde']],
  [
    'the first seconds',
    { type: 'histogram', interval: '1s' },
    ['-1', '0', '2000'].map((ms) => new Date(Number(ms))),
    {},
    ['a', 'b', 'c'],
  ],
  ['decimals', { type: 'histogram', interval: 0.1 }, [0.2, 0.3, 0.39], {}, ['a', 'bc']],
])('finds the documents of buckets of %s', async (_, buckets, values, v, expected) => {
  const index = await indexOf(lettered(values), { schema: { fields: v.type ? { v } : {} } });
  const aggregations = withTop({ field: 'v', ...buckets });
  expect(idsByBucket(await index.search({ aggregations, timeZone: 'America/New_York' }))).toEqual(expected);
});

test('finds them in a field of mixed values, in an index and in an alias', async () => {
  const documents = lettered([200, 404, '200', 'none']);
  const any = await indexOf(documents, { schema: { dynamic: 'any' } });
  const alias = createAlias([await indexOf(documents.slice(0, 2)), await indexOf(documents.slice(2))]);
  const search = async (target, buckets) =>
    idsByBucket(await target.search({ aggregations: withTop({ field: 'v', ...buckets }) }));
  for (const target of [any, alias]) expect(await search(target, { type: 'terms' })).toEqual(['ac', 'b', 'd']);
  expect(await search(any, { type: 'histogram', interval: 100 })).toEqual(['ac', 'b']);
  expect(await search(alias, { type: 'histogram', interval: 100 })).toEqual(['a', 'b']);
});

test('top hits stay within a filter, and hide what it hides', async () => {
  const index = await indexOf(numbered(4, (n) => ({ id: n, kind: 'x', cost: n })));
  const view = restrict(index, { filter: { type: 'range', field: 'n', gte: 2 }, hiddenFields: ['cost'] });
  const top = { type: 'topHits', sort: ['cost'] };
  const { aggregations, warnings } = await view.search({
    aggregations: { by: { type: 'terms', field: 'kind', aggregations: { top } } },
  });
  expect(aggregations.by.buckets[0].aggregations.top.hits.map(({ fields }) => fields)).toEqual([
    { id: 2, n: 2, kind: 'x' },
    { id: 3, n: 3, kind: 'x' },
  ]);
  expect(warnings).toEqual([expect.stringContaining('no field "cost"')]);
});

test('says so when a bucket cannot be searched, or the top hits are too many', async () => {
  const schema = { fields: { v: { type: 'keyword', indexed: false, column: true } } };
  const index = await indexOf(
    numbered(30, (n) => ({ v: 'x', k: n % 3 })),
    { schema, limits: { resultWindow: 26 } },
  );
  const by = (field) => errorOf(index.search({ aggregations: withTop({ type: 'terms', field }) }));
  expect(await by('v')).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringContaining('Index the field') });
  expect(await by('k')).toMatchObject({ code: 'LIMIT', message: expect.stringMatching(/top hits.*resultWindow/) });
});

test('only the buckets of the result count towards the limit, which changes no answer', async () => {
  const limits = { buckets: 24 };
  const random = seeded();
  const documents = randomDocuments(random, 120);
  const model = new Model(SCHEMA).put(documents);
  let searches = 0;
  const options = { schema: SCHEMA, limits, hooks: { onSearchStart: () => ++searches } };
  const alias = createAlias(
    [await indexOf(documents.slice(0, 50), options), await indexOf(documents.slice(50), options)],
    { limits },
  );
  const returned = (results = {}) =>
    Object.values(results).flatMap(({ buckets = [] }) =>
      buckets.flatMap((bucket) => [bucket, ...returned(bucket.aggregations)]),
    );
  let inRounds = 0;
  for (let run = 0; run < runs(40); run++) {
    const field = random.pick(['title', 'price', 'tag']);
    const by = { type: 'terms', field, size: random.between(1, 3), aggregations: randomAggregations(random) };
    const request = { ...randomRequest(random), boostBy: undefined, aggregations: { by } };
    searches = 0;
    if (returned(model.search(request).aggregations).length <= limits.buckets)
      await expectAgreement(alias, model, request);
    else expect(await errorOf(alias.search(request))).toMatchObject({ code: 'LIMIT' });
    if (searches > 2) inRounds++;
  }
  expect(inRounds).toBeGreaterThan(runs(40) / 8);
});

test('an order by a figure weighs every value, however many', async () => {
  const index = await indexOf(numbered(100), { limits: { buckets: 5 }, shards: 3 });
  const aggregations = { most: { type: 'max', field: 'n' }, sum: { type: 'sum', field: 'n' } };
  const by = { type: 'terms', field: 'n', size: 1, order: { by: 'most', desc: true }, aggregations };
  expect((await index.search({ aggregations: { by } })).aggregations.by).toEqual({
    buckets: [{ key: 99, count: 1, aggregations: { most: { value: 99 }, sum: { value: 99 } } }],
    other: 99,
    missing: 0,
  });
});
