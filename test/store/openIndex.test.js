import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { indexExists } from '../../store/IndexLocation.js';
import { deleteIndex } from '../../store/upkeep/deleteIndex.js';
import { writtenSince } from '../../store/writtenSince.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { books, documentsOf, failure, idsOf, open, temporaryPath } from './support.js';

describe('opening', () => {
  test('makes an index, which keeps its schema and shards', async () => {
    const path = join(temporaryPath('deep'), 'books');
    const schema = { fields: { title: { type: 'keyword' } } };
    const index = await open(path, { schema, shards: 3 });
    await index.put(books(5));
    await index.close();
    const again = await open(path, { schema: { fields: { ...schema.fields, code: { type: 'keyword' } } } });
    expect(again).toMatchObject({ name: 'books', shardCount: 3, documentCount: 5 });
    expect(Object.keys(again.schema.fields).sort()).toEqual(['code', 'id', 'title', 'year']);
  });

  test('refuses settings that an existing index cannot take, and lets go of the lock', async () => {
    const path = temporaryPath();
    await (await open(path, { schema: { fields: { n: { type: 'number' } } } })).close();
    await expect(open(path, { shards: 2 })).rejects.toMatchObject(failure('BAD_CONFIG', 'calla reindex'));
    await expect(open(path, { schema: { fields: { n: { type: 'text' } } } })).rejects.toMatchObject(
      failure('BAD_SCHEMA'),
    );
    await expect(open(path, { create: 'new' })).rejects.toMatchObject(failure('ALREADY_EXISTS'));
    await open(path, { lockTimeoutMs: 0 });
  });

  test.each([
    [{ readOnly: true }, 'NOT_FOUND'],
    [{ create: false }, 'NOT_FOUND'],
    [{ readonly: true }, 'BAD_CONFIG'],
    [{ merges: { automatic: false } }, 'BAD_CONFIG'],
    [{ shards: 0 }, 'BAD_CONFIG'],
    [{ shards: 1.5 }, 'BAD_CONFIG'],
    [{ keepCommits: '2' }, 'BAD_CONFIG'],
    [{ schema: { fields: { a: { type: 'nonsense' } } } }, 'BAD_SCHEMA'],
  ])('with %j leaves no folder', async (options, code) => {
    const path = temporaryPath();
    await expect(open(path, options)).rejects.toMatchObject(failure(code));
    expect(existsSync(path)).toBe(false);
  });

  test('a misspelt option of a write or a load is refused, and changes nothing', async () => {
    const index = await open(temporaryPath());
    await expect(index.put(books(1), { gaurd: { type: 'none' } })).rejects.toMatchObject(
      failure('BAD_CONFIG', 'Did you mean "guard"?'),
    );
    await expect(OfflineWriter.open(index, { replaces: true })).rejects.toMatchObject(
      failure('BAD_CONFIG', 'Did you mean "replace"?'),
    );
    expect(index.documentCount).toBe(0);
  });

  test('makes no index of a folder that holds indexes', async () => {
    const data = temporaryPath();
    await (await open(join(data, 'books'))).close();
    await expect(open(data)).rejects.toMatchObject(failure('BAD_NAME', join(data, 'books')));
    expect(readdirSync(data)).toEqual(['books']);
  });

  test('says so when the path is some other file', async () => {
    const path = temporaryPath('books.csv');
    writeFileSync(path, 'id,title');
    await expect(open(path)).rejects.toMatchObject(failure('BAD_FILE', 'books.csv'));
    await expect(open(join(path, 'inside'))).rejects.toMatchObject(failure('IO'));
    await expect(open('')).rejects.toMatchObject(failure('BAD_NAME'));
  });

  test("removes an earlier writer's orphans, and nobody else's files", async () => {
    const path = temporaryPath();
    await (await open(path)).close();
    for (const name of ['0123456789ab-0-0.seg', '0123456789ab-0-1.tmp', 'notes.json'])
      writeFileSync(join(path, name), 'x');
    await open(path, { readOnly: true });
    expect(readdirSync(path)).toHaveLength(6);
    await open(path);
    expect(readdirSync(path).sort()).toEqual(['commit', 'notes.json', 'revision-1', 'write.lock']);
  });

  test('starts again from the newest commit if a file vanishes meanwhile', async () => {
    const directory = new MemoryDirectory();
    const index = await open(directory, { smallFileBytes: 0 });
    await index.put(books(3));
    const stale = { list: directory.list(), commit: directory.open('commit') };
    await index.put(books(3));
    const racing = Object.assign(Object.create(directory), {
      list: () => stale.list ?? directory.list(),
      open(name) {
        const file = (name === 'commit' && stale.commit) || directory.open(name);
        Object.assign(stale, { list: undefined, commit: undefined });
        return file;
      },
    });
    expect((await open(racing, { readOnly: true })).snapshot.generation).toBe(index.snapshot.generation);
  });
});

