import { afterEach, describe, expect, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { keptSnapshots } from '../../../shards/search/keptSnapshots.js';
import { decodeCursor, encodeCursors } from '../../../shards/search/pageCursor.js';
import { errorOf, indexOf, numbered } from '../indexes.js';
import { allPages, collect, idsOf } from '../reading.js';

afterEach(() => vi.useRealTimers());

const badCursor = (words) => ({ code: 'BAD_CURSOR', message: expect.stringContaining(words) });

describe('cursors', () => {
  test('carry every kind of key exactly', () => {
    const keys = [
      null,
      0,
      -7,
      2 ** 31,
      0.1,
      Math.fround(0.1),
      -1e308,
      [2 ** 60, -3],
      '',
      'Zürich 😀 \ud800',
      'x'.repeat(40_000),
    ];
    const context = { fingerprint: -5, now: 1.7e12, snapshot: 'kept' };
    const matches = keys.map((key, i) => ({ keys: [key, i], tie: [i, 2 ** 40, 'id'] }));
    const cursors = encodeCursors(context, matches);
    expect(cursors.map(decodeCursor)).toEqual(matches.map((match) => ({ ...context, ...match })));
    expect(cursors.join('')).toMatch(/^[\w-]+$/);
  });

  test('are refused when any character is changed or cut', async () => {
    const index = await indexOf(numbered(3));
    const { endCursor } = (await index.search('sort by n limit 1')).pageInfo;
    const changed = [...endCursor].map(
      (character, i) => endCursor.slice(0, i) + (character === 'B' ? 'C' : 'B') + endCursor.slice(i + 1),
    );
    const cut = [...endCursor].map((_, i) => endCursor.slice(0, i));
    for (const after of [...changed, ...cut, `${endCursor}=`, ` ${endCursor}`, 'not a cursor']) {
      expect(await errorOf(index.search({ lql: 'sort by n', after }))).toMatchObject(badCursor('damaged'));
    }
  });

  test('belong to one query, order and index, but to any page size or selection of fields', async () => {
    const index = await indexOf(numbered(5), { name: 'one' });
    const query = { type: 'range', field: 'n', gte: 0 };
    const request = { query, sort: ['n'], limit: 1 };
    const after = (await index.search(request)).pageInfo.endCursor;
    const changes = [
      { query: { ...query, gte: 1 } },
      { sort: ['-n'] },
      { select: { n: [1] } },
      { distinct: 'n' },
      { timeZone: 'Asia/Tokyo' },
    ];
    for (const change of changes) {
      expect(await errorOf(index.search({ ...request, ...change, after }))).toMatchObject(badCursor('another search'));
    }
    const other = await indexOf(numbered(5), { name: 'other' });
    expect(await errorOf(other.search({ ...request, after }))).toMatchObject(badCursor('another search'));
    const same = { query: { gte: 0, field: 'n', type: 'range' }, sort: [{ field: 'n' }], fields: [], count: false };
    expect(idsOf((await index.search({ ...same, limit: 2, offset: 1, after })).hits)).toEqual(['d2', 'd3']);
  });

  test('go past the result window', async () => {
    const index = await indexOf(numbered(30), { limits: { resultWindow: 4 } });
    expect(await errorOf(index.search('limit 4 offset 1'))).toMatchObject({ code: 'LIMIT' });
    expect((await allPages(index, { lql: 'sort by n limit 4' })).forwards).toEqual(idsOf(numbered(30)));
  });

  test('show each unchanged document once while others are written and merged', async () => {
    const documents = numbered(60, (n) => ({ rank: n % 3, stable: true }));
    const index = await indexOf(documents, { shards: 3 });
    const seen = [];
    for (let after, more = true, round = 0; more; round++) {
      const { hits, pageInfo } = await index.search({ sort: ['rank'], limit: 7, after });
      seen.push(...hits.filter((hit) => hit.fields.stable));
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
      await index.batch([{ put: { id: `new${round}`, rank: round % 3 } }, { delete: `new${round - 2}` }]);
      if (round % 3 === 1) await index.merge();
    }
    expect(idsOf(seen)).toEqual(idsOf(documents.toSorted((a, b) => a.rank - b.rank)));
  });

  test('keep the `now` of the first page', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2024, 0, 10) });
    const index = await indexOf(numbered(4, (n) => ({ at: `2024-01-0${9 - n}` })));
    for (const request of [
      { lql: 'at>=now-3d sort by at desc' },
      { lql: 'n<3', boostBy: [{ field: 'at', halfLife: '1d' }] },
    ]) {
      vi.setSystemTime(Date.UTC(2024, 0, 10));
      const first = await index.search({ ...request, limit: 1 });
      vi.setSystemTime(Date.UTC(2024, 0, 20));
      expect(idsOf((await index.search({ ...request, after: first.pageInfo.endCursor })).hits)).toEqual(['d1', 'd2']);
    }
  });

  test('give each group once when members share groups', async () => {
    const documents = numbered(1500, (n) => ({ group: (n * 7) % 600, rank: (n * 13) % 50 }));
    const alias = createAlias([await indexOf(documents.slice(0, 700)), await indexOf(documents.slice(700))]);
    const groups = new Set(documents.map(({ group }) => group));
    const seen = new Set();
    const expected = idsOf(
      documents.toSorted((a, b) => a.rank - b.rank).filter(({ group }) => !seen.has(group) && seen.add(group)),
    );
    const request = { distinct: 'group', sort: ['rank'], limit: 90, fields: [] };
    expect((await alias.search(request)).groups).toBe(groups.size);
    expect(await allPages(alias, request)).toEqual({ forwards: expected, backwards: expected });
    expect(idsOf(await collect(alias.scan(request)))).toEqual(expected);
  });
});

