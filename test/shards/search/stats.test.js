import { expect, onTestFinished, test, vi } from 'vitest';
import { createAlias, createMatcher, groupCondition, parseLql, restrict } from '../../../gateway/library.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomStatsRequest } from '../../model/random/randomStats.js';
import { SCHEMA } from '../../model/schema.js';
import { runs, seeded } from '../../support/seed.js';
import { errorOf, indexOf, numbered } from '../indexes.js';

const rowsOf = async (searchable, request) => (await searchable.search(request)).table.rows;

test('only the rows that are returned count as buckets', async () => {
  const documents = numbered(40, (n) => ({ a: `a${n}`, b: `b${n}` }));
  const index = await indexOf(documents, { shards: 3, limits: { buckets: 30 } });
  expect(await rowsOf(index, 'n<30 stats count() by a, b')).toHaveLength(30);
  expect(await index.search('stats max(n) by a, b sort by max_n desc limit 1 offset 1')).toMatchObject({
    total: 40,
    groups: 40,
    hits: [],
    table: { rows: [['a38', 'b38', 38]] },
    pageInfo: { hasNextPage: true, hasPreviousPage: true },
  });
  expect(await errorOf(index.search('stats count() by a, b'))).toMatchObject({ code: 'LIMIT' });
  expect(await index.count('stats count() by a, b')).toBe(40);
});

test('groups that multiply past the memory of a request are refused', async () => {
  const many = Array.from({ length: 300 }, (_, n) => n);
  const index = await indexOf([{ a: many, b: many, c: many }], { limits: { requestMemory: 2 << 20 } });
  expect(await errorOf(index.search('stats count() by a, b, c limit 1'))).toMatchObject({ code: 'LIMIT' });
});

test('a bin that would start before all dates starts at the first', async () => {
  const index = await indexOf([{ at: '1969-12-31T23:00:00Z' }, { at: '2024-03-01T10:00:00Z' }]);
  expect(await rowsOf(index, 'stats count() by bin(at, 1e16)')).toEqual([
    [new Date(-8.64e15).toISOString(), 1],
    ['1970-01-01T00:00:00.000Z', 1],
  ]);
});

test('a group that leads on no shard can lead in all', async () => {
  const part = (own) =>
    indexOf([
      { k: own, n: 10 },
      { k: 'both', n: 6 },
    ]);
  const alias = createAlias([await part('x'), await part('y')]);
  expect(await rowsOf(alias, 'stats sum(n) by k sort by sum_n desc limit 1')).toEqual([['both', 12]]);
});

test('a sum loses nothing to the order of its terms, in any number of members', async () => {
  const values = [1e16, 1, -1e16, 1, 0.1, 0.2];
  const alias = createAlias(await Promise.all([0, 2, 4].map((i) => indexOf([{ n: values.slice(i, i + 2) }]))));
  expect(await rowsOf(alias, 'stats sum(n)')).toEqual([[2.3]]);
});

test('large groups are estimated within the stated errors, beside small ones that are exact', async () => {
  const values = (n) => Array.from({ length: 1000 }, (_, i) => (1000 * n + i) * (n < 30 ? 1 : -1));
  const documents = numbered(33, (n) => ({ kind: n < 30 ? 'large' : 'small', v: values(n) }));
  const parts = [documents.slice(0, 2), documents.slice(2, 31), documents.slice(31)];
  const near = (value, error) => expect.toSatisfy((figure) => Math.abs(figure - value) <= error);
  for (const searchable of [
    await indexOf(documents),
    createAlias(await Promise.all(parts.map((part) => indexOf(part)))),
  ]) {
    expect(await rowsOf(searchable, 'stats count(v), p95(v), p100(v), distinct(v) by kind')).toEqual([
      ['large', 30_000, near(28_500, 300), 29_999, near(30_000, 600)],
      ['small', 3000, expect.closeTo(-30_149.95, 6), -30_000, 3000],
    ]);
  }
});

