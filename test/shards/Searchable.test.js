import { describe, expect, test, vi } from 'vitest';
import { createAlias } from '../../shards/alias/Alias.js';
import { errorOf, indexOf, numbered, PLUGIN } from './indexes.js';
import { idsOf } from './reading.js';

describe('the fetch step', () => {
  const WINE = { id: 'w', name: 'Red <wine>', maker: { city: 'Porto', since: 1756 } };

  test('reads no stored document for fields: [], and one batch otherwise', async () => {
    const index = await indexOf(numbered(20));
    const sources = vi.spyOn(index.snapshot.views[0].segment, 'sources');
    expect((await index.search({ fields: [], limit: 2 })).hits).toMatchObject([{ id: 'd0', fields: {} }, { id: 'd1' }]);
    expect(sources).not.toHaveBeenCalled();
    await index.search();
    expect(sources).toHaveBeenCalledOnce();
  });

  test('highlights and locates in fields that are not returned', async () => {
    const index = await indexOf([WINE], { name: 'wines' });
    const { hits, warnings } = await index.search({ lql: 'wine returns maker', highlight: {}, locations: true });
    expect(hits).toEqual([
      {
        id: 'w',
        index: 'wines',
        score: expect.any(Number),
        cursor: expect.any(String),
        fields: { maker: WINE.maker },
        highlights: { name: ['Red &lt;<mark>wine</mark>&gt;'] },
        locations: [{ field: 'name', arrayIndex: 0, term: 'wine', position: 1, start: 5, end: 9 }],
      },
    ]);
    expect(warnings).toEqual([]);
  });

  test('gets a document by a string or a number, and by nothing else', async () => {
    const index = await indexOf([{ id: 7, name: 'seven' }]);
    expect([await index.get(7), await index.get('7'), await index.get('')]).toEqual([
      { id: 7, name: 'seven' },
      { id: 7, name: 'seven' },
      undefined,
    ]);
    expect(await errorOf(index.get(undefined))).toMatchObject({ code: 'BAD_QUERY' });
  });
});

test.each([
  { lql: 'not (a=1 or prise=1)' },
  { sort: ['prise'] },
  { fields: ['prise'] },
  { distinct: 'prise' },
  { select: { prise: [1] } },
  { boostBy: [{ field: 'prise' }] },
  { text: 'x', searchFields: ['prise^2'] },
  { highlight: { fields: ['prise'] } },
  { aggregations: { a: { type: 'terms', field: 'a', aggregations: { b: { type: 'sum', field: 'prise' } } } } },
])('warns once of a field that no member has, in %j', async (request) => {
  const alias = createAlias([await indexOf([{ a: 1 }]), await indexOf([{ price: 1 }])]);
  expect((await alias.search(request)).warnings).toEqual(['There is no field "prise". Did you mean "price"?']);
});

test.each([
  { sort: ['place'] },
  { sort: [{ field: 'n', near: { lat: 0, lon: 0 } }] },
  { boostBy: [{ field: 'name' }] },
  { boostBy: [{ field: 'n', halfLife: '1d' }] },
])('refuses %j, whose field has the wrong type', async (request) => {
  const index = await indexOf([{ n: 1, name: 'a', place: { lat: 1, lon: 2 } }]);
  expect(await errorOf(index.search(request))).toMatchObject({ code: 'BAD_QUERY' });
});

test('an id outside the schema can be returned, and is searched as _id', async () => {
  const index = await indexOf([{ sku: 'a', n: 1 }], {
    schema: { id: 'sku', dynamic: false, fields: { n: { type: 'number' } } },
  });
  expect(await index.search('returns sku')).toMatchObject({ hits: [{ fields: { sku: 'a' } }], warnings: [] });
  expect((await index.search('sku=a')).warnings).toEqual([expect.stringContaining('by _id')]);
});

test('a reader keeps its moment until it is closed', async () => {
  const index = await indexOf(numbered(2), { onDisk: true });
  const reader = await index.reader();
  await index.batch([{ delete: 'd0' }, { put: { id: 'later' } }]);
  await index.merge();
  expect([idsOf((await reader.search()).hits), await reader.get('d0')]).toEqual([['d0', 'd1'], { id: 'd0', n: 0 }]);
  await reader.close();
  await reader.close();
  expect(await errorOf(reader.search())).toMatchObject({ code: 'CLOSED' });
  expect(await index.count()).toBe(2);
});

describe('a long search', () => {
  /** It would take twenty minutes. */
  const slow = { aggregations: { slow: { type: 'custom', name: 'slow', field: 'n', options: 60 } } };
  const slowIndex = () => indexOf(numbered(20_000), { plugins: [PLUGIN], limits: { searchMs: 50_000 } });

  test('stops at its timeout, alone or in an alias', async () => {
    const index = await slowIndex();
    for (const searched of [index, createAlias([index])]) {
      expect(await errorOf(searched.search({ ...slow, timeoutMs: 30 }))).toMatchObject({ code: 'TIMEOUT' });
    }
  });

  test('cannot outlast limits.searchMs', async () => {
    const index = await indexOf(numbered(2000), { plugins: [PLUGIN], limits: { searchMs: 30 } });
    expect(await errorOf(index.search({ ...slow, timeoutMs: 1e9 }))).toMatchObject({ code: 'TIMEOUT' });
  });

  test('lets other work run, and stops on its signal', async () => {
    const index = await indexOf(numbered(2000), { plugins: [PLUGIN], shards: 100 });
    const controller = new AbortController();
    const aggregations = { slow: { ...slow.aggregations.slow, options: 1 } };
    const searching = errorOf(index.search({ aggregations, signal: controller.signal }));
    expect(await index.count('n<5')).toBe(5);
    controller.abort();
    expect(await searching).toMatchObject({ code: 'CANCELLED' });
  });
});

describe('hooks', () => {
  test('see each search start and end, through an alias too, with an estimate that grows with the request', async () => {
    const [starts, ends] = [[], []];
    const hooks = { onSearchStart: (event) => starts.push(event), onSearchEnd: (event) => ends.push(event) };
    const index = await indexOf(numbered(500), { hooks, name: 'watched' });
    await index.search({ fields: [] });
    await createAlias([index]).search('limit 100');
    await index.search('limit 100 facet n');
    await errorOf(index.search({ timeoutMs: 0 }));
    const [small, larger, largest] = starts.map((event) => event.memoryEstimate);
    expect([small > 0, larger > small, largest > larger]).toEqual([true, true, true]);
    expect(ends.map((event) => [event.index, event.error?.code, event.tookMs >= 0])).toEqual(
      [undefined, undefined, undefined, 'TIMEOUT'].map((code) => ['watched', code, true]),
    );
  });

  test('may refuse a search, even one that allows a partial answer', async () => {
    const onSearchEnd = vi.fn();
    const index = await indexOf(numbered(5), {
      hooks: { onSearchStart: ({ request }) => request.limit < 50, onSearchEnd },
    });
    const alias = createAlias([await indexOf(numbered(5)), index]);
    expect(await errorOf(alias.search({ limit: 50, allowPartial: true }))).toMatchObject({ code: 'LIMIT' });
    expect(onSearchEnd).not.toHaveBeenCalled();
    expect((await alias.search()).total).toBe(10);
  });
});
