import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { threadPool } from '../../store/threads/threadPool.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { books, documentsAt, documentsOf, failure, idsOf, open, temporaryPath } from './support.js';

/** The scripts of the workers that were given a task. */
function watchWorkers() {
  const run = vi.spyOn(threadPool, 'run');
  onTestFinished(() => run.mockRestore());
  return { run, scripts: () => run.mock.calls.map(([{ script }]) => script) };
}

const wildcards = (count) => ({
  type: 'bool',
  should: Array.from({ length: count }, (_, i) => ({ type: 'wildcard', field: 'id', value: `?*${i}0` })),
});

describe.each([
  ['a folder', temporaryPath],
  ['memory', () => undefined],
])('in %s', (_, locate) => {
  test('a large document is indexed on another thread, with its arrays and its unstored text', async () => {
    const workers = watchWorkers();
    const index = await open(locate(), { schema: { fields: { body: { type: 'text', stored: false } } } });
    const parts = [
      { colour: 'red', size: 1 },
      { colour: 'blue', size: 2 },
    ];
    await index.put([...books(2), { id: 'large', body: `${'filler '.repeat(40_000)}needle`, parts }]);
    expect(workers.scripts()).toEqual(['store/writer/buildWorker.js']);
    expect(documentsOf(index)).toEqual([...books(2), { id: 'large', parts }]);
    const counts = ['needle', 'parts[colour=red and size=1]', 'parts[colour=red and size=2]', 'year=1'];
    expect(await Promise.all(counts.map((lql) => index.count(lql)))).toEqual([1, 1, 0, 1]);
    expect(await checkIndex(index.directory)).toMatchObject({ ok: true });
  });

  test('many patterns are matched on another thread, in a delete by query and in a guard', async () => {
    const index = await open(locate(), { shards: 2, smallFileBytes: 0, merges: { auto: false } });
    await index.put(books(100));
    await index.delete('b10');
    const workers = watchWorkers();
    await expect(index.put({ id: 'b11' }, { guard: wildcards(10) })).rejects.toMatchObject(failure('FORBIDDEN'));
    expect(await index.deleteByQuery(wildcards(10))).toMatchObject({ deleted: 8 });
    expect(workers.scripts()).toEqual(['store/writer/matchWorker.js', 'store/writer/matchWorker.js']);
    expect(idsOf(index).filter((id) => id.endsWith('0'))).toEqual(['b0']);
  });
});

test('a write needs no worker, where none can start', async () => {
  const index = await open();
  const original = threadPool.run.bind(threadPool);
  watchWorkers().run.mockImplementation((workload, task) => original({ ...workload, script: 'missing.js' }, task));
  await index.put({ id: 'a10', body: 'filler '.repeat(40_000) });
  expect(await index.deleteByQuery(wildcards(10))).toMatchObject({ deleted: 1 });
});

test('writes that nobody awaits are refused past backlogBytes, and taken again once the others are done', async () => {
  const path = temporaryPath();
  const index = await open(path, { backlogBytes: 50_000 });
  const documents = books(20).map((book) => ({ ...book, title: 'x'.repeat(10_000) }));
  const outcomes = await Promise.allSettled(documents.map((document) => index.put(document)));
  expect(outcomes.map(({ status }) => status).lastIndexOf('fulfilled')).toBe(3);
  expect(outcomes[4].reason).toMatchObject(failure('BUSY', 'backlogBytes'));
  expect(await documentsAt(path)).toEqual(documents.slice(0, 4));
  expect(await index.put(documents)).toMatchObject({ put: 20 });
});