test('without matches there is one row, or with groups none; an unknown field has no values, and warns', async () => {
  const index = await indexOf(numbered(2));
  const figures = 'count(), distinct(n), sum(n), avg(n), min(n), p50(n)';
  expect(await rowsOf(index, `n>5 stats ${figures}`)).toEqual([[0, 0, 0, null, null, null]]);
  expect(await rowsOf(index, `n>5 stats ${figures} by n`)).toEqual([]);
  expect(await index.search('stats count(), max(m) by bin(m, 5)')).toMatchObject({
    table: { rows: [[null, 2, null]] },
    warnings: [expect.stringContaining('no field "m"')],
  });
});

test.each([
  ['stats avg(name)', '"name" is a text field, which stats cannot give to avg()'],
  ['stats distinct(place)', 'cannot give to distinct()'],
  ['stats count() by bin(name, 5)', 'cannot group by bins of 5'],
  ['stats count() by bin(n, 5m)', 'Choose a field of type date'],
  ['stats count() by place', '"place" is a geo field'],
])('%s is refused by the type of its field', async (lql, words) => {
  const index = await indexOf([{ name: 'a', n: 1, place: { lat: 1, lon: 2 } }]);
  expect(await errorOf(index.search(lql))).toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringContaining(words),
  });
});

test('what gives only documents refuses it', async () => {
  const index = await indexOf(numbered(2));
  await expect(index.scan('stats count()').next()).rejects.toThrow('A scan gives hits');
  expect(() => createMatcher('stats count()')).toThrow('stats needs an index');
});

test('values of mixed types group as they are spelt, in one index and across members that disagree', async () => {
  const statuses = [[200, 30], ['sent', '200'], [true]].map((list) => list.map((status) => ({ status })));
  const one = await indexOf(statuses.flat(), { schema: { dynamic: 'any' } });
  const alias = createAlias(await Promise.all(statuses.map((documents) => indexOf(documents))));
  for (const searchable of [one, alias]) {
    expect(await rowsOf(searchable, 'stats count() by status')).toEqual([
      [30, 1],
      [200, 2],
      ['sent', 1],
      [true, 1],
    ]);
  }
  expect(await rowsOf(one, 'stats sum(status) by bin(status, 100)')).toEqual([
    [0, 30],
    [200, 400],
    [null, 0],
  ]);
  expect(await rowsOf(alias, 'stats max(status), count(status)')).toEqual([[200, 5]]);
});

test('a restricted view has only its own groups, and typed words narrow them as corrected', async () => {
  const index = await indexOf([
    { team: 'a', name: 'Zebra crossing' },
    { team: 'a', name: 'Äpfel crossing' },
    { team: 'b', name: 'Secret crossing' },
  ]);
  expect(await rowsOf(index, 'stats count() by name')).toHaveLength(3);
  const request = { q: 'crosing ', lql: 'stats count() by name sort by collate(name, de)' };
  expect(await restrict(index, parseLql('team=a').query).search(request)).toMatchObject({
    groups: 2,
    table: {
      rows: [
        ['Äpfel crossing', 1],
        ['Zebra crossing', 1],
      ],
    },
  });
});

test('a hidden field has no values, for groups or for figures', async () => {
  const index = await indexOf([{ team: 'a', cost: 5, note: 'long '.repeat(400) }], {
    schema: { fields: { team: { type: 'keyword' } } },
  });
  const view = restrict(index, { hiddenFields: ['team', 'cost', 'note'] });
  expect(await rowsOf(index, 'stats count() by team')).toEqual([['a', 1]]);
  expect(await rowsOf(view, 'stats count() by team')).toEqual([[null, 1]]);
  expect((await index.search('stats count() by note')).warnings).toEqual([expect.stringContaining('longer than')]);
  expect((await view.search('stats count() by note')).warnings).toEqual(['There is no field "note".']);
  expect(await rowsOf(view, 'stats max(cost), distinct(team) by bin(cost, 2)')).toEqual([[null, null, 0]]);
});

test('a count by one keyword is the same from the dictionary, and once a deletion rules that out', async () => {
  const documents = numbered(700, (n) => (n % 7 === 0 ? {} : { k: `k${n % 2}` }));
  const index = await indexOf(documents, { schema: { fields: { k: { type: 'keyword' } } } });
  expect(await rowsOf(index, 'stats count() by k')).toEqual([
    ['k0', 300],
    ['k1', 300],
    [null, 100],
  ]);
  expect(await rowsOf(index, 'stats sum(n)')).toEqual([[(699 * 700) / 2]]);
  await index.delete(['d1']);
  expect(await rowsOf(index, 'stats count() by k')).toEqual([
    ['k0', 300],
    ['k1', 299],
    [null, 100],
  ]);
});

