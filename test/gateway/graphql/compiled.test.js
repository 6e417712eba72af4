import { compileQuery } from 'graphql-jit';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { Session } from '../../../gateway/access/Session.js';
import { RUNS_BEFORE_COMPILING } from '../../../gateway/graphql/plugins/useCompiledSearches.js';
import { startGateway } from '../../support/gateway.js';

const compiledRun = vi.hoisted(() => vi.fn());
vi.mock('graphql-jit', async (importOriginal) => {
  const jit = await importOriginal();
  const compileQuery = vi.fn((...args) => {
    const { query } = jit.compileQuery(...args);
    return { query: (...values) => compiledRun() ?? query(...values) };
  });
  return { ...jit, compileQuery };
});

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('shop', [
    { id: 'a', title: 'Red hat', price: 2, tags: ['x', 'y'] },
    { id: 'b', title: 'Red shoe', tags: 'x' },
  ]);
});
afterAll(() => gateway.close());
afterEach(() => {
  vi.restoreAllMocks();
  vi.clearAllMocks();
});

const send = async (params) => (await gateway.post('/graphql', params)).text();

/** Asks until the operation has earned its compiling. Gives the answers of graphql-js and of that last run. */
async function firstAndLast(params) {
  const first = await send(params);
  await Promise.all(Array.from({ length: RUNS_BEFORE_COMPILING - 2 }, () => send(params)));
  expect(compileQuery).not.toHaveBeenCalled();
  return [first, await send(params)];
}

test.each([
  ['{ search(index: "shop", lql: "red") { total groups maxScore hits { id index score fields explanation } } }'],
  [
    '{ constructor: search(index: "shop") { __typename hits { toString: id } hits { score } shards { errors { shard } } } }',
  ],
  ['{ shop { hits { ... { doc { title price } } lists { tags } } } }'],
  ['{ search(index: "shop") { total ...A } } fragment A on Aggregable { ... on Bucket { key count } }'],
  [
    '{ shop { facet(field: "tags") { buckets { key stats(field: "price") { max avg } } } percentiles(field: "none", at: [50]) } }',
  ],
  ['query ($f: String!) { shop { facet(field: $f, size: 1) { other buckets { key } } } }', { f: 'tags' }],
  [
    'query ($r: [RangeBucketInput!]!) { shop { ranges(field: "price", ranges: $r) { count } } }',
    { r: { to: 3, from: 1, name: 'low' } },
  ],
  [
    'query ($f: String!, $n: [String!]) { shop(text: "hat") { hits { highlight(field: $f) fields(names: $n) } } }',
    { f: 'title', n: 'id' },
  ],
  ['query ($w: Shop_Where) { shop(where: $w) { hits { id } } }', { w: { not: { or: [{ price: { gt: 1 } }] } } }],
  ['query ($constructor: Int, $l: Int = 1) { shop(offset: $constructor, limit: $l) { hits { id } } }'],
  ['{ shop(text: "\\"\'`$ {\\\\\\u2028 hat", operator: OR) { total } }'],
  ['query ($f: String = "title") { shop { hits { highlight(field: $f) } } }', { f: null }],
  ['query ($i: String = "shop") { search(index: $i) { total } }', { i: null }],
  ['{ shop { hits { id doc { title tags } } } }'],
  ['{ shop { hits { constructor: doc { valueOf: tags } } } }'],
  ['{ shop(lql: "a=(") { total } }'],
  ['{ shop(variables: 1) { total } }'],
])('answers %s as graphql-js does, once compiled', async (query, variables) => {
  const [general, compiled] = await firstAndLast({ query, variables });
  expect(compiledRun).toHaveBeenCalledTimes(1);
  expect(compiled).toBe(general);
  expect(general).not.toMatch(/INTERNAL|Unknown|Cannot query/);
});

test.each([
  [
    '{ __proto__: search(index: "shop") { __typename hits { __proto__: id } hits { score } shards { errors { shard } } } }',
  ],
  ['{ ...Root } fragment Root on Query { shop { hits { ... { doc { title price } } lists { tags } } } }'],
  ['query ($limit: Int) { shop(limit: $limit) { total } }', { limit: 'many' }],
  ['query ($q: QueryInput) { shop(query: $q) { total } }', { q: { all: true, lql: 'hat' } }],
  ['query ($t: JSON) { shop(lql: "tags=$t", variables: { t: $t }) { total } }', { t: 'y' }],
  ['query ($no: Boolean!) { shop { total @skip(if: $no) } }', { no: true }],
  ['{ shop { hits { linked(field: "id", index: "shop") { id } } } }'],
])('leaves %s to graphql-js', async (query, variables) => {
  const [first, last] = await firstAndLast({ query, variables });
  expect(compiledRun).not.toHaveBeenCalled();
  expect(last).toBe(first);
});

test('a compiled search that fails is not made again', async () => {
  const params = { query: '{ search(index: "shop", limit: 7) { total } }' };
  await firstAndLast(params);
  const search = vi.spyOn(Session.prototype, 'searchable').mockImplementation(() => {
    throw new TypeError('a private detail');
  });
  expect(JSON.parse(await send(params))).toMatchObject({ errors: [{ extensions: { code: 'INTERNAL' } }], data: null });
  expect(search).toHaveBeenCalledTimes(1);
});

test('what is compiled serves only its own operation, under its own schema', async () => {
  await gateway.create('zoo', [{ id: 'a', legs: 4 }]);
  const query = 'query A { zoo { hits { doc { legs } } } } query B { zoo { total } }';
  const answer = async (operationName) => JSON.parse(await send({ query, operationName })).data.zoo;
  await firstAndLast({ query, operationName: 'A' });
  expect(await answer('B')).toEqual({ total: 1 });
  await gateway.ask('mutation { dropIndex(name: "zoo") }');
  await gateway.create('zoo', [{ id: 'a', legs: 'four' }]);
  expect(await answer('A')).toEqual({ hits: [{ doc: { legs: 'four' } }] });
});

test('a fragment on a type that the result is not adds nothing', async () => {
  const query = '{ search(index: "shop") { total ...A } } fragment A on Aggregable { ... on Bucket { key } }';
  expect(await gateway.graphql(query)).toEqual({ data: { search: { total: 2 } } });
});

test('nor does it ask anything of the search', async () => {
  const never = 'stats(field: "price") { weightedAvg }';
  const query = `{ search(index: "shop") { ...A ranges(field: "price", ranges: [{ name: "low", to: 9 }]) { count ...B } } }
    fragment A on Aggregable { ... on Bucket { ${never} } }
    fragment B on Aggregable { ... on SearchResult { ${never} } }`;
  expect(await gateway.graphql(query)).toEqual({ data: { search: { ranges: [{ count: 1 }] } } });
});

test('an operation of another name is refused', async () => {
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
