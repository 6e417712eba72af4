import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { books, documentsAt, documentsOf, failure, gate, open, temporaryPath } from './support.js';

const segmentFiles = (index) => index.directory.list().filter((name) => name.endsWith('.seg'));

/** An index of three segments with a deleted document in each, whose merge has been written and not yet published. */
async function duringMerge(options = {}, mergeOptions = {}) {
  const publishing = gate();
  const merges = { auto: false, inlineBytes: 0, beforePublish: publishing.pass };
  const index = await open(temporaryPath(), { smallFileBytes: 0, merges, ...options });
  for (const first of [0, 10, 20]) await index.put(books(10, first));
  await index.delete(['b1', 'b15', 'b20']);
  const merged = index.merge(mergeOptions);
  await publishing.reached;
  return { index, finish: () => Promise.all([merged, publishing.open()]) };
}

describe('while a merge runs', () => {
  test.each([
    ['deletes around those it drops', (index) => index.delete(['b0', 'b2', 'b14', 'b16', 'b21', 'b29'])],
    ['replacements', (index) => index.put([{ id: 'b9' }, { id: 'b15' }, { id: 'b22' }])],
    ['the deletion of a whole input', (index) => index.deleteByQuery('year>=10 and year<20')],
    ['the deletion of everything', (index) => index.deleteByQuery({ type: 'all' })],
    ['deletes that are not yet durable', (index) => index.delete('b28', { durable: false })],
  ])('it keeps %s', async (_, write) => {
    const { index, finish } = await duringMerge();
    const inputs = segmentFiles(index).filter((name) =>
      index.snapshot.views.some(({ shared }) => shared.name === name),
    );
    await write(index);
    const expected = documentsOf(index);
    await finish();
    expect([documentsOf(index), await documentsAt(index.directory)]).toEqual([expected, expected]);
    expect(segmentFiles(index).filter((name) => inputs.includes(name))).toEqual([]);
    expect(await checkIndex(index.directory)).toMatchObject({ ok: true });
  });

  test('no sweep takes its output', async () => {
    const { index, finish } = await duringMerge();
    await index.delete('b0');
    expect(segmentFiles(index)).toHaveLength(4);
    await finish();
    expect(segmentFiles(index)).toHaveLength(1);
  });

  test('a rollback that brings back a document it dropped makes it void', async () => {
    const { index, finish } = await duringMerge({ keepCommits: 5 });
    await index.rollback((await index.snapshots())[1].generation);
    await finish();
    expect(await documentsAt(index.directory)).toEqual(books(30));
  });

  test('it can be cancelled, and leaves nothing', async () => {
    const controller = new AbortController();
    const { index, finish } = await duringMerge({}, { signal: controller.signal });
    controller.abort();
    await expect(finish()).rejects.toMatchObject(failure('CANCELLED'));
    expect([segmentFiles(index).length, index.documentCount]).toEqual([3, 27]);
  });

  test('writers wait once it has fallen behind, and go on when it ends', async () => {
    const publishing = gate();
    const index = await open({ merges: { inlineBytes: 0, maxSegments: 4, beforePublish: publishing.pass } });
    for (const book of books(5)) await index.put(book);
    const stalled = index.put(books(1, 5));
    await publishing.reached;
    for (let turn = 0; turn < 20; turn++) await setImmediate();
    expect([await index.count(), index.snapshot.views.length]).toEqual([5, 5]);
    publishing.open();
    await stalled;
    expect(documentsOf(index)).toEqual(books(6));
  });
});

test('merge makes one segment a shard, reports rising progress, and erases what was deleted', async () => {
  const directory = new MemoryDirectory();
  const index = await open(directory, { shards: 3, merges: { auto: false, inlineBytes: 0 } });
  for (const first of [0, 30, 60]) await index.put(books(30, first));
  await index.put({ id: 'gone', title: 'confidential' });
  await index.delete(['gone', 'b0']);
  await index.merge({ maxSegments: 2 });
  expect(index.snapshot.shards.every((views) => views.length <= 2)).toBe(true);
  const fractions = [];
  await Promise.all([index.merge({ onProgress: (fraction) => fractions.push(fraction) }), index.merge()]);
  expect(index.snapshot.shards.map((views) => views.map(({ deletions }) => deletions.count))).toEqual([[0], [0], [0]]);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  expect(Buffer.from(directory.open('commit').bytes).includes('confidential')).toBe(false);
  expect(await documentsAt(directory)).toEqual(books(89, 1));
});

test('a stream of random writes keeps its order through background merges, in few segments', async () => {
  const random = seeded();
  const path = temporaryPath();
  const index = await open(path, { shards: 2, smallFileBytes: 4000, merges: { inlineBytes: 6000 } });
  const expected = new Map();
  for (let step = 0; step < runs(120); step++) {
    const operations = random.list(random.between(1, 12), () => {
      const id = `d${random.below(600)}`;
      expected.delete(id);
      if (random.chance(0.2)) return { delete: id };
      expected.set(id, { id, step, title: `word${random.below(1000)}` });
      return { put: expected.get(id) };
    });
    await index.batch(operations, { durable: random.chance(0.5) });
  }
  await index.whenMerged();
  expect(Math.max(...index.snapshot.shards.map((views) => views.length))).toBeLessThanOrEqual(6);
  await index.close();
  expect(await documentsAt(path), `CALLA_SEED=${SEED}`).toEqual([...expected.values()]);
  expect(await checkIndex(path)).toMatchObject({ ok: true });
});