describe('the lock', () => {
  test('makes a second writer wait, and then fail', async () => {
    const path = temporaryPath();
    const first = await open(path);
    await expect(open(path, { lockTimeoutMs: 30 })).rejects.toMatchObject(failure('LOCKED', 'lockTimeoutMs'));
    const waiting = open(path, { lockTimeoutMs: 60_000 });
    await first.put(books(2));
    await first.close();
    expect(documentsOf(await waiting)).toEqual(books(2));
  });

  test('is taken on demand with idleMs, and each writer goes on from the other', async () => {
    const path = temporaryPath();
    const options = { idleMs: 1, lockTimeoutMs: 60_000, refreshMs: 0 };
    const [one, other] = [await open(path, options), await open(path, options)];
    expect(other.idle).toBe(true);
    for (const [i, book] of books(6).entries()) await [one, other][i % 2].put(book, { durable: i !== 4 });
    expect(documentsOf(other)).toEqual(books(6));
    await expect.poll(() => one.idle && other.idle).toBe(true);
  });

  test('does not bring back an index that was deleted while its writer was idle', async () => {
    const path = temporaryPath();
    const index = await open(path, { idleMs: 0, refreshMs: 0 });
    await index.put(books(1));
    await deleteIndex(path, { lockTimeoutMs: 60_000 });
    await expect(index.put(books(1))).rejects.toMatchObject(failure('NOT_FOUND'));
    expect([indexExists(path), existsSync(path)]).toEqual([false, false]);
    await expect(deleteIndex(path)).rejects.toMatchObject(failure('NOT_FOUND'));
  });

  test('does not take a folder that cannot be read for one without an index', () => {
    const path = temporaryPath();
    symlinkSync(path, path);
    expect(indexExists(path)).toBe(true);
  });
});

describe('a reader', () => {
  test('follows commits, tells of them, and cannot write', async () => {
    const path = temporaryPath();
    const writer = await open(path, { shards: 3 });
    await writer.put(books(2));
    const follower = await open(path, { readOnly: true, refreshMs: 5 });
    const heard = [];
    let { sequence } = follower.snapshot;
    follower.onChange((snapshot) => {
      heard.push(...Array.from(writtenSince(snapshot, sequence), ({ id }) => id));
      sequence = snapshot.sequence;
    });
    await writer.put([...books(200, 2), ...books(1)]);
    await writer.merge();
    await expect.poll(() => heard).toEqual(idsOf(writer).slice(1));
    await expect(follower.put(books(1))).rejects.toMatchObject(failure('READ_ONLY'));
  });

  test('never changes, and outlives merges, the writer and the index itself', async () => {
    const path = temporaryPath();
    const index = await open(path, { smallFileBytes: 0 });
    await index.put(books(20));
    const reader = await index.reader();
    await index.deleteByQuery('year>0');
    await index.merge();
    await index.close();
    await deleteIndex(path);
    expect([await reader.count('tales'), await reader.get('b19')]).toEqual([20, books(20)[19]]);
    await reader.close();
  });

  test('reports a commit that it cannot open instead of answering from the last, and recovers', async () => {
    const disk = new FaultyDirectory();
    const writer = await open(disk, { smallFileBytes: 0 });
    const follower = await open(disk, { readOnly: true, refreshMs: 0 });
    await writer.put(books(2));
    disk.onStep = (kind, name) => kind === 'open' && name.endsWith('.seg') && 'EIO';
    await expect(follower.refresh()).rejects.toMatchObject(failure('IO'));
    await expect(follower.count('tales')).rejects.toMatchObject(failure('IO'));
    disk.onStep = () => undefined;
    expect(await follower.count('tales')).toBe(2);
    await Promise.all([writer.close(), follower.close()]);
    expect(disk.handles).toBe(0);
  });
});
