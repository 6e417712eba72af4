import { describe, expect, test } from 'vitest';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { shardOf } from '../../store/IndexSnapshot.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { books, documentsAt, documentsOf, failure, idsOf, open } from './support.js';

describe('a batch', () => {
  test('adds, replaces and deletes in order, and the last word on an id wins', async () => {
    const index = await open({ shards: 3 });
    await index.put(books(3));
    const result = await index.batch([
      { put: { id: 'b0', title: 'second' } },
      { delete: 'b1' },
      { put: { id: 7, title: 'brief' } },
      { delete: 7 },
      { delete: 'b2' },
      { insert: { id: 'b2', title: 'back' } },
      { update: 'b0', fields: { year: 5 } },
      { delete: 'absent' },
    ]);
    expect(result).toEqual({ put: 4, deleted: 3, ids: ['b0', '7', 'b2', 'b0'], refused: [] });
    expect(documentsOf(index)).toEqual([
      { id: 'b2', title: 'back' },
      { id: 'b0', title: 'second', year: 5 },
    ]);
  });

  test('is refused whole, new fields included, while its neighbours in the commit go through', async () => {
    const index = await open({ shards: 3 });
    await index.put(books(1));
    const [, refused] = await Promise.allSettled([
      index.put(books(1, 1)),
      index.batch([{ delete: 'b0' }, { put: { id: 'x', shelf: 'top' } }, { put: { id: 'y', year: 'late' } }]),
      index.put(books(1, 2)),
    ]);
    expect(refused.reason).toMatchObject(failure('BAD_DOCUMENT', /Operation 3 of the batch, document "y".*year/));
    expect(documentsOf(index)).toEqual(books(3));
    expect(Object.keys(index.schema.fields)).not.toContain('shelf');
  });

  test('with onBad "skip" writes the good documents and returns the refusals', async () => {
    const index = await open();
    const cyclic = { id: 'loop' };
    Object.assign(cyclic, { a: cyclic, b: cyclic });
    const bad = [
      { put: { year: 'late' } },
      { put: 5 },
      null,
      { update: 'absent', fields: {} },
      { delete: {} },
      { put: cyclic },
    ];
    const { put, refused } = await index.batch([{ put: books(1)[0] }, ...bad, { put: books(2)[1] }], { onBad: 'skip' });
    expect(refused.map(({ position }) => position)).toEqual([1, 2, 3, 4, 5, 6]);
    expect(refused[3].code).toBe('NOT_FOUND');
    expect([put, documentsOf(index)]).toEqual([2, books(2)]);
  });

  test('is taken as it was at the call', async () => {
    const index = await open();
    const reused = JSON.parse('{"id": 0, "tags": ["a"], "__proto__": {"deep": 1}}');
    const first = index.put(reused);
    reused.id = 1;
    reused.tags.push('b');
    await Promise.all([first, index.put(reused)]);
    expect(documentsOf(index).map((document) => JSON.stringify(document))).toEqual([
      '{"id":0,"tags":["a"],"__proto__":{"deep":1}}',
      '{"id":1,"tags":["a","b"],"__proto__":{"deep":1}}',
    ]);
  });

  test('takes a condition and a guard as they were at the call', async () => {
    const index = await open();
    await index.put(['a', 'b', 'c', 'd'].map((id) => ({ id })));
    const reused = { type: 'ids', values: ['a'] };
    const writes = [index.deleteByQuery(reused)];
    reused.values[0] = 'b';
    writes.push(index.updateByQuery(reused, { n: 1 }));
    reused.values[0] = 'c';
    writes.push(index.delete(['c', 'd'], { guard: reused }));
    reused.values[0] = 'd';
    await Promise.all(writes);
    expect(documentsOf(index)).toEqual([{ id: 'd' }, { id: 'b', n: 1 }]);
  });

  test('replaces every copy of an id that was wrongly inserted twice', async () => {
    const index = await open();
    await index.insert({ id: 'a', n: 1 });
    await index.insert({ id: 'a', n: 2 });
    await index.put({ id: 'a', n: 3 });
    expect(documentsOf(index)).toEqual([{ id: 'a', n: 3 }]);
  });
});

