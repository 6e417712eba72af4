// What `mv`, `rm` and `cp` do to an index that is being written.
import { cpSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { FolderDirectory } from '../../store/directory/FolderDirectory.js';
import { SqliteDirectory } from '../../store/directory/SqliteDirectory.js';
import { backupIndex, restoreIndex } from '../../store/upkeep/backupIndex.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { deleteIndex } from '../../store/upkeep/deleteIndex.js';
import { outcomeOf, startGateway } from '../support/gateway.js';
import { books, documentsAt, failure, gate, open, temporaryPath } from './support.js';

const LOST = failure('LOCKED', "no longer this writer's");
const PLAIN_FILES = { smallFileBytes: 0, merges: { auto: false } };

const contentOf = (path) =>
  existsSync(path) && Object.fromEntries(readdirSync(path).map((name) => [name, readFileSync(join(path, name))]));

function swapForCopy(path) {
  cpSync(path, `${path}.copy`, { recursive: true });
  renameSync(path, `${path}.old`);
  renameSync(`${path}.copy`, path);
}

async function writeBeside(path) {
  rmSync(join(path, 'write.lock'));
  const other = await open(path, PLAIN_FILES);
  await other.put({ id: 'theirs' });
  await other.close();
}

async function otherIndex() {
  const path = temporaryPath();
  const other = await open(path, PLAIN_FILES);
  await other.put(books(50, 100));
  await other.close();
  return path;
}

const HARMS = {
  'is swapped for a copy': swapForCopy,
  'is swapped for a copy of hard links': (path) => {
    renameSync(path, `${path}.old`);
    mkdirSync(path);
    for (const name of readdirSync(`${path}.old`)) linkSync(join(`${path}.old`, name), join(path, name));
  },
  'is moved away': (path) => renameSync(path, `${path}.old`),
  'is deleted': (path) => rmSync(path, { recursive: true }),
  'loses its lock file to another writer': writeBeside,
  'loses its lock file to a restore': async (path) => {
    rmSync(join(path, 'write.lock'));
    await restoreIndex(await otherIndex(), path, { replace: true });
  },
  'loses its lock file to a delete': async (path) => {
    rmSync(join(path, 'write.lock'));
    await deleteIndex(path);
  },
  'has another commit file moved in': async (path) =>
    renameSync(join(await otherIndex(), 'commit'), join(path, 'commit')),
  'has another index copied over it': async (path) => {
    const other = await otherIndex();
    for (const name of readdirSync(other)) if (name !== 'write.lock') cpSync(join(other, name), join(path, name));
  },
};

describe.each(Object.entries(HARMS))('a writer whose folder %s', (_, harm) => {
  test.each([true, false])('acknowledges nothing, and changes nothing there (durable: %s)', async (durable) => {
    const path = temporaryPath();
    const index = await open(path);
    await index.put(books(3));
    await harm(path);
    const found = contentOf(path);
    await expect(index.put(books(5), { durable })).rejects.toMatchObject(LOST);
    await expect(index.delete('b0')).rejects.toMatchObject(LOST);
    await index.close();
    expect(contentOf(path)).toEqual(found);
  });

  test('during a merge publishes and sweeps nothing', async () => {
    const [path, merged] = [temporaryPath(), gate()];
    const index = await open(path, { smallFileBytes: 0, merges: { auto: false, beforePublish: merged.pass } });
    for (const first of [0, 3]) await index.put(books(3, first));
    const merging = index.merge();
    await merged.reached;
    await harm(path);
    const found = contentOf(path);
    merged.open();
    await expect(merging).rejects.toMatchObject(LOST);
    await index.close();
    expect(contentOf(path)).toEqual(found);
  });

  test('during a load does not commit it', async () => {
    const path = temporaryPath();
    await (await open(path)).close();
    const load = await OfflineWriter.open(path);
    await load.add(books(5));
    await harm(path);
    const found = contentOf(path);
    await expect(load.commit()).rejects.toMatchObject(LOST);
    expect(contentOf(path)).toEqual(found);
  });
});

test('a swap while a commit is being synced is noticed before the answer', async () => {
  const path = temporaryPath();
  let onSync;
  class Watched extends FolderDirectory {
    create(name) {
      const file = super.create(name);
      return { ...file, sync: () => file.sync().then(() => onSync?.()) };
    }
  }
  const index = await open(new Watched(path));
  await index.put(books(3));
  cpSync(path, `${path}.copy`, { recursive: true });
  onSync = () => {
    renameSync(path, `${path}.old`);
    renameSync(`${path}.copy`, path);
  };
  await expect(index.put(books(5))).rejects.toMatchObject(LOST);
  expect(await documentsAt(path)).toEqual(books(3));
});

test.each([
  ['the next write', (index) => index.put(books(1, 3)), 4],
  ['closing', (index) => index.close(), 3],
])('a commit file that alone was deleted is written again by %s', async (_, go, count) => {
  const path = temporaryPath();
  const index = await open(path);
  await index.put(books(3));
  rmSync(join(path, 'commit'));
  await go(index);
  expect(await documentsAt(path)).toEqual(books(count));
});

test('writes that were not yet persisted are reported by the next flush, and no longer shown', async () => {
  const path = temporaryPath();
  const index = await open(path, { idleMs: 60_000, persistMs: 60_000 });
  await index.put(books(2), { durable: false });
  await writeBeside(path);
  await expect(index.put(books(3))).rejects.toMatchObject(LOST);
  await expect(index.flush()).rejects.toMatchObject(LOST);
  expect(index.documentCount).toBe(1);
  await index.put(books(1));
  expect(await documentsAt(path)).toEqual([{ id: 'theirs' }, ...books(1)]);
});

test("a writer that has left no file does not take away its successor's lock", async () => {
  const path = temporaryPath();
  const first = await OfflineWriter.open(path);
  rmSync(join(path, 'write.lock'));
  const second = await OfflineWriter.open(path);
  await first.abort();
  await second.add(books(2));
  expect(await second.commit()).toMatchObject({ total: 2 });
});

test('a backup whose destination is swapped meanwhile fails, and leaves the newcomer alone', async () => {
  const [path, backup, other] = [await otherIndex(), temporaryPath(), await otherIndex()];
  const found = contentOf(other);
  const onProgress = () => {
    if (!existsSync(other)) return;
    renameSync(backup, `${backup}.old`);
    renameSync(other, backup);
  };
  await expect(backupIndex(path, backup, { onProgress })).rejects.toMatchObject(LOST);
  expect(contentOf(backup)).toEqual(found);
});

test.each([
  ['its folder is swapped for a copy', (path) => swapForCopy(dirname(path))],
  ['its lock file is deleted', (path) => rmSync(`${path}.lock`)],
  [
    'its files are replaced by copies',
    (path) => {
      for (const file of [path, `${path}-wal`, `${path}-shm`]) {
        renameSync(file, `${file}.old`);
        cpSync(`${file}.old`, file);
      }
    },
  ],
])('an index in SQLite notices that %s, and goes on from what is there', async (_, harm) => {
  const path = join(temporaryPath(), 'books.db');
  mkdirSync(dirname(path));
  const database = new SqliteDirectory(path);
  onTestFinished(() => database.close());
  const index = await open(database, { idleMs: 60_000 });
  await index.put(books(2));
  harm(path);
  await expect(index.put({ id: 'refused' })).rejects.toMatchObject(LOST);
  await index.put(books(1, 2));
  expect(await documentsAt(path)).toEqual(books(3));
});

test('a gateway under writes answers LOCKED, and goes on with the folder that is there now', async () => {
  const gateway = await startGateway();
  onTestFinished(gateway.close);
  await gateway.create('books', books(1));
  const path = join(gateway.folder, 'books');
  const outcomes = new Map();
  const writer = async (name) => {
    for (let i = 0; i < 12; i++) {
      if (name === 'a' && i === 4) swapForCopy(path);
      outcomes.set(name + i, await outcomeOf(gateway.write('books', [{ id: name + i }])));
    }
  };
  await Promise.all(['a', 'b', 'c'].map(writer));
  expect(new Set(outcomes.values())).toEqual(new Set(['ok', 'LOCKED']));
  const acknowledged = [...outcomes.keys()].filter((id) => outcomes.get(id) === 'ok');
  expect(acknowledged).toContain('a11');
  expect((await documentsAt(path)).map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  expect(await checkIndex(path)).toMatchObject({ ok: true });
});
