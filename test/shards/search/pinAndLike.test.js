import { describe, expect, test } from 'vitest';
import { createAlias, createMatcher, restrict } from '../../../gateway/library.js';
import { errorOf, indexOf, numbered } from '../indexes.js';

const GOODS = [
  { id: 'a', name: 'red phone case', brand: 'acme', shop: 1 },
  { id: 'b', name: 'blue phone', brand: 'acme', shop: 1 },
  { id: 'c', name: 'guitar strap', brand: 'zeta', shop: 1 },
  { id: 'd', name: 'red phone case with strap', brand: 'zeta', shop: 2 },
  { id: 'e', price: 3, shop: 1 },
];
const idsOf = ({ hits }) => hits.map(({ id }) => id);
const found = async (index, request) => idsOf(await index.search(request));

describe('pin', () => {
  test.each(['q', 'text'])('puts a document first whatever %s says, and counts it', async (key) => {
    const index = await indexOf(GOODS, { shards: 2 });
    const result = await index.search({ [key]: 'phone', lql: 'shop=1 facet brand', pin: ['d', 'c', 'a', 'c', 'none'] });
    expect(idsOf(result)).toEqual(['c', 'a', 'b']);
    expect(result.total).toBe(3);
    expect(result.aggregations.brand.buckets).toEqual([
      { key: 'acme', count: 2 },
      { key: 'zeta', count: 1 },
    ]);
  });

  test('leaves scores, highlights and the reading of q as they were', async () => {
    const index = await indexOf(GOODS);
    const request = { q: 'phome', highlight: {}, explain: true };
    const [plain, pinned] = [await index.search(request), await index.search({ ...request, pin: ['c', 'd'] })];
    expect(pinned.interpretation.corrected).toEqual([{ from: 'phome', to: 'phone' }]);
    const { score, highlights, explanation } = plain.hits.find(({ id }) => id === 'd');
    expect(pinned.hits.slice(0, 2)).toMatchObject([
      { id: 'c', score: 0, explanation: { value: 0 } },
      {
        score,
        highlights,
        explanation: {
          value: score,
          description: expect.stringMatching(/^pinned as number 2/),
          details: [explanation],
        },
      },
    ]);
  });

  test('holds for a scan, from any cursor, and for the last page', async () => {
    const index = await indexOf(GOODS, { shards: 2 });
    const request = { pin: ['d', 'b'], sort: ['_id'] };
    const scan = async (after) => {
      const hits = [];
      for await (const hit of index.scan({ ...request, after })) hits.push(hit);
      return hits;
    };
    const hits = await scan();
    expect(idsOf({ hits })).toEqual(['d', 'b', 'a', 'c', 'e']);
    for (const [i, { cursor }] of hits.entries()) expect(await scan(cursor)).toEqual(hits.slice(i + 1));
    expect(await found(index, { ...request, before: 'end', limit: 4 })).toEqual(['b', 'a', 'c', 'e']);
    const other = index.search({ ...request, pin: ['b', 'd'], after: hits[0].cursor });
    expect(await errorOf(other)).toMatchObject({ code: 'BAD_CURSOR' });
  });

  test('takes the document of every member that has the id', async () => {
    const members = [];
    for (const name of 'xyz') members.push(await indexOf([{ id: 1 }, { id: 2 }], { name }));
    const { hits } = await createAlias(members).search({ pin: [2], limit: 4 });
    expect(hits.map(({ index, id }) => index + id)).toEqual(['x2', 'y2', 'z2', 'x1']);
  });
});