describe('update', () => {
  test('merges objects and dotted names, and replaces arrays and points', async () => {
    const index = await open();
    await index.put({
      id: 'a',
      maker: { name: 'Ace', city: 'Bern' },
      tags: ['x', 'y'],
      at: { lat: 1, lon: 2, note: 'n' },
    });
    await index.update('a', { maker: { name: 'Bee' }, 'maker.city': 'Graz', tags: ['z'], at: { lat: 3, lon: 4 } });
    expect(await index.get('a')).toEqual({
      id: 'a',
      maker: { name: 'Bee', city: 'Graz' },
      tags: ['z'],
      at: { lat: 3, lon: 4 },
    });
  });

  test('keeps a generated id, and loses none of many at once', async () => {
    const index = await open();
    const { ids } = await index.put({ title: 'no id' });
    await Promise.all([1, 2, 3].map((n) => index.update(ids[0], { [`f${n}`]: n })));
    expect([idsOf(index), await index.get(ids[0])]).toEqual([ids, { title: 'no id', f1: 1, f2: 2, f3: 3 }]);
  });

  test('is refused for a missing document, a new id or an unstored field', async () => {
    const index = await open();
    await index.put(books(1));
    await expect(index.update('absent', {})).rejects.toMatchObject(failure('NOT_FOUND'));
    await expect(index.update('b0', { id: 'b1' })).rejects.toMatchObject(failure('BAD_DOCUMENT', 'id would change'));
    await index.updateSchema({ fields: { body: { type: 'text', stored: false } } });
    await expect(index.update('b0', { year: 1 })).rejects.toMatchObject(
      failure('BAD_DOCUMENT', '"body" is not stored'),
    );
  });
});

describe('deleteByQuery', () => {
  test('takes LQL, a request or a tree, and sees the writes just before it', async () => {
    const index = await open({ shards: 2 });
    const [, first] = await Promise.all([index.put(books(30)), index.deleteByQuery('year>=15')]);
    const second = await index.deleteByQuery({ lql: 'year<$n', variables: { n: 3 } });
    const third = await index.deleteByQuery({ type: 'ids', values: ['b3', 'b20'] });
    expect([first, second, third].map(({ deleted }) => deleted)).toEqual([15, 3, 1]);
    expect(documentsOf(index)).toEqual(books(11, 4));
  });

  test.each(['', {}, undefined, { text: ' ' }, 'year>0 limit 1', { lql: 'year>0', limit: 10 }])(
    'refuses %j',
    async (request) => {
      const index = await open();
      await index.put(books(3));
      await expect(index.deleteByQuery(request)).rejects.toMatchObject({ code: expect.stringMatching(/_QUERY$/) });
      expect(index.documentCount).toBe(3);
    },
  );
});