test('the condition of a row finds just the documents that it counts', async () => {
  const random = seeded();
  const index = await indexOf(randomDocuments(random, 60), { schema: SCHEMA });
  const bins = parseLql('stats count() by bin(at, 1d), bin(price, 0.1)').stats.by;
  for (let run = 0; run < runs(15); run++) {
    const { stats, timeZone } =
      run < 2 ? { stats: { by: [bins[run]] }, timeZone: 'America/New_York' } : randomStatsRequest(random);
    const rows = await rowsOf(index, { timeZone, stats: { by: stats.by, figures: [{ type: 'count' }] }, limit: 25 });
    for (const row of rows) {
      const query = groupCondition(stats.by, row, timeZone, await index.fields());
      expect(await index.count({ query, timeZone }), JSON.stringify({ query, timeZone })).toBe(row.at(-1));
    }
  }
});

test('the condition of a row tells apart dates within one millisecond', async () => {
  const index = await indexOf(['.000Z', '.000001Z'].map((end) => ({ at: `2023-11-05T12:00:00${end}` })));
  const fields = await index.fields();
  const rows = await rowsOf(index, 'stats count() by at');
  const counts = rows.map((row) => index.count({ query: groupCondition(['at'], row, 'UTC', fields) }));
  expect(await Promise.all(counts)).toEqual([1, 1]);
});

test.each([
  ['bin(v, 100)', { dynamic: 'any' }, [-5, 250, 'timeout', '2024-03-01', null]],
  ['bin(v, 1d)', { dynamic: 'any' }, [250, 'timeout', '2024-03-01', '9999-12-31', null]],
  ['bin(v, 1y)', {}, ['0001-01-01', '9999-12-31', '9999-12-31T23:30:00Z', null]],
  ['bin(v, 3000y)', {}, ['0001-01-01', '2024-03-01', '9999-12-31']],
  ['bin(v, 1e300)', {}, ['0001-01-01', '2024-03-01']],
  ['bin(v, 1e-9)', {}, ['2024-03-01T10:00:00Z', '2024-03-01T10:00:00.001Z']],
  ['bin(v, 1e-9)', {}, [0.5, 1e7, 1e308]],
  ['bin(v, 1e308)', {}, [-1, 1, 1.5e308]],
  ['v', { fields: { v: { type: 'text' } } }, ['Red shoes', 'red', 'size 42']],
])('the condition of each row by %s finds its documents, under %j', async (bins, schema, values) => {
  const index = await indexOf(
    values.map((v) => ({ v })),
    { schema },
  );
  const { stats } = parseLql(`stats count() by ${bins}`);
  for (const timeZone of ['UTC', 'Asia/Tokyo', 'America/Lima']) {
    for (const row of await rowsOf(index, { stats, timeZone })) {
      const query = groupCondition(stats.by, row, timeZone, await index.fields());
      expect(await index.count({ query, timeZone }), JSON.stringify(query)).toBe(row.at(-1));
    }
  }
});

test('today is that of the time zone, stays the same through the pages, and moves on for a matcher', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2024-03-31T21:59Z') });
  onTestFinished(() => vi.useRealTimers());
  const times = ['2024-03-30T22:59Z', '2024-03-30T23:00Z', '2024-03-31', '2024-03-31T22:00Z'];
  const index = await indexOf(numbered(4, (n) => ({ at: times[n] })));
  const request = { lql: 'at=today sort by n limit 1', timeZone: 'Europe/Paris' };
  const first = await index.search(request);
  const matcher = createMatcher('at=today', { timeZone: 'Europe/Paris' });
  expect(times.map((at) => matcher.matches({ at }))).toEqual([false, true, true, false]);
  vi.setSystemTime(Date.parse('2024-03-31T22:01Z'));
  const second = await index.search({ ...request, after: first.pageInfo.endCursor });
  expect([first, second].map(({ total, hits }) => [total, hits[0].id])).toEqual([
    [2, 'd1'],
    [2, 'd2'],
  ]);
  expect(times.map((at) => matcher.matches({ at }))).toEqual([false, false, false, true]);
});
