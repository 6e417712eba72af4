import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';

const GOODS = [
  { id: 'a', name: 'red phone case', brand: 'Samsung', price: 10, sold: 1 },
  { id: 'b', name: 'blue phone', brand: 'Samsung', price: 300, sold: 9 },
  { id: 'c', name: 'red guitar', brand: 'Sam Ash', price: 200, sold: 1 },
  { id: 'd', name: 'red phone case with strap', brand: 'Balsam', price: 30, sold: 1 },
  { id: 'e', name: 'seed tray', brand: 'Big Sämling' },
];

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('goods', GOODS, { shards: 2 });
});
afterAll(() => gateway.close());

test.each([
  ['order: {by: KEY, desc: true}', ['Samsung', 'Sam Ash', 'Big Sämling', 'Balsam']],
  ['order: {desc: false, by: COUNT}', ['Balsam', 'Big Sämling', 'Sam Ash', 'Samsung']],
  ['order: {field: "price", by: MIN}', ['Samsung', 'Balsam', 'Sam Ash', 'Big Sämling']],
  ['order: {by: VALUE_COUNT, field: "price"}, size: 1', ['Big Sämling']],
  ['order: {by: PERCENTILE, field: "price", at: 100, desc: true}, size: 2', ['Samsung', 'Sam Ash']],
  ['order: {by: AVG, field: "price", desc: true}, size: 1', ['Sam Ash']],
  ['order: {by: WEIGHTED_AVG, field: "price", weight: "sold", desc: true}, size: 1', ['Samsung']],
  ['search: "SAM", order: null', ['Samsung', 'Big Sämling', 'Sam Ash']],
])('facet(%s)', async (args, keys) => {
  const facet = `{ facet(field: "brand", ${args}) { buckets { key } } }`;
  // A document that repeats is compiled, and run by another executor.
  for (let time = 0; time < 4; time++) {
    const { search, goods } = await gateway.ask(`{ search(index: "goods") ${facet} goods ${facet} }`);
    expect(search.facet.buckets.map(({ key }) => key)).toEqual(keys);
    expect(goods).toEqual(search);
  }
});

test('a ticked range may hold both of its ends', async () => {
  const { goods } = await gateway.ask(
    '{ goods(select: {field: "price", values: [{gte: 10, lte: 30}]}) { hits { id } } }',
  );
  expect(goods.hits).toEqual([{ id: 'a' }, { id: 'd' }]);
});

test('pin and like are arguments of both roots', async () => {
  const asked = 'like: {id: "a"}, searchFields: ["name"], pin: ["c", "e"]) { total hits { id } }';
  const { search, goods } = await gateway.ask(`{ search(index: "goods", ${asked} goods(${asked} }`);
  expect(search).toEqual({ total: 3, hits: [{ id: 'c' }, { id: 'd' }, { id: 'b' }] });
  expect(goods).toEqual(search);
});

test('a bucket has top hits, with the fields that are selected', async () => {
  const { goods } = await gateway.ask(`{ goods(q: "phone") {
    topHits(size: 1) { id }
    facet(field: "brand", size: 1) { buckets { topHits(sort: {field: "price", desc: true}) {
      id price: fields(names: ["price"]) sold: fields(names: ["sold"])
    } whole: topHits(size: 1) { fields } } }
  } }`);
  expect(goods.topHits).toEqual([{ id: 'b' }]);
  expect(goods.facet.buckets).toEqual([
    {
      topHits: [
        { id: 'b', price: { price: 300 }, sold: { sold: 9 } },
        { id: 'a', price: { price: 10 }, sold: { sold: 1 } },
      ],
      whole: [{ fields: GOODS[1] }],
    },
  ]);
});

test('plain HTTP takes them all', async () => {
  const aggregations = {
    brand: { type: 'terms', field: 'brand', search: 'bal', aggregations: { top: { type: 'topHits' } } },
  };
  const query = new URLSearchParams({ like: '{"id":"a"}', pin: 'c,b', aggregations: JSON.stringify(aggregations) });
  const result = await (await gateway.send(`/indexes/goods/search?${query}`)).json();
  expect(result.hits.map(({ id }) => id)).toEqual(['c', 'b', 'd']);
  expect(result.aggregations.brand.buckets).toMatchObject([
    { key: 'Balsam', aggregations: { top: { hits: [{ id: 'd' }] } } },
  ]);
});