describe('a guard', () => {
  const guard = { type: 'equals', field: 'owner', value: 'ann' };
  const stock = [
    { id: 'a', owner: 'ann' },
    { id: 'b', owner: 'bob' },
  ];
  const many = Array.from({ length: 300 }, (_, id) => ({ put: { id, owner: id === 299 ? 'bob' : 'ann' } }));

  test.each([
    ['a put outside it', [{ put: { id: 'c', owner: 'bob', extra: 1 } }]],
    ['taking over a document', [{ put: { id: 'b', owner: 'ann' } }]],
    ['an insert that would hide a document', [{ insert: { id: 'b', owner: 'ann' } }]],
    ['giving a document away', [{ update: 'a', fields: { owner: 'bob' } }]],
    ['one stranger among many', many],
  ])('forbids %s', async (_, operations) => {
    const index = await open({ shards: 1 });
    const [, guarded] = await Promise.allSettled([index.put(stock), index.batch(operations, { guard, onBad: 'skip' })]);
    expect(guarded.reason).toMatchObject(failure('FORBIDDEN'));
    expect([documentsOf(index), Object.keys(index.schema.fields)]).toEqual([stock, ['id', 'owner']]);
  });

  test.each([
    ['an update', (id) => [{ update: id, fields: { lat: 999 } }], 'fail'],
    ['an update that would take it over', (id) => [{ update: id, fields: { owner: 'ann' } }], 'fail'],
    ['a skipped update', (id) => [{ update: id, fields: { lat: 999 } }], 'skip'],
    ['a delete', (id) => [{ delete: id }], 'fail'],
    ['a delete before a refusal', (id) => [{ delete: id }, { update: id, fields: {} }], 'skip'],
    ['a put outside it', (id) => [{ put: { id, owner: 'cat' } }], 'fail'],
    ['an insert beside a put outside it', (id) => [{ insert: { id, owner: 'ann' } }, { put: { id: 'c' } }], 'fail'],
  ])('answers %s alike for a hidden id and a missing one', async (_, operationsOn, onBad) => {
    const schema = { fields: { owner: { type: 'keyword' }, place: { type: 'geo', from: ['lat', 'lon'] } } };
    const hidden = { id: 'b', owner: 'bob', lat: 1, lon: 77.25 };
    const outcomes = [];
    for (const documents of [[stock[0], hidden], [stock[0]]]) {
      const index = await open({ schema });
      await index.put(documents);
      outcomes.push(await index.batch(operationsOn('b'), { guard, onBad }).catch((error) => error.toJSON()));
      expect(documentsOf(index)).toEqual(documents);
    }
    expect(outcomes[0]).toEqual(outcomes[1]);
  });

  test('deletes only its own of many ids', async () => {
    const index = await open({ shards: 3 });
    await index.batch(many);
    const ids = many.map(({ put }) => put.id);
    expect(await index.delete(ids, { guard })).toMatchObject({ deleted: 299 });
    expect(idsOf(index)).toEqual(['299']);
  });

  test.each([
    ['owner=ann', { owner: ['ann', 'ann'], tags: ['x', 'y'] }, { owner: ['ann', 'bob'] }],
    ['owner=ann or owner=amy', { owner: ['amy', 'ann'] }, { owner: ['amy', 'ann', 'bob'] }],
    ['owner=ann and level<3', { owner: 'ann', level: [1, 2] }, { owner: 'ann', level: [1, 5] }],
    ['owner=ann or open=true', { owner: ['ann', 'bob'], open: true }, { owner: ['ann', 'bob'], open: false }],
    ['acl.user=ann', { acl: { user: 'ann' } }, { acl: { user: 'ann' }, 'acl.user': 'bob' }],
    ['acl[user=ann]', { acl: [{ user: 'ann' }, { user: 'ann' }] }, { acl: [{ user: 'ann' }, { user: 'bob' }] }],
    ['ann', { owner: ['ann', 'ann lee'] }, { owner: ['ann', 'bob'] }],
    ['acl[not user=bob]', { acl: [{ user: 'ann' }, { note: 'x' }] }, { acl: [{ note: 'x' }, { user: 'bob' }] }],
    [
      'acl[ann]',
      { acl: [{ user: 'ann' }, { user: 'ann lee' }] },
      { acl: [{ user: 'ann' }, { user: 'bob' }] },
      { defaultFields: ['title'] },
    ],
    ['team=5', { team: [5, '5.0'] }, { team: [5, -5] }, { dynamic: 'any' }],
    ['level<3', { level: [1, 2] }, { level: [1, 'high'] }, { dynamic: 'any' }],
    ['level:number<3', { level: [1, 2] }, { level: [1, 5] }, { dynamic: 'any' }],
    ['owner=ann', { owner: ['ann', 'Ann'] }, { owner: ['ann', { lat: 1, lon: 2 }] }, { dynamic: 'any' }],
  ])('that is strict holds every value to %s', async (lql, inside, straddling, schema = {}) => {
    const index = await open({ schema });
    const { query } = parseLql(lql);
    await index.put(inside, { guard: query, strictGuard: true });
    const refused = index.put(straddling, { guard: query, strictGuard: true, onBad: 'skip' });
    await expect(refused).rejects.toMatchObject(failure('FORBIDDEN', 'several values'));
    await index.put(straddling, { guard: query });
    expect(index.documentCount).toBe(2);
  });

  test.each([
    ['over 4096 combinations', 'ann', 5000],
    ['long text', 'ann '.repeat(5000), 100],
  ])('that is strict refuses what would take long to check: %s', async (why, owner, count) => {
    const index = await open();
    const options = { guard: parseLql('owner=ann and team=red').query, strictGuard: true };
    const team = Array.from({ length: count }, (_, n) => `red ${n}`);
    await expect(index.put({ owner, team }, options)).rejects.toMatchObject(failure('FORBIDDEN', why));
    expect(await index.put({ owner, team: team.slice(0, 10) }, options)).toMatchObject({ put: 1 });
  });

  test('lets its own documents be written, and narrows a delete by query', async () => {
    const index = await open({ shards: 2 });
    await index.put(stock);
    await index.batch([{ update: 'a', fields: { n: 1 } }, { put: { id: 'c', owner: 'ann' } }], { guard });
    expect(await index.deleteByQuery({ type: 'all' }, { guard })).toMatchObject({ deleted: 2 });
    expect(idsOf(index)).toEqual(['b']);
  });
});

