import { cpSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { writtenSince } from '../../store/writtenSince.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { books, documentsAt, documentsOf, failure, gate, open, temporaryPath } from './support.js';

const PRICE = { fields: { price: { type: 'number' } } };
const FILES = { smallFileBytes: 0, merges: { auto: false } };
const everything = (index) => [...writtenSince(index.snapshot, 0)];
const found = async (index, request) => (await index.search(request)).hits.map(({ id }) => id);
const asideFiles = (names) => names.filter((name) => /aside|reindex/.test(name));

/** Runs `meanwhile` once the first round is built and before it is swapped in, however long that takes. */
async function reindexAround(index, options, meanwhile) {
  const { directory } = index;
  const [syncFile, pause] = [directory.syncFile.bind(directory), gate()];
  directory.syncFile = async (name) => {
    if (name.includes('aside')) await pause.pass();
    return syncFile(name);
  };
  const reindexed = index.reindex(options);
  await pause.reached;
  await meanwhile().finally(pause.open);
  return reindexed;
}

test('naming one field corrects its guess, and keeps the other fields, the ids, the order and the containers', async () => {
  const path = temporaryPath();
  const index = await open(path, { schema: { synonyms: ['cup, mug'] } });
  const { ids } = await index.put([
    { name: 'mug', price: '100', serial: 2n ** 62n },
    { name: 'tea', price: '9.5' },
    { id: 'own', name: 'pot', price: '20' },
  ]);
  await (await index.containers.create('places')).set('at', 7);
  const [before, { fields }] = [everything(index), index.schema];
  await expect(index.updateSchema(PRICE)).rejects.toMatchObject(failure('BAD_SCHEMA', 'calla reindex'));

  const report = await index.reindex({ schema: PRICE, shards: 3 });
  expect(report).toMatchObject({ documents: 3, shards: 3, schema: { fields: { ...fields, ...PRICE.fields } } });
  for (const each of [index, await open(path, { readOnly: true })]) {
    expect(everything(each)).toEqual(before);
    expect(await found(each, { lql: 'price>10', sort: ['price'] })).toEqual(['own', ids[0]]);
    expect(await found(each, 'cup')).toEqual([ids[0]]);
    expect([each.shardCount, each.containers.open('places').get('at')]).toEqual([3, 7]);
  }
  expect(await checkIndex(path)).toMatchObject({ ok: true });
});

test('workers build a large index, and progress ends at its total', async () => {
  const index = await open(temporaryPath());
  await index.put(books(600).map(({ id, ...book }) => ({ ...book, filler: '-'.repeat(9000) })));
  const [before, heard] = [everything(index), []];
  await index.reindex({ shards: 2, workers: 1, onProgress: (progress) => heard.push(progress) });
  expect(everything(index)).toEqual(before);
  expect(heard.some(({ documents }) => documents > 0 && documents < 600)).toBe(true);
  expect(heard.at(-1)).toMatchObject({ documents: 600, total: 600 });
});

describe('what happens meanwhile', () => {
  test('never takes both documents of an id that was inserted twice, where one is deleted', async () => {
    const index = await open(temporaryPath(), FILES);
    for (const n of [1, 2]) await index.insert([{ id: 'a', n }]);
    await expect(reindexAround(index, {}, () => index.deleteByQuery('n=1'))).rejects.toMatchObject(
      failure('BUSY', 'one of two documents "a"'),
    );
    expect(documentsOf(index)).toEqual([{ id: 'a', n: 2 }]);
  });

  test.each([
    ['the same index', 5],
    ['another writer', 1200],
  ])('is kept when %s writes, deletes and merges', async (who, count) => {
    const path = temporaryPath();
    const settings = { ...FILES, shards: 2, idleMs: 0 };
    const index = await open(path, settings);
    await index.put(books(40));
    await index.put(books(10, 35));
    const writer = who === 'another writer' ? await open(path, settings) : index;
    let expected;
    await reindexAround(index, { shards: 3, schema: { fields: { year: { type: 'keyword' } } } }, async () => {
      await writer.batch([{ delete: 'b1' }, { update: 'b2', fields: { shelf: 'top' } }, { put: { year: 7 } }]);
      await writer.merge();
      await writer.deleteByQuery('year>=20 and year<25');
      await writer.updateSchema({ synonyms: ['story, tales'] });
      await writer.put(books(count, 42));
      expected = everything(writer);
      expect(writer.schema.fields.year.type).toBe('number');
    });
    expect(everything(index)).toEqual(expected);
    expect([await found(index, 'shelf=top'), await index.count('story')]).toEqual([['b2'], expected.length - 1]);
    expect([index.shardCount, index.schema.fields.year.type]).toEqual([3, 'keyword']);
    await writer.put({ id: 'after' });
    expect(await documentsAt(path)).toHaveLength(expected.length + 1);
    expect(await checkIndex(path)).toMatchObject({ ok: true });
  });

  test('another writer that is never idle gives way, and loses no write', async () => {
    const path = temporaryPath();
    const settings = { idleMs: 600_000, lockTimeoutMs: 30_000 };
    const busy = await open(path, settings);
    await busy.put(books(9));
    const index = await open(path, { ...settings, idleMs: 0 });
    let [count, isDone] = [9, false];
    const reindexed = index.reindex({ shards: 2 }).finally(() => {
      isDone = true;
    });
    while (!isDone) await busy.put(books(1, count++));
    await reindexed;
    await busy.put(books(1, count++));
    expect([busy.shardCount, documentsOf(busy)]).toEqual([2, books(count)]);
  });

  const replace = async (index) => {
    const load = await OfflineWriter.open(index, { replace: true, workers: 0 });
    await load.add({ id: 'only', year: 'unknown' });
    await load.commit();
  };

  test.each([
    ['a rollback', (index) => index.rollback(index.snapshot.generation - 1), failure('BUSY', 'rolled back')],
    ['a replacing load', replace, failure('BUSY', 'another schema')],
    ['a misfit', (index) => index.put({ id: 'late', price: 'dear' }), failure('BAD_DOCUMENT', '"late"')],
  ])('%s stands, and ends the reindexing', async (_, meanwhile, error) => {
    const index = await open(temporaryPath(), { ...FILES, keepCommits: 3 });
    await index.put(books(9));
    await index.delete('b1');
    let expected;
    const reindexed = reindexAround(index, { schema: PRICE }, async () => {
      await meanwhile(index);
      expected = [everything(index), index.schema];
    });
    await expect(reindexed).rejects.toMatchObject(error);
    expect([everything(index), index.schema]).toEqual(expected);
    expect(asideFiles(index.directory.list())).toEqual([]);
  });

  test('a second reindexing is refused, and cancelling or closing leaves nothing', async () => {
    const path = temporaryPath();
    const index = await open(path, FILES);
    await index.put(books(9));
    const controller = new AbortController();
    const cancelled = reindexAround(index, { shards: 2, signal: controller.signal }, async () => {
      await expect(index.reindex()).rejects.toMatchObject(failure('BUSY', 'is being reindexed'));
      controller.abort();
    });
    await expect(cancelled).rejects.toMatchObject(failure('CANCELLED'));
    await expect(index.reindex({ shards: 2, onProgress: () => index.close() })).rejects.toMatchObject(
      failure('CANCELLED'),
    );
    await index.close();
    expect(asideFiles(readdirSync(path))).toEqual([]);
    expect([(await open(path)).shardCount, await documentsAt(path)]).toEqual([1, books(9)]);
  });

  test('the next writer sweeps away what a killed run has left', async () => {
    const index = await open(new FaultyDirectory(), FILES);
    await index.put(books(9));
    let left;
    await reindexAround(index, { shards: 2 }, async () => {
      left = index.directory.copy();
    });
    expect(asideFiles(left.list())).not.toEqual([]);
    const reopened = await open(left);
    expect([reopened.shardCount, documentsOf(reopened), asideFiles(left.list())]).toEqual([1, books(9), []]);
  });
});

test.each([
  [{ schema: PRICE }, failure('BAD_DOCUMENT', /is as it was\. Document "b": "price" is a number field, and "12 EUR"/)],
  [{ schema: { id: 'price' } }, failure('BAD_SCHEMA', 'would change the ids')],
  [{ schema: { fields: { price: { type: 'nubmer' } } } }, failure('BAD_SCHEMA', 'number')],
  [{ shards: 0 }, failure('BAD_CONFIG', 'shards')],
  [{ shard: 2 }, failure('BAD_CONFIG', 'shards')],
])('%j is refused, and changes nothing', async (options, error) => {
  const index = await open();
  await index.put([
    { id: 'a', price: '3' },
    { id: 'b', price: '12 EUR' },
  ]);
  const { snapshot } = index;
  await expect(index.reindex(options)).rejects.toMatchObject(error);
  expect(index.snapshot).toBe(snapshot);
});

test('an unstored field is refused until it is given up, and derived fields are made again', async () => {
  const fields = {
    secret: { type: 'keyword', stored: false },
    shop: { type: 'keyword', constant: 'north' },
    all: { type: 'text', from: ['title'], stored: false },
  };
  const index = await open({ schema: { fields } });
  await index.put({ id: 'a', title: 'tea', note: 'green', secret: 'x' });
  await expect(index.reindex()).rejects.toMatchObject(failure('BAD_SCHEMA', '"secret" is not stored'));
  const changes = {
    secret: { type: 'keyword', indexed: false, column: false },
    shop: { type: 'keyword', constant: 'south' },
    all: { type: 'text', from: ['title', 'note'] },
  };
  await index.reindex({ schema: { fields: changes } });
  expect(await found(index, 'shop=south and all=green and all=tea')).toEqual(['a']);
  expect(documentsOf(index)).toEqual([{ id: 'a', title: 'tea', note: 'green', shop: 'south' }]);
});

test('a field can be made to take mixed types, and be given one type again', async () => {
  const index = await open();
  await index.put({ id: 'a', status: 200 });
  await index.reindex({ schema: { dynamic: 'any', fields: { status: { type: 'text', column: true } } } });
  await index.put({ id: 'b', status: 'timeout' });
  await index.reindex({ shards: 2 });
  expect([await found(index, 'status>30'), await found(index, 'status=timeout')]).toEqual([['a'], ['b']]);
  const { schema } = await index.reindex({ schema: { fields: { status: { type: 'keyword' } } } });
  expect(Object.keys(schema.fields)).toEqual(['id', 'status']);
});

test('an index of the first release gains conditions on one element, and calendar days', async () => {
  const path = temporaryPath();
  cpSync(new URL('../fixtures/commit-1-segment-1', import.meta.url), path, { recursive: true });
  const index = await open(path);
  const variants = (red, blue) => [
    { colour: 'red', size: red },
    { colour: 'blue', size: blue },
  ];
  await index.put([
    { id: 'first', at: '2031-03-01', variants: variants('m', 'l') },
    { id: 'second', at: '2031-03-02', variants: variants('l', 'm') },
  ]);
  const [before, { generation }] = [everything(index), index.snapshot];
  const day = { lql: 'at=2031-03-01', timeZone: 'America/Los_Angeles' };
  await expect(index.search('variants[colour=red and size=m]')).rejects.toMatchObject(failure('UNSUPPORTED'));
  expect(await found(index, day)).toEqual(['second']);

  await index.reindex();
  for (const each of [index, await open(path, { readOnly: true })]) {
    expect(everything(each)).toEqual(before);
    expect([await found(each, 'variants[colour=red and size=m]'), await found(each, day)]).toEqual([
      ['first'],
      ['first'],
    ]);
  }
  await index.rollback(generation);
  expect(await found(index, day)).toEqual(['second']);
});
