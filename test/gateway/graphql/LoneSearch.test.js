import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { LoneSearch } from '../../../gateway/graphql/LoneSearch.js';
import { startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('shop', [
    { id: 'a', title: 'Red hat', price: 2, tags: ['x', 'y'] },
    { id: 'b', title: 'Red shoe', tags: 'x' },
  ]);
});
afterAll(() => gateway.close());
afterEach(() => vi.restoreAllMocks());

test.each([
  ['{ search(index: "shop", lql: "red") { total groups maxScore hits { id index score fields explanation } } }'],
  [
    '{ __proto__: search(index: "shop") { __typename hits { __proto__: id } hits { score } shards { errors { shard } } } }',
  ],
  ['{ ...Root } fragment Root on Query { shop { hits { ... { doc { title price } } lists { tags } } } }'],
  [
    '{ shop { facet(field: "tags") { buckets { key stats(field: "price") { max avg } } } percentiles(field: "none", at: [50]) } }',
  ],
  [
    'query ($f: String!, $n: [String!]) { shop(text: "hat") { hits { highlight(field: $f) fields(names: $n) } } }',
    { f: 'title', n: 'id' },
  ],
  ['query ($f: String = "title") { shop { hits { highlight(field: $f) } } }', { f: null }],
  ['query ($i: String = "shop") { search(index: $i) { total } }', { i: null }],
  ['query ($limit: Int) { shop(limit: $limit) { total } }', { limit: 'many' }],
  ['{ shop { hits { id doc { title tags } } } }'],
  ['{ shop(lql: "a=(") { total } }'],
])('answers %s as the general executor does', async (query, variables) => {
  const ask = async () => (await gateway.post('/graphql', { query, variables })).text();
  const run = vi.spyOn(LoneSearch.prototype, 'run');
  const compiled = await ask();
  expect(run).toHaveBeenCalledTimes(1);
  run.mockResolvedValue(undefined);
  expect(compiled).toBe(await ask());
});

test('leaves an operation of another name to the general executor', async () => {
  const response = await gateway.post('/graphql', { query: 'query A { shop { total } }', operationName: 'B' });
  expect((await response.json()).errors[0].message).toBe('Unknown operation named "B".');
});

test('a document is not taken as valid because one with other strings was', async () => {
  const query = (first, second) =>
    `{ shop { facet(field: "${first}") { other } facet(field: "${second}") { missing } } }`;
  expect(await gateway.ask(query('tags', 'tags'))).toEqual({ shop: { facet: { other: 0, missing: 0 } } });
  expect(await gateway.ask(query('price', 'price'))).toEqual({ shop: { facet: { other: 0, missing: 1 } } });
  await expect(gateway.ask(query('tags', 'price'))).rejects.toThrow('differing arguments');
});
