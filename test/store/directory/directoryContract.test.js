import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BundleDirectory, BundleWriter } from '../../../store/directory/BundleDirectory.js';
import { FolderDirectory } from '../../../store/directory/FolderDirectory.js';
import { MemoryDirectory } from '../../../store/directory/MemoryDirectory.js';
import { readRange } from '../../../store/directory/readableFiles.js';
import { SqliteDirectory } from '../../../store/directory/SqliteDirectory.js';
import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import { memorySink } from '../../support/memorySink.js';
import { seeded } from '../../support/seed.js';
import { FaultyDirectory } from '../FaultyDirectory.js';
import { books, bytesOf, documentsAt, documentsOf, failure, open, temporaryPath } from '../support.js';

/** Two users of one place. */
function onDisk(Kind) {
  const path = temporaryPath();
  const users = [new Kind(path), new Kind(path)];
  onTestFinished(() => users.forEach((user) => void user.close()));
  return users;
}

const twice = (directory) => [directory, directory];
const text = (directory, name) => bytesOf(directory, name).toString();

function write(directory, name, ...chunks) {
  const file = directory.create(name);
  for (const chunk of chunks) file.write(Buffer.from(chunk));
  file.close();
}

describe.each([
  ['a folder', () => onDisk(FolderDirectory)],
  ['memory', () => twice(new MemoryDirectory())],
  ['SQLite', () => onDisk(SqliteDirectory)],
  ['the faulty directory of the tests', () => twice(new FaultyDirectory())],
])('%s', (_, make) => {
  const locked = () => {
    const users = make();
    const lock = users[0].tryLock();
    onTestFinished(() => lock.release());
    return users;
  };

  test('starts empty, and says which file is missing', () => {
    const [directory] = make();
    expect(directory.list()).toEqual([]);
    expect(() => directory.open('absent')).toThrow(expect.objectContaining(failure('NOT_FOUND', 'absent')));
  });

  test('gives back any range of what was written, in pieces of any size', async () => {
    const [writer, reader] = locked();
    const random = seeded();
    const chunks = [0, 1, 70_000, 5, 32_768, 100_000].map((size) =>
      Buffer.from(random.list(size, () => random.below(256))),
    );
    const whole = Buffer.concat(chunks);
    write(writer, 'a', ...chunks);
    write(writer, 'empty');
    await writer.syncFile('a');
    await writer.syncNames();
    expect(reader.list().sort()).toEqual(['a', 'empty']);
    expect(text(reader, 'empty')).toBe('');
    const file = reader.open('a');
    expect(file.size).toBe(whole.length);
    for (let i = 0; i < 50; i++) {
      const start = random.below(whole.length);
      const end = random.between(start, whole.length);
      expect(readRange(file, start, end).equals(whole.subarray(start, end))).toBe(true);
    }
    expect(() => readRange(file, whole.length - 1, whole.length + 1)).toThrow(
      expect.objectContaining(failure('CORRUPT')),
    );
    file.close();
  });

  test('copies the bytes that it is lent', () => {
    const [directory] = locked();
    const lent = Buffer.from('one');
    const file = directory.create('a');
    file.write(lent);
    lent.write('two');
    file.close();
    expect(text(directory, 'a')).toBe('one');
  });

  test('never writes over a file, but renames over one', async () => {
    const [directory] = locked();
    write(directory, 'a', 'one');
    write(directory, 'b', 'two');
    expect(() => directory.create('a')).toThrow(expect.objectContaining(failure('ALREADY_EXISTS')));
    directory.rename('b', 'a');
    expect([directory.list(), text(directory, 'a')]).toEqual([['a'], 'two']);
    expect(() => directory.rename('b', 'a')).toThrow(expect.objectContaining(failure('NOT_FOUND')));
    await expect(directory.syncFile('b')).rejects.toMatchObject(failure('NOT_FOUND'));
    await directory.delete('b');
    expect(text(directory, 'a')).toBe('two');
  });

  test('keeps an open file as it was through growth, replacement and deletion', async () => {
    const [writer, reader] = locked();
    const growing = writer.create('new');
    growing.write(Buffer.from('one'));
    writer.rename('new', 'a');
    const first = reader.open('a');
    growing.write(Buffer.from(' two'));
    await growing.sync();
    growing.close();
    const second = reader.open('a');
    write(writer, 'new', 'three');
    writer.rename('new', 'a');
    const third = reader.open('a');
    await writer.delete('a');
    write(writer, 'b', 'four');
    expect(text(reader, 'b')).toBe('four');
    reader.close();
    expect([first, second, third].map((file) => readRange(file).toString())).toEqual(['one', 'one two', 'three']);
    for (const file of [first, second, third]) file.close();
  });

  test('has one lock', () => {
    const [first, second] = make();
    const lock = first.tryLock();
    expect([first.tryLock(), second.tryLock()]).toEqual([undefined, undefined]);
    lock.release();
    second.tryLock().release();
  });

  test('holds an index through writes, merges in workers and a reader that outlives them', async () => {
    const [writer, reader] = make();
    const index = await open(writer, { shards: 2, smallFileBytes: 0, merges: { inlineBytes: 0 } });
    await index.put(books(50));
    const old = await open(reader, { readOnly: true, refreshMs: 0 });
    await index.put(books(50, 50));
    await index.delete('b0');
    await index.merge();
    expect(documentsOf(old)).toEqual(books(50));
    expect(await documentsAt(reader)).toEqual(books(99, 1));
    expect(await checkIndex(reader)).toMatchObject({ ok: true, segments: 2 });
  });
});

describe('SQLite', () => {
  test('is opened by its path, is in WAL mode, and keeps its log short under a writer that holds files open', async () => {
    const path = temporaryPath('books.sqlite');
    const directory = new SqliteDirectory(path);
    const index = await open(directory, { smallFileBytes: 0 });
    await index.put(books(5));
    for (let i = 0; i < 300; i++) {
      write(directory, 'ballast', Buffer.alloc(200_000, i));
      await directory.syncNames();
      await directory.delete('ballast');
    }
    expect(statSync(`${path}-wal`).size).toBeLessThan(30e6);
    await index.close();
    directory.close();
    expect(await open(path)).toMatchObject({ name: 'books', documentCount: 5 });
  });

  test("leaves another program's database alone", async () => {
    const path = temporaryPath('other.db');
    const Database = createRequire(import.meta.url)('better-sqlite3');
    new Database(path).exec('CREATE TABLE files (name TEXT)').close();
    await expect(open(path)).rejects.toMatchObject(failure('BAD_FILE', 'another program'));
  });
});

test('a bundle gives back its files, and refuses every change', async () => {
  const bytes = memorySink();
  const writer = new BundleWriter(bytes);
  writer.add('a', (sink) => sink.write(Buffer.from('one')));
  writer.add('b', (sink) => sink.write(Buffer.from('two')));
  writer.finish();
  const bundle = new BundleDirectory(bytes.contents());
  expect(bundle.list().map((name) => text(bundle, name))).toEqual(['one', 'two']);
  expect(() => readRange(bundle.open('a'), 0, 4)).toThrow(expect.objectContaining(failure('CORRUPT')));
  expect(() => bundle.open('c')).toThrow(expect.objectContaining(failure('NOT_FOUND')));
  expect(() => bundle.create('c')).toThrow(expect.objectContaining(failure('READ_ONLY')));
  await expect(bundle.delete('a')).rejects.toMatchObject(failure('READ_ONLY'));
});