describe('like', () => {
  test('finds the documents that share rare words, and highlights those', async () => {
    const index = await indexOf(GOODS);
    const { hits } = await index.search({ like: { id: 'a' }, searchFields: ['name'], highlight: {} });
    expect(idsOf({ hits })).toEqual(['d', 'b']);
    expect(hits[1].highlights).toEqual({ name: ['blue <mark>phone</mark>'] });
    expect(await found(index, { like: { id: 'a' }, q: 'strap' })).toEqual(['d']);
  });

  test.each([
    ['english', 'happy ponies hoping', 'a happy pony', 'hopes', 'tin roof'],
    ['standard', '東京の天気予報', '明日の天気予報', '東京駅', '京の都と東'],
  ])('reads words as the %s analyzer does', async (analyzer, ...texts) => {
    const documents = texts.map((text, id) => ({ id, text }));
    const index = await indexOf(documents, { schema: { fields: { text: { type: 'text', analyzer } } } });
    expect((await found(index, { like: { id: 0 } })).slice(0, 2)).toEqual(['1', '2']);
  });

  test('goes by the default fields, or by searchFields, which may name keywords', async () => {
    const schema = { defaultFields: ['name'], fields: { tag: { type: 'keyword' } } };
    const documents = [
      { id: 'a', name: 'lamp', note: 'desk', tag: 'on sale' },
      { id: 'b', name: 'lamp' },
      { id: 'c', name: 'desk', tag: 'on sale' },
      { id: 'd', name: 'desk', tag: 'sale' },
    ];
    const index = await indexOf(documents, { schema });
    expect(await found(index, { like: { id: 'a' } })).toEqual(['b']);
    expect(await found(index, { like: { id: 'a' }, searchFields: ['tag'] })).toEqual(['c']);
  });

  test.each([[undefined], [['all']]])(
    'goes by a field that is composed of others (searchFields %j)',
    async (searchFields) => {
      const schema = { defaultFields: ['all'], fields: { all: { type: 'text', from: ['name', 'note'] } } };
      const documents = [
        { id: 'a', name: 'lamp' },
        { id: 'b', note: 'lamp' },
        { id: 'c', name: 'desk' },
      ];
      expect(await found(await indexOf(documents, { schema }), { like: { id: 'a' }, searchFields })).toEqual(['b']);
    },
  );

  test('passes over a word that most documents have, and copes with a long one', async () => {
    const long = numbered(50_000, (n) => ({ word: `w${n}` })).map(({ word }) => word);
    const documents = numbered(120, (n) => ({
      id: n,
      name: n < 2 ? 'the comet' : 'the rest',
      body: n ? 'x' : long.join(' '),
    }));
    expect(await found(await indexOf(documents), { like: { id: 0 } })).toEqual(['1']);
  });

  test('says when there is nothing to go by', async () => {
    const index = await indexOf(GOODS);
    expect(await index.search({ like: { id: 'e' } })).toMatchObject({
      total: 0,
      warnings: [expect.stringMatching(/no stored text/)],
    });
    expect(await index.search({ like: { id: 'z' } })).toMatchObject({
      total: 0,
      warnings: [expect.stringMatching(/no document "z"/)],
    });
  });
});

test.each([{ like: { id: 'd' } }, { pin: ['d'], q: 'guitar', sort: ['_id'] }])(
  'a hidden document is as absent as a deleted one: %j',
  async (request) => {
    const index = await indexOf(GOODS);
    const view = restrict(index, { type: 'equals', field: 'shop', value: 1 });
    const hidden = await view.search(request);
    await index.delete(['d']);
    expect({ ...hidden, tookMs: 0 }).toEqual({ ...(await view.search(request)), tookMs: 0 });
  },
);

test('what cannot heed them refuses them', async () => {
  const index = await indexOf(GOODS);
  for (const request of [{ like: { id: 'a' } }, { pin: ['a'] }]) {
    expect(await errorOf(index.deleteByQuery({ lql: 'shop=1', ...request }))).toMatchObject({ code: 'BAD_QUERY' });
    expect(() => createMatcher(request)).toThrow(/"like" or "pin"/);
  }
  expect(await errorOf(index.search({ pin: Array(1001).fill('a') }))).toMatchObject({ code: 'LIMIT' });
  expect((await errorOf(index.search({ like: 'a' }))).message).toContain('request.like must be an object');
});

test('beside nearest, pin puts a document before the neighbours, and buckets have the nearest as their top hits', async () => {
  const schema = { fields: { v: { type: 'vector', dimensions: 1, similarity: 'euclidean' } } };
  const index = await indexOf(
    GOODS.map((good, n) => ({ ...good, v: [n + 1] })),
    { schema, shards: 2 },
  );
  const nearest = { field: 'v', vector: [2], k: 3 };
  const aggregations = { by: { type: 'terms', field: 'brand', aggregations: { top: { type: 'topHits' } } } };
  const result = await index.search({ nearest, pin: ['e', 'c'], aggregations });
  expect(idsOf(result)).toEqual(['e', 'c', 'b', 'a']);
  expect(result.aggregations.by.buckets.map((bucket) => idsOf(bucket.aggregations.top))).toEqual([['b', 'a'], ['c']]);
  const hybrid = { nearest: { ...nearest, k: 1 }, q: 'guitar' };
  expect(await found(index, { ...hybrid, pin: ['e', 'b'] })).toEqual(['e', 'b', 'c']);
});
