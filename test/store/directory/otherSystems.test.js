// Real files, under the rules that Windows, macOS, SQLite and some file systems add.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { FolderDirectory } from '../../../store/directory/FolderDirectory.js';
import { SqliteDirectory } from '../../../store/directory/SqliteDirectory.js';
import { connect } from '../../../store/directory/sqlite.js';
import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import { failure, open, temporaryPath } from '../support.js';

const system = vi.hoisted(() => ({ refusal: (code) => Object.assign(new Error(code), { code }) }));

vi.mock('node:fs', async (original) => {
  const fs = await original();
  return {
    ...fs,
    openSync(path, flags) {
      system.opened.set(path, flags);
      return fs.openSync(path, flags);
    },
    renameSync(from, to) {
      if (system.refusedRenames-- > 0) throw system.refusal('EPERM');
      fs.renameSync(from, to);
    },
  };
});

vi.mock('node:fs/promises', async (original) => {
  const fs = await original();
  const open = async (path, flags) => {
    const handle = await fs.open(path, flags);
    return system.syncError ? Object.assign(handle, { sync: () => Promise.reject(system.syncError) }) : handle;
  };
  return { ...fs, open };
});

let directory;
beforeEach(() => {
  Object.assign(system, { opened: new Map(), refusedRenames: 0, syncError: undefined });
  directory = new FolderDirectory(temporaryPath());
  mkdirSync(directory.folder);
});

test('the lock file is opened for reading too, without which Windows will not lock it', () => {
  directory.tryLock().release();
  expect(system.opened.get(join(directory.folder, 'write.lock'))).toContain('+');
});

test('a rename waits for a reader on Windows to let go of the file that it replaces', () => {
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
  onTestFinished(() => platform.mockRestore());
  writeFileSync(join(directory.folder, 'new'), 'text');
  system.refusedRenames = 3;
  directory.rename('new', 'commit');
  expect(readFileSync(join(directory.folder, 'commit'), 'utf8')).toBe('text');
});

test.skipIf(process.platform === 'win32')(
  'a file system need not sync folders, but a failed sync is an error',
  async () => {
    system.syncError = system.refusal('EINVAL');
    await directory.syncNames();
    system.syncError = system.refusal('EIO');
    await expect(directory.syncNames()).rejects.toMatchObject(failure('IO'));
  },
);

test("SQLite asks macOS to empty the drive's cache, as Node's own syncs do", () => {
  const db = connect(join(directory.folder, 'books.db'), 'write');
  onTestFinished(() => db.close());
  expect(db.pragma('fullfsync', { simple: true })).toBe(1);
});

async function openDatabase() {
  const database = new SqliteDirectory(join(directory.folder, 'books.db'));
  onTestFinished(() => database.close());
  await open(database);
  return database.location;
}

test('a database in use is opened by SQLite alone, since closing any descriptor of it drops its locks', async () => {
  const path = await openDatabase();
  expect(await checkIndex(path)).toMatchObject({ ok: true });
  expect(system.opened.has(path)).toBe(false);
});

test.skipIf(process.platform === 'win32')('a database has one writer, by whatever link it is reached', async () => {
  const link = temporaryPath('link.db');
  symlinkSync(await openDatabase(), link);
  await expect(open(link, { lockTimeoutMs: 0 })).rejects.toMatchObject(failure('LOCKED'));
});
