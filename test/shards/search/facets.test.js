import { expect, test } from 'vitest';
import { errorOf, indexOf } from '../indexes.js';

const facet = async (index, terms, request) =>
  (await index.search({ ...request, aggregations: { it: { type: 'terms', ...terms } } })).aggregations.it;
const keysOf = ({ buckets }) => buckets.map(({ key }) => key);

test.each([
  ['sam', ['Big Sämling', 'Sam Ash', 'Samsung']],
  ['  ash SÄ ', ['Sam Ash']],
  ['shirt', ['T-Shirt']],
  ['c++', ['C++']],
  ['#', ['C#']],
  ['タワー', ['東京タワー']],
  ['tv', ['液晶TV']],
  ['sung', []],
])('a search for %j among the values finds %j', async (search, keys) => {
  const names = ['Samsung', 'Sam Ash', 'Balsam', 'Big Sämling', 'T-Shirt', 'C++', 'C#', '東京タワー', '液晶TV'];
  const index = await indexOf(names.map((name) => ({ name })));
  expect(keysOf(await facet(index, { field: 'name', search }))).toEqual(keys);
});

test('a search reads a key as it is shown, and `other` sums only what it found', async () => {
  const documents = [{ client: '10.0.0.1' }, { client: '10.0.0.2' }, { client: '9.1.1.1' }, {}];
  const index = await indexOf(documents, { schema: { fields: { client: { type: 'ip' } } } });
  expect(await facet(index, { field: 'client', search: '10.0', size: 1 })).toEqual({
    buckets: [{ key: '10.0.0.1', count: 1 }],
    other: 1,
    missing: 1,
  });
});

test('the keys of a mixed field go by value, numbers first', async () => {
  const index = await indexOf([{ code: 10 }, { code: 'none' }, { code: '9' }], { schema: { dynamic: 'any' } });
  expect(keysOf(await facet(index, { field: 'code', order: { by: 'key' } }))).toEqual([9, 10, 'none']);
});

const byName = (by, nested) => ({
  aggregations: { it: { type: 'terms', field: 'name', order: { by }, aggregations: nested } },
});

test.each([
  [byName('tpo', { top: { type: 'max', field: 'n' } }), /it\.order\.by is "tpo".*Did you mean "top"/],
  [byName('inner', { inner: { type: 'terms', field: 'n' } }), /not a nested aggregation of one figure/],
  [byName('two', { two: { type: 'percentiles', field: 'n', at: [1, 2] } }), /Use one of: count, key\./],
  [{ aggregations: { it: { type: 'terms', field: 'name', search: 'a'.repeat(257) } } }, /at most 256 characters/],
  [{ select: { n: [{ from: 1, gte: 2 }] } }, /select\.n\[0\] has both "from" and "gte"/],
  [{ select: { n: [{ to: 1, lt: 2 }] } }, /both "to" and "lt"/],
])('refuses request %#', async (request, message) => {
  const index = await indexOf([{ n: 1, name: 'a' }]);
  expect(await errorOf(index.search(request))).toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringMatching(message),
  });
});
