import { expect, test, vi } from 'vitest';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { createAlias } from '../../shards/alias/Alias.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { errorOf, indexOf } from './indexes.js';
import { collect, idsOf } from './reading.js';

const NOTES = [
  { id: 'a', owner: 'ann', text: 'secure plan', at: '2024-03-01T01:00:00Z' },
  { id: 'b', owner: 'bob', text: 'secret plan for ann', at: '2024-02-29T23:00:00Z' },
  { id: 'c', owner: 'ann', text: 'second plan', at: '2024-03-01T23:00:00Z' },
];

const only = (shard, lql) => restrict(shard, parseLql(lql).query);

test('no way of reading shows a document outside the filter', async () => {
  const view = only(await indexOf(NOTES), 'owner==ann');
  const { total, hits, aggregations } = await view.search({
    lql: 'plan or not owner=ann facet owner',
    select: { owner: ['ann', 'bob'] },
  });
  expect([total, idsOf(hits), aggregations.owner.buckets]).toEqual([2, ['a', 'c'], [{ key: 'ann', count: 2 }]]);
  expect(idsOf(await collect(view.scan()))).toEqual(['a', 'c']);
  expect([await view.count(), await view.get('b'), await view.get('c')]).toEqual([2, undefined, NOTES[2]]);
  expect((await view.suggest('sec')).map(({ text }) => text)).toEqual(['second', 'secure']);
  expect(await view.suggest('sec', { filter: 'owner=bob' })).toEqual([]);
  expect(await view.didYouMean('secrett')).toBeUndefined();
  const reader = await view.reader();
  expect([await reader.count(), await createAlias([reader]).count()]).toEqual([2, 2]);
  await reader.close();
});

test('an id that several members have gives the first that passes', async () => {
  const members = await Promise.all(
    ['bob', 'bob', 'ann', 'ann', 'ann'].map((owner, n) => indexOf([{ id: 'x', owner, n }])),
  );
  expect(await only(createAlias(members), 'owner=ann').get('x')).toMatchObject({ n: 2 });
});

test.each(['at=2024-03-01', 'at>=2024-03-01', 'not at<=2024-02-29'])(
  'the time zone does not move the filter %s',
  async (filter) => {
    const view = only(await indexOf(NOTES), filter);
    for (const timeZone of ['UTC', 'Asia/Tokyo', 'America/Denver']) {
      expect(idsOf((await view.search({ timeZone })).hits)).toEqual(['a', 'c']);
    }
  },
);

test('nor does it where the members disagree on the type of the field', async () => {
  const members = await Promise.all([indexOf(NOTES), indexOf([{ id: 'd', at: 'noon' }])]);
  const view = only(createAlias(members), 'at==2024-03-01');
  expect(idsOf((await view.search({})).hits)).toEqual(['a', 'c']);
  expect(await errorOf(view.search({ timeZone: 'Asia/Tokyo' }))).toMatchObject({ code: 'FORBIDDEN' });
});

test('a range from a date to a year is fixed on a mixed field too', async () => {
  const view = only(await indexOf(NOTES, { schema: { dynamic: 'any' } }), 'at=[2024-03-01,2100]');
  expect(idsOf((await view.search({ timeZone: 'Asia/Tokyo' })).hits)).toEqual(['a', 'c']);
});

test('the default fields cannot be changed under a filter of bare words', async () => {
  const index = await indexOf(NOTES, { schema: { defaultFields: ['owner'], fields: { owner: { type: 'text' } } } });
  expect(await errorOf(only(index, 'ann').search({ searchFields: ['text'] }))).toMatchObject({ code: 'FORBIDDEN' });
});

test('an old cursor does not turn back the `now` of the filter', async () => {
  const view = only(await indexOf(NOTES), 'at>now-1d');
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.parse('2024-03-01T12:00:00Z'));
  const request = { lql: 'at<now+9d sort by at', limit: 1 };
  const after = (await view.search(request)).pageInfo.endCursor;
  clock.mockReturnValue(Date.parse('2024-03-02T12:00:00Z'));
  expect(idsOf((await view.search({ ...request, after })).hits)).toEqual(['c']);
  clock.mockRestore();
});

test('a pinned snapshot serves only those who may see all of it', async () => {
  const [notes, more] = [await indexOf(NOTES, { name: 'notes' }), await indexOf(NOTES, { name: 'more' })];
  const pinned = async (view) => (await view.search({ limit: 1, keepAliveMs: 5000 })).pageInfo.endCursor;
  const refused = async (view, after) =>
    expect(await errorOf(view.search({ after }))).toMatchObject({ code: 'BAD_CURSOR' });

  await refused(only(notes, 'owner=ann'), await pinned(notes));
  await refused(only(notes, 'owner=bob'), await pinned(only(notes, 'owner=ann')));
  await refused(createAlias([notes]), await pinned(createAlias([notes, more])));
  const after = await pinned(only(notes, 'owner=ann'));
  expect(idsOf((await only(notes, 'owner=ann').search({ after })).hits)).toEqual(['c']);
});
