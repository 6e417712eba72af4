import { expect, test } from 'vitest';
import { createAlias } from '../../shards/alias/Alias.js';
import { errorOf, indexOf } from './indexes.js';
import { idsOf } from './reading.js';

const named = (name, document = {}, options = {}) => indexOf([{ id: name, n: 1, ...document }], { name, ...options });
const order = async (alias, request) => idsOf((await alias.search(request)).hits);

test('add, remove and swap change the members, and a reader keeps those it began with', async () => {
  const [a, b, c, d] = await Promise.all(['a', 'b', 'c', 'd'].map((name) => named(name)));
  const alias = createAlias([a, b]);
  const reader = await alias.reader();
  alias.add(c);
  alias.swap(a, d);
  expect(await order(alias)).toEqual(['d', 'b', 'c']);
  expect(() => alias.swap([b, a], [a])).toThrow(expect.objectContaining({ code: 'NOT_FOUND' }));
  alias.remove(d, c);
  expect([await order(alias), await order(reader)]).toEqual([['b'], ['a', 'b']]);
  await reader.close();
});

test('an index that is reached twice is searched once, and a loop is refused', async () => {
  const [a, b] = [await named('a'), await named('b')];
  const inner = createAlias([b, a], { name: 'inner' });
  const outer = createAlias([a, inner], { name: 'outer' });
  expect(await outer.search()).toMatchObject({
    total: 2,
    hits: [{ index: 'a' }, { index: 'b' }],
    shards: { total: 2 },
  });
  expect(() => inner.add(outer)).toThrow('"inner" would hold itself through "outer"');
  expect(() => createAlias([Promise.resolve(a)])).toThrow('Await openIndex first');
});

test('an alias of nothing finds nothing', async () => {
  const result = await createAlias([]).search({ lql: 'word facet tag', distinct: 'tag' });
  expect(result).toMatchObject({ total: 0, groups: 0, hits: [], aggregations: { tag: { buckets: [], missing: 0 } } });
});

test('each member reads a condition by its own types', async () => {
  const alias = createAlias([await named('a', { zip: 1234 }), await named('b', { zip: '1234 AB' }), await named('c')]);
  expect((await order(alias, 'zip=1234')).sort()).toEqual(['a', 'b']);
});

test('integers sort and count together with numbers, and keywords with text', async () => {
  const schema = { fields: { size: { type: 'integer' }, tag: { type: 'keyword' } } };
  const alias = createAlias([
    await named('a', { size: 2, tag: 'x' }, { schema }),
    await named('b', { size: 1.5, tag: 'x' }),
  ]);
  const { hits, aggregations } = await alias.search('sort by size facet size, tag');
  expect(idsOf(hits)).toEqual(['b', 'a']);
  expect(aggregations).toMatchObject({
    size: { buckets: [{ key: 1.5 }, { key: 2 }] },
    tag: { buckets: [{ key: 'x', count: 2 }] },
  });
});

test('a conflict of types in distinct names both members, and in a sort or a facet is none', async () => {
  const alias = createAlias([
    await named('none'),
    await named('shoes', { size: 42 }),
    createAlias([await named('shirts', { size: 'XL' })]),
  ]);
  const message = expect.stringContaining('"size" is of type number in "shoes" and text in "shirts"');
  expect(await errorOf(alias.search({ distinct: 'size' }))).toMatchObject({ code: 'BAD_QUERY', message });
  const { hits, aggregations } = await alias.search({ lql: 'sort by size facet size', allowPartial: true });
  expect(hits.map(({ id }) => id)).toEqual(['shoes', 'shirts', 'none']);
  expect(aggregations.size.buckets.map(({ key }) => key)).toEqual([42, 'XL']);
});
