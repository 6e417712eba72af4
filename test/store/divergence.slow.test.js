import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { readCommitFile } from '../../store/commit/CommitFile.js';
import { encodeFrame, encodeHeader } from '../../store/commit/frames.js';
import { FolderDirectory } from '../../store/directory/FolderDirectory.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { backupIndex, restoreIndex } from '../../store/upkeep/backupIndex.js';
import { books, directoryOf, documentsAt, failure, filesIn, open, temporaryPath } from './support.js';

const DIVERGED = failure('ALREADY_EXISTS', 'diverged');

async function change(location, work) {
  const index = await openIndex(location, { merges: { auto: false } });
  await Promise.resolve(work(index)).finally(() => index.close());
}

const putEach = (documents) => async (index) => {
  for (const document of documents) await index.put(document);
};

/** Leaves an index as format 1 would hold it: with no lineage. */
function asFormat1(path) {
  const { id, records, attachments } = readCommitFile(new FolderDirectory(path));
  const frame = { records: records.map((record) => ({ ...record, version: undefined })), attachments };
  writeFileSync(join(path, 'commit'), Buffer.concat([encodeHeader(id, 1), encodeFrame(id, frame)]));
}

/** An index and its backup, which has been updated once. */
async function pair() {
  const [path, backup] = [temporaryPath(), temporaryPath()];
  for (const first of [0, 2]) {
    await change(path, putEach(books(2, first)));
    await backupIndex(path, backup);
  }
  return [path, backup];
}

const OWN_WRITES = {
  'a put': (index) => index.put({ id: 'own' }),
  'a put of the id that the index puts too': (index) => index.put({ id: 'b4', title: 'own' }),
  'an update': (index) => index.update('b1', { year: 7 }),
  'a delete': (index) => index.delete('b3'),
};

describe.each([
  ['with a lineage', () => {}],
  ['of format 1', asFormat1],
])('a backup %s', (_, age) => {
  describe.each([1, 3])('while the index has had %i writes', (count) => {
    test.each(Object.entries(OWN_WRITES))('keeps %s of its own, until it is replaced', async (_, write) => {
      const [path, backup] = await pair();
      await change(backup, write);
      await change(path, putEach(books(count, 4)));
      for (const each of [path, backup]) age(each);
      const own = await documentsAt(backup);
      await expect(backupIndex(path, backup)).rejects.toMatchObject(DIVERGED);
      expect(await documentsAt(backup)).toEqual(own);
      await backupIndex(path, backup, { replace: true });
      await change(path, putEach(books(1, 4 + count)));
      await backupIndex(path, backup);
      expect(await documentsAt(backup)).toEqual(books(5 + count));
    });
  });

  test('keeps a change to its containers', async () => {
    const [path, backup] = await pair();
    await change(backup, (index) => index.containers.create('own'));
    for (const each of [path, backup]) age(each);
    await change(path, putEach(books(3, 4)));
    await expect(backupIndex(path, backup)).rejects.toMatchObject(DIVERGED);
  });

  test.each([
    ['is untouched', () => {}],
    ['was opened and merged', (index) => index.merge()],
  ])('that %s is updated, whatever the index has done', async (_, touch) => {
    const [path, backup] = await pair();
    await change(backup, touch);
    for (const each of [path, backup]) age(each);
    await change(path, async (index) => {
      await index.batch([{ delete: 'b0' }, { update: 'b2', fields: { year: 9 } }, { put: { id: 'new' } }]);
      await index.merge();
    });
    await backupIndex(path, backup);
    expect(await documentsAt(backup)).toEqual(await documentsAt(path));
  });

  test('is restored over writes that it lacks, and then both it and a later backup update', async () => {
    const [[path, backup], later] = [await pair(), temporaryPath()];
    await change(path, putEach(books(3, 10)));
    await backupIndex(path, later);
    await change(backup, putEach(books(1, 4)));
    for (const each of [path, backup, later]) age(each);
    await restoreIndex(backup, path);
    await change(path, putEach(books(1, 5)));
    for (const copy of [backup, later]) {
      await backupIndex(path, copy);
      expect(await documentsAt(copy)).toEqual(books(6));
    }
  });
});

test('two copies of the frozen index of format 1 are told apart once one is written to', async () => {
  const [path, copy] = [temporaryPath(), temporaryPath()];
  const frozen = fileURLToPath(new URL('../fixtures/commit-1-segment-1', import.meta.url));
  for (const each of [path, copy]) cpSync(frozen, each, { recursive: true });
  await change(path, (index) => index.delete('d5'));
  await expect(backupIndex(copy, path)).rejects.toMatchObject(failure('ALREADY_EXISTS', 'a later state'));
  await backupIndex(path, copy);
  expect(await documentsAt(copy)).toEqual(await documentsAt(path));
});

test('an open index whose folder is put back to an earlier state does not use its versions twice', async () => {
  const [path, backup] = [temporaryPath(), temporaryPath()];
  const index = await open(path, { idleMs: 0 });
  await index.put(books(1));
  const earlier = temporaryPath();
  await index.backup(earlier);
  await index.put({ id: 'first' });
  await index.backup(backup);
  await expect.poll(() => index.idle).toBe(true);
  rmSync(path, { recursive: true });
  cpSync(earlier, path, { recursive: true });
  await putEach(books(3, 1))(index);
  await expect(index.backup(backup)).rejects.toMatchObject(DIVERGED);
});

test('a bundle carries its lineage', async () => {
  const [[path, backup], bundle] = [await pair(), temporaryPath('books.calla')];
  await change(path, putEach(books(1, 4)));
  await writeBundle(path, bundle);
  await backupIndex(readFileSync(bundle), backup);
  await change(backup, OWN_WRITES['a put']);
  await expect(backupIndex(bundle, backup)).rejects.toMatchObject(failure('ALREADY_EXISTS'));
});

test('past the branches that an index remembers, an untouched backup updates and a written one does not', async () => {
  const [index, untouched, written] = Array.from({ length: 3 }, () => new MemoryDirectory());
  await change(index, putEach(books(1)));
  for (const copy of [untouched, untouched, written]) await backupIndex(index, copy);
  await change(written, OWN_WRITES['a put']);
  for (let year = 0; year < 1030; year++) await change(index, (opened) => opened.update('b0', { year }));
  expect(readCommitFile(index).ancestry).toHaveLength(1024);
  await backupIndex(index, untouched);
  await expect(backupIndex(index, written)).rejects.toMatchObject(DIVERGED);

  const stale = filesIn(index);
  await change(index, putEach(books(1, 1)));
  await backupIndex(index, untouched);
  await expect(backupIndex(directoryOf(stale), untouched)).rejects.toMatchObject(failure('ALREADY_EXISTS', 'a later'));
});
