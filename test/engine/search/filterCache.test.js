import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { SearchMemory } from '../../../engine/memory/SearchMemory.js';
import { planQuery } from '../../../engine/plan/planQuery.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { FilterCache, filterCache } from '../../../engine/search/cache/FilterCache.js';
import { filterKey } from '../../../engine/search/cache/filterKey.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { SegmentScope } from '../../../engine/search/SegmentScope.js';
import { filterWeightOf } from '../../../engine/search/weights/weightOf.js';
import { Deletions } from '../../../engine/segment/Deletions.js';
import { openIndex, restrict } from '../../../gateway/library.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { seeded } from '../../support/seed.js';
import { build } from '../segment/segments.js';

const random = seeded();
const FIELDS = { n: { type: 'number' }, m: { type: 'number' }, tag: { type: 'keyword' }, at: { type: 'date' } };
const mapping = Mapping.of({ fields: { ...FIELDS, body: { type: 'text' }, place: { type: 'geo' } } });

const plan = (query, context, by = mapping) =>
  planQuery(query, by, { now: 0, timeZone: 'UTC', limits: DEFAULT_LIMITS, ...context });
const ids = (from, count) => ({ type: 'ids', values: random.list(count, (n) => String(from + n)) });
const numbered = (count) => random.list(count, (n) => ({ id: String(n), n, m: n % 100, tag: `t${n % 50}` }));

afterEach(() => vi.unstubAllEnvs());

describe('a search', () => {
  async function indexOf(documents) {
    const index = await openIndex(undefined, { schema: { fields: FIELDS } });
    onTestFinished(() => index.close());
    await index.put(documents);
    await index.merge();
    return index;
  }

  /** Whether each of three searches made the cache grow. */
  async function growth(searchable, request) {
    const grew = [];
    for (let n = 0; n < 3; n++) {
      const before = filterCache.bytesInUse;
      await searchable.search(request);
      grew.push(filterCache.bytesInUse > before);
    }
    return grew;
  }

  test('caches a costly filter when it comes again, and never a cheap one', async () => {
    const index = await indexOf(numbered(4000));
    const [once, never] = [
      [false, true, false],
      [false, false, false],
    ];
    expect(await growth(index, { filter: { type: 'wildcard', field: 'tag', value: '*7' } })).toEqual(once);
    expect(await growth(index, { select: { m: [{ from: 1, to: 3 }] } })).toEqual(once);
    expect(await growth(index, { query: ids(0, 100) })).toEqual(once);
    expect(await growth(restrict(index, ids(1, 100)), {})).toEqual(once);
    expect(await growth(index, { filter: { type: 'term', field: 'tag', value: 't7' } })).toEqual(never);
    expect(await growth(index, { filter: { type: 'range', field: 'm', lt: 50 } })).toEqual(never);
    expect(await growth(index, { query: { type: 'wildcard', field: 'tag', value: '*8' } })).toEqual(never);
  });

  test('keeps an entry through deletes, and loses it with its segment', async () => {
    const index = await indexOf(numbered(400));
    const request = { filter: ids(0, 100) };
    await growth(index, request);
    const bytes = filterCache.bytesInUse;
    await index.delete(['5', '300']);
    expect((await index.search(request)).total).toBe(99);
    expect(filterCache.bytesInUse).toBe(bytes);
    await index.merge();
    expect(filterCache.bytesInUse).toBe(0);
    expect(await growth(index, request)).toEqual([false, true, false]);
    await index.close();
    expect(filterCache.bytesInUse).toBe(0);
  });

  test('reads back full, dense, sparse and empty windows, for many documents or for few', async () => {
    const documents = numbered(70_000);
    const index = await indexOf(documents);
    const filters = [
      [{ type: 'range', field: 'n', gte: 16_000, lt: 33_000 }, ({ n }) => n >= 16_000 && n < 33_000],
      [{ type: 'range', field: 'n', gte: 65_000 }, ({ n }) => n >= 65_000],
      [{ type: 'range', field: 'm', lt: 10 }, ({ m }) => m < 10],
      [{ type: 'wildcard', field: 'tag', value: '*x' }, () => false],
    ];
    const few = ['3', '16000', '16384', '32999', '33000', '65535', '65536', '69909'];
    for (const [filter, passes] of filters) {
      expect(await growth(index, { filter }), JSON.stringify(filter)).toEqual([false, true, false]);
      const expected = documents.filter(passes);
      const all = await index.search({ filter, aggregations: { sum: { type: 'sum', field: 'n' } } });
      expect(all.total).toBe(expected.length);
      expect(all.aggregations.sum.value ?? 0).toBe(expected.reduce((sum, { n }) => sum + n, 0));
      const { hits } = await index.search({ query: { type: 'ids', values: few }, filter });
      expect(hits.map(({ id }) => id)).toEqual(few.filter((id) => passes(documents[id])));
    }
  });
});