describe('keepAliveMs', () => {
  test('pins the snapshot through deletes, merges, a swap and the close of its reader', async () => {
    const index = await indexOf(numbered(6), { onDisk: true });
    const alias = createAlias([index]);
    const reader = await alias.reader();
    const first = await reader.search({ lql: 'limit 2', keepAliveMs: 60_000 });
    await reader.close();
    await index.delete(['d2', 'd3']);
    await index.merge();
    alias.swap(index, await indexOf([{ id: 'other' }]));
    const rest = await alias.search({ after: first.pageInfo.endCursor, keepAliveMs: 0 });
    expect([rest.total, idsOf(rest.hits)]).toEqual([6, ['d2', 'd3', 'd4', 'd5']]);
    expect(await errorOf(alias.search({ after: first.pageInfo.endCursor }))).toMatchObject(badCursor('expired'));
  });

  test('is renewed by each page, and then expires', async () => {
    const index = await indexOf(numbered(6));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const after = (await index.search({ limit: 1, keepAliveMs: 1000 })).pageInfo.endCursor;
    for (let page = 0; page < 3; page++) {
      vi.advanceTimersByTime(900);
      expect((await index.search({ after })).hits).toHaveLength(5);
    }
    vi.advanceTimersByTime(1000);
    expect(await errorOf(index.search({ after }))).toMatchObject(badCursor('expired'));
  });

  test('pins nothing for a page that fails at its last step', async () => {
    const documents = numbered(2000, (n) => ({ id: String(n).padEnd(500, 'x') }));
    const index = await indexOf(documents, { limits: { requestMemory: 1 << 20 } });
    const pinned = keptSnapshots.size;
    expect(await errorOf(index.search({ limit: 2000, fields: [], keepAliveMs: 60_000 }))).toMatchObject({
      code: 'LIMIT',
      message: expect.stringContaining('for its hits'),
    });
    expect(keptSnapshots.size).toBe(pinned);
  });

  test('ends with the index, and has a limit', async () => {
    const index = await indexOf(numbered(2));
    expect(await errorOf(index.search({ keepAliveMs: 1e9 }))).toMatchObject({ code: 'LIMIT' });
    await index.search({ keepAliveMs: 60_000 });
    expect(keptSnapshots.size).toBe(1);
    await index.close();
    expect(keptSnapshots.size).toBe(0);
  });
});

describe('scan', () => {
  test('gives every match of one snapshot in order, and resumes from a cursor', async () => {
    const documents = numbered(6000, (n) => ({ rank: n % 7 }));
    const expected = idsOf(documents.toSorted((a, b) => b.rank - a.rank));
    const index = await indexOf(documents, { shards: 2 });
    const hits = [];
    for await (const hit of index.scan('sort by rank desc limit 3')) {
      if (hits.push(hit) === 1) await index.delete([expected.at(-1)]);
    }
    expect(idsOf(hits)).toEqual(expected);
    const resumed = await collect(index.scan({ sort: ['-rank'], after: hits[5500].cursor }));
    expect(idsOf(resumed)).toEqual(expected.slice(5501, -1));
  });

  test('does not count the time of a slow consumer, but can be cancelled', async () => {
    const index = await indexOf(numbered(600));
    const controller = new AbortController();
    vi.useFakeTimers({ toFake: ['performance'] });
    let count = 0;
    const consume = async () => {
      for await (const _hit of index.scan({ timeoutMs: 1000, signal: controller.signal })) {
        vi.advanceTimersByTime(2000);
        if (++count === 300) controller.abort();
      }
    };
    expect(await errorOf(consume())).toMatchObject({ code: 'CANCELLED' });
    expect(count).toBe(544);
  });
});
