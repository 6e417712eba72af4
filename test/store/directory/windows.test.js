import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { backupIndex, restoreIndex } from '../../../store/upkeep/backupIndex.js';
import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import { deleteIndex } from '../../../store/upkeep/deleteIndex.js';
import { books, documentsAt, documentsOf, failure, open, temporaryPath } from '../support.js';
import { WindowsDirectory } from './WindowsDirectory.js';

/** Every segment is a file, and every commit replaces the commit file. */
const IN_FILES = { smallFileBytes: 0, commitFileBytes: 0 };
const segmentsIn = (directory) => directory.list().filter((name) => name.endsWith('.seg'));

test('writes, merges and reindexing go on beside a reader, whose files are swept once it lets go', async () => {
  const directory = new WindowsDirectory(temporaryPath());
  const onError = vi.fn();
  const index = await open(directory, { ...IN_FILES, onError, merges: { inlineBytes: 0 } });
  await index.put(books(5));
  const reader = await open(directory, { readOnly: true, refreshMs: 0 });
  for (let i = 1; i < 6; i++) await index.put(books(5, 5 * i));
  await index.delete(['b0']);
  await index.merge();
  await index.reindex();
  expect(documentsOf(reader)).toEqual(books(5));
  expect(segmentsIn(directory).length).toBeGreaterThan(1);

  await reader.close();
  await index.delete(['b1']);
  await index.close();
  expect(segmentsIn(directory)).toHaveLength(1);
  expect(await documentsAt(directory)).toEqual(books(28, 2));
  expect(onError).not.toHaveBeenCalled();
  expect(directory.handles.size).toBe(0);
});

test('an open segment whose sync failed is written again', async () => {
  const directory = new WindowsDirectory(temporaryPath());
  const index = await open(directory, { ...IN_FILES, persistMs: 60_000 });
  await index.put(books(5), { durable: false });
  vi.spyOn(directory, 'syncFile').mockRejectedValueOnce(new Error('EIO'));
  await expect(index.flush()).rejects.toThrow('EIO');
  await index.flush();
  expect(await documentsAt(directory)).toEqual(books(5));
});

test('a backup is brought up to date, mended and restored while it is being read', async () => {
  const [directory, copy] = [new WindowsDirectory(temporaryPath()), new WindowsDirectory(temporaryPath('copy'))];
  const index = await open(directory, IN_FILES);
  await index.put(books(50));
  await index.delete(['b0']);
  await backupIndex(directory, copy);
  await open(copy, { readOnly: true, refreshMs: 0 });
  const path = join(copy.folder, segmentsIn(copy)[0]);
  writeFileSync(path, readFileSync(path).fill(7, 100, 120));
  expect((await checkIndex(copy)).ok).toBe(false);

  await index.put(books(5, 50));
  await backupIndex(directory, copy);
  expect((await checkIndex(copy)).ok).toBe(true);

  await index.put(books(5, 55));
  await index.close();
  await open(directory, { readOnly: true, refreshMs: 0 });
  await restoreIndex(copy, directory);
  expect(await documentsAt(directory)).toEqual(books(54, 1));
});

test('an index is deleted and made again under a reader', async () => {
  const directory = new WindowsDirectory(temporaryPath());
  const index = await open(directory, IN_FILES);
  await index.put(books(5));
  await index.close();
  const reader = await open(directory, { readOnly: true, refreshMs: 0 });
  await deleteIndex(directory);
  await expect(documentsAt(directory)).rejects.toMatchObject(failure('NOT_FOUND'));
  expect(documentsOf(reader)).toEqual(books(5));

  await reader.close();
  await (await open(directory, IN_FILES)).put(books(1, 9));
  expect(await documentsAt(directory)).toEqual(books(1, 9));
  expect(segmentsIn(directory)).toHaveLength(1);
});