describe('the cache', () => {
  /** Runs a filter over `segment` as a search does, and gives the scope that holds its matches. */
  function run(cache, segment, query, deadline = new Deadline(60_000)) {
    const view = { segment, deletions: Deletions.NONE };
    const corpus = { views: [view], deadline, expansions: [], filterCache: cache };
    const weight = filterWeightOf(plan(query), corpus);
    for (const expansion of corpus.expansions) expansion.get(0);
    const scope = new SegmentScope(view, 0, deadline);
    return { scope, matches: weight.matches(scope) };
  }

  function cached(cache, segment, query, deadline) {
    for (let n = 0; n < 2; n++) run(cache, segment, query, deadline).scope.release();
    return cache.get(segment, filterKey(plan(query)))?.bitmap;
  }

  test('stays within its limit, and frees an evicted bitmap once no search reads it', () => {
    const [cache, segment] = [new FilterCache(2000), build(mapping, numbered(400))];
    const first = cached(cache, segment, ids(0, 20));
    const { scope, matches } = run(cache, segment, ids(0, 20));
    const later = random.list(10, (n) => cached(cache, segment, ids(n + 1, 20)));
    expect(cache.bytesInUse).toBeLessThanOrEqual(2000);
    expect(later.map(({ isDisposed }) => isDisposed)).toEqual(random.list(10, (n) => n < 7));
    expect([matches.has(19), matches.has(20), first.isDisposed]).toEqual([true, false, false]);
    scope.release();
    segment.close();
    expect([first, ...later].every(({ isDisposed }) => isDisposed)).toBe(true);
  });

  test('frees a bitmap that it has no room for, and does not soon make it again', () => {
    const [cache, segment] = [new FilterCache(100), build(mapping, numbered(400))];
    const made = vi.spyOn(cache, 'newBitmap');
    for (let n = 0; n < 5; n++) expect(cached(cache, segment, ids(0, 20))).toBeUndefined();
    expect(made.mock.results.map(({ value }) => value.bitmap.isDisposed)).toEqual([true]);
  });

  test('is not filled by a search that is short of time', () => {
    const [cache, segment] = [new FilterCache(2000), build(mapping, numbered(400))];
    expect(
      cached(cache, segment, ids(0, 20), { timeoutMs: 1000, remainingMs: 500, check() {}, memory: new SearchMemory() }),
    ).toBeUndefined();
    expect(cached(cache, segment, ids(0, 20)).size).toBe(20);
  });

  test('is turned off by a size of 0', async () => {
    vi.stubEnv('CALLA_FILTER_CACHE_MB', '0');
    vi.resetModules();
    expect((await import('../../../engine/search/cache/FilterCache.js')).filterCache).toBeUndefined();
  });
});

test('filters that may match differently have different keys, and a boost makes no difference', () => {
  const [recent, since] = ['now-7d', '2024-03-01'].map((gte) => ({ type: 'range', field: 'at', gte }));
  const [a, b] = ['cats', 'dog'].map((text) => ({ type: 'match', field: 'body', text }));
  const phrase = { type: 'phrase', field: 'body', text: 'cats run' };
  const fuzzy = { type: 'fuzzy', field: 'body', value: 'cats', fuzziness: 1 };
  const circle = { type: 'geoDistance', field: 'place', center: { lat: 1, lon: 2 }, distance: 5 };
  const queries = [
    ...[recent, since, a, phrase, fuzzy, circle, ids(0, 2)],
    { type: 'bool', should: ['0', '1'].map((value) => ({ type: 'term', field: 'tag', value })) },
    ...['\\p{Greek}', '\\p{Latin}', '\\P{Latin}', 'a{2,}', 'a{2}'].map((value) => ({
      type: 'regexp',
      field: 'tag',
      value,
    })),
    ...['prefix', 'wildcard'].map((type) => ({ type, field: 'tag', value: 'a?' })),
    ...['n', 'm', 'tag'].flatMap((field) =>
      ['gt', 'gte', 'lt', 'lte'].map((end) => ({ type: 'range', field, [end]: 1 })),
    ),
    ...['must', 'should', 'mustNot'].map((occur) => ({ type: 'bool', [occur]: [a, b] })),
    ...[1, 2].map((minShould) => ({ type: 'bool', should: [a, b, phrase], minShould })),
    { ...phrase, slop: 1 },
    { ...fuzzy, fuzziness: 2 },
    { ...fuzzy, prefixLength: 1 },
    { ...circle, distance: 6 },
  ];
  const plans = [
    ...queries.map((query) => plan(query)),
    plan(recent, { now: 86_400_000 }),
    plan(since, { timeZone: 'Asia/Kolkata' }),
    plan(phrase, {}, Mapping.of({ fields: { body: { type: 'text', analyzer: 'english' } } })),
  ];
  expect(new Set(plans.map(filterKey)).size).toBe(plans.length);
  expect(queries.map((query) => filterKey(plan({ ...query, boost: 3 })))).toEqual(
    queries.map((query) => filterKey(plan(query))),
  );
});