describe('commits', () => {
  const syncsOf = async (disk, work) => {
    disk.steps.length = 0;
    await work();
    return disk.steps.filter((step) => step.startsWith('sync')).length;
  };

  test('cost one sync for a small write, and one for 64 callers together', async () => {
    const disk = new FaultyDirectory();
    const index = await open(disk, { shards: 4 });
    expect(await syncsOf(disk, () => index.put(books(1)))).toBe(1);
    expect(await syncsOf(disk, () => index.put(books(1)))).toBe(1);
    const caller = async (book) => {
      for (let year = 0; year < 3; year++) await index.put({ ...book, year });
    };
    expect(await syncsOf(disk, () => Promise.all(books(64).map(caller)))).toBe(3);
    expect(await syncsOf(disk, () => index.delete('absent'))).toBe(0);
  });

  test('wait with durable: false, though the write can be searched at once', async () => {
    const disk = new FaultyDirectory();
    const index = await open(disk, { persistMs: 60_000 });
    expect(await syncsOf(disk, () => index.put(books(2), { durable: false }))).toBe(0);
    expect([await index.count('tales'), await documentsAt(disk)]).toEqual([2, []]);
    await index.close();
    expect(await documentsAt(disk)).toEqual(books(2));
  });

  test('follow a write that was not durable by themselves', async () => {
    const directory = new MemoryDirectory();
    const index = await open(directory, { persistMs: 1 });
    await index.put(books(2), { durable: false });
    await expect.poll(() => documentsAt(directory)).toEqual(books(2));
  });

  test('include the writes that were made, and not awaited, before close', async () => {
    const directory = new MemoryDirectory();
    await (await open(directory)).close();
    const index = await open(directory, { idleMs: 1000 });
    const written = index.put(books(2));
    await index.close();
    expect([(await written).put, await documentsAt(directory)]).toEqual([2, books(2)]);
    await expect(index.put(books(1))).rejects.toMatchObject(failure('CLOSED'));
    await expect(index.search('tales')).rejects.toMatchObject(failure('CLOSED'));
  });

  test('do not let the commit file grow without bound', async () => {
    const directory = new MemoryDirectory();
    const index = await open(directory, { commitFileBytes: 10_000 });
    for (let i = 0; i < 60; i++) await index.put(books(1));
    expect(directory.open('commit').size).toBeLessThan(15_000);
  });
});

test('updateSchema adds fields and changes defaults, and refuses what would need reindexing', async () => {
  const directory = new MemoryDirectory();
  const index = await open(directory);
  await index.put({ id: 'a', title: 'dune', note: 'sand' });
  await index.updateSchema({ defaultFields: ['title'], fields: { code: { type: 'keyword' } } });
  await expect(index.updateSchema({ fields: { title: { type: 'number' } } })).rejects.toMatchObject(
    failure('BAD_SCHEMA'),
  );
  const reader = await open(directory, { readOnly: true });
  expect([await reader.count('dune'), await reader.count('sand')]).toEqual([1, 0]);
  expect(reader.schema.fields.code).toEqual({ type: 'keyword' });
});

test('ids are spread evenly over shards', () => {
  const counts = new Array(100).fill(0);
  for (let id = 0; id < 100_000; id++) counts[shardOf(String(id), 100)]++;
  expect(Math.min(...counts)).toBeGreaterThan(850);
  expect(Math.max(...counts)).toBeLessThan(1150);
});
