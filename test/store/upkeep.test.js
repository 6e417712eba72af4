import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { automatonOf } from '../../engine/automata/automatonOf.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { FolderDirectory } from '../../store/directory/FolderDirectory.js';
import { backupIndex, restoreIndex } from '../../store/upkeep/backupIndex.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { inspectIndex } from '../../store/upkeep/inspectIndex.js';
import { listSnapshots } from '../../store/upkeep/listSnapshots.js';
import { books, documentsAt, documentsOf, failure, gate, open, temporaryPath } from './support.js';

const PLAIN_FILES = { smallFileBytes: 0, merges: { auto: false } };
const segmentsAt = (path) => readdirSync(path).filter((name) => name.endsWith('.seg'));

function damage(path, name) {
  const bytes = readFileSync(join(path, name));
  bytes[10] ^= 1;
  writeFileSync(join(path, name), bytes);
}

describe('history', () => {
  test.each([[{}], [PLAIN_FILES]])('keeps as many commits as asked, and rolls back to one (%j)', async (options) => {
    const path = temporaryPath();
    await (await open(path, { keepCommits: 3 })).close();
    const index = await open(path, options);
    for (const first of [0, 10]) await index.put(books(10, first));
    await index.put({ id: 'b0', shelf: 'top' });
    await index.containers.create('places');
    await index.merge();
    const kept = await listSnapshots(path);
    expect(kept.map(({ generation }) => generation)).toEqual([5, 4, 3]);
    await expect(index.rollback(2)).rejects.toMatchObject(failure('NOT_FOUND', 'keepCommits'));

    await index.rollback(3);
    await index.put(books(1, 20));
    expect(await documentsAt(path)).toEqual(books(21));
    expect([index.containers.names(), Object.keys(index.schema.fields)]).toEqual([[], ['id', 'title', 'year']]);
    await index.rollback(5);
    expect(await index.get('b0')).toEqual({ id: 'b0', shelf: 'top' });
    expect(await checkIndex(path)).toMatchObject({ ok: true });
  });

  test('frees the files of commits that are no longer kept', async () => {
    const path = temporaryPath();
    const index = await open(path, { ...PLAIN_FILES, keepCommits: 3 });
    for (let i = 0; i < 6; i++) await index.put(books(2));
    expect(segmentsAt(path)).toHaveLength(3);
    await index.close();
    await open(path, { keepCommits: 1 });
    expect(segmentsAt(path)).toHaveLength(1);
  });
});

describe('a backup', () => {
  test('of an index in use is one commit, and a copy of its folder is a replica', async () => {
    const [path, backup, replica] = [temporaryPath(), temporaryPath(), temporaryPath()];
    const index = await open(path, PLAIN_FILES);
    for (const first of [0, 10, 20]) await index.put(books(10, first));
    const begun = gate();
    const copying = backupIndex(path, backup, { onProgress: begun.open });
    await begun.pass();
    await index.put(books(40));
    await index.merge();
    expect(await copying).toMatchObject({ documents: 30 });
    cpSync(backup, replica, { recursive: true });
    expect(await documentsAt(replica)).toEqual(books(30));
  });

  test('copies only what is new or damaged there, and its readers follow', async () => {
    const backup = temporaryPath();
    const index = await open(temporaryPath(), PLAIN_FILES);
    await index.put(books(500));
    const first = await index.backup(backup);
    const [large] = segmentsAt(backup);
    const replica = await open(backup, { readOnly: true });
    await index.put(books(1, 500), { durable: false });
    expect((await index.backup(backup)).copiedBytes).toBeLessThan(first.copiedBytes / 4);
    await replica.refresh();
    expect(replica.documentCount).toBe(501);
    damage(backup, large);
    await index.backup(backup);
    expect(await checkIndex(backup)).toMatchObject({ ok: true });
  });

  test('does not take a write that then fails', async () => {
    const [path, backup, syncing] = [temporaryPath(), temporaryPath(), gate()];
    let fails = false;
    class Failing extends FolderDirectory {
      create(name) {
        const file = super.create(name);
        const fail = () => syncing.pass().then(() => Promise.reject(new Error('the disk failed')));
        return { ...file, sync: () => (fails ? fail() : file.sync()) };
      }
    }
    const index = await open(new Failing(path));
    await index.put(books(1));
    fails = true;
    const failed = expect(index.put(books(1, 1))).rejects.toThrow('the disk failed');
    await syncing.reached;
    fails = false;
    const copying = backupIndex(path, backup);
    await Promise.race([copying, sleep(100)]).finally(syncing.open);
    await failed;
    expect(await copying).toMatchObject({ documents: 1 });
    await index.put(books(1, 2));
    expect(await backupIndex(path, backup)).toMatchObject({ documents: 2 });
  });

  test('is not replaced by a damaged index, another index or an earlier state', async () => {
    const [path, backup] = [temporaryPath(), temporaryPath()];
    const index = await open(path, PLAIN_FILES);
    await index.put(books(5));
    await index.backup(backup);
    await index.put(books(9));
    await index.close();
    await expect(backupIndex(backup, path)).rejects.toMatchObject(failure('ALREADY_EXISTS', 'a later state'));
    damage(path, segmentsAt(path)[0]);
    await expect(backupIndex(path, backup)).rejects.toMatchObject(failure('CORRUPT'));
    const other = await open();
    await expect(other.backup(backup)).rejects.toMatchObject(failure('ALREADY_EXISTS', 'another index'));
    expect(await documentsAt(backup)).toEqual(books(5));
    await other.backup(backup, { replace: true });
    expect([await documentsAt(backup), segmentsAt(backup)]).toEqual([[], []]);
  });

  test.each([
    ['has moved on', () => {}],
    ['has a damaged segment', (path) => segmentsAt(path).map((name) => damage(path, name))],
    ['has a damaged commit', (path) => damage(path, 'commit')],
    ['is gone', (path) => rmSync(path, { recursive: true })],
  ])('restores an index that %s', async (_, harm) => {
    const [path, backup] = [temporaryPath(), temporaryPath()];
    const index = await open(path, PLAIN_FILES);
    await index.put(books(5));
    await index.backup(backup);
    await index.put(books(3, 3));
    await expect(restoreIndex(backup, path, { lockTimeoutMs: 0 })).rejects.toMatchObject(failure('LOCKED'));
    await index.close();
    harm(path);
    await restoreIndex(backup, path);
    await (await open(path, PLAIN_FILES)).put(books(1, 5));
    expect(await documentsAt(path)).toEqual(books(6));
    expect(await checkIndex(path)).toMatchObject({ ok: true, segments: segmentsAt(path).length });
  });
});

test('a bundle is one file of one segment, which answers as its index does from a path or from bytes', async () => {
  const path = temporaryPath('books.calla');
  const index = await open(PLAIN_FILES);
  for (const first of [0, 30]) await index.put(books(40, first));
  await index.delete('b3', { durable: false });
  expect(await writeBundle(index, path)).toMatchObject({
    documents: 69,
    segments: 1,
    bytes: readFileSync(path).length,
  });
  expect(readdirSync(dirname(path))).toEqual(['books.calla']);
  const ranking = async (searched) => (await searched.search('volume 35')).hits.map(({ id, score }) => [id, score]);
  for (const bundle of [await open(path), await open(readFileSync(path))]) {
    expect([documentsOf(bundle), await ranking(bundle)]).toEqual([documentsOf(index), await ranking(index)]);
    await expect(bundle.put(books(1))).rejects.toMatchObject(failure('READ_ONLY'));
  }
  expect(await checkIndex(path)).toMatchObject({ ok: true });
});

describe('looking inside', () => {
  async function stocked() {
    const index = await open({ shards: 2, merges: { auto: false } });
    const titles = ['dune dust dune', 'dust ash', 'gone', 'ash east', 'dusk'];
    for (const [id, title] of titles.entries()) await index.put({ id: `d${id}`, title, ...(id > 1 && { n: id }) });
    await index.put([...'abcdefgh'].map((id) => ({ id, title: id === 'a' ? 'dropped' : null })));
    await index.delete(['d2', 'a']);
    return index;
  }

  test('terms walks all, a prefix, a range, a wildcard or an automaton, counting live documents', async () => {
    const index = await stocked();
    const walk = async (range, field = 'title') => {
      const found = [];
      for await (const { term, documents } of index.terms(field, range)) found.push(`${term}:${documents}`);
      return found.join(' ');
    };
    expect(await walk()).toBe('ash:2 dune:1 dusk:1 dust:2 east:1');
    expect(await walk({ prefix: 'dus' })).toBe('dusk:1 dust:2');
    expect(await walk({ prefix: 'd', gt: 'dune', lte: 'dusk' })).toBe('dusk:1');
    expect(await walk({ wildcard: '*st' })).toBe('dust:2 east:1');
    expect(
      await walk({ automaton: automatonOf({ type: 'fuzzy', value: 'duse', fuzziness: 1, prefixLength: 0 }) }),
    ).toBe('dune:1 dusk:1 dust:2');
    expect(await walk({ gte: 'd1', lt: 'd4' }, '_id')).toBe('d1:1 d3:1');
    await expect(walk({}, 'titel')).rejects.toMatchObject(failure('NOT_FOUND', '"title"'));
    await expect(walk({}, 'n')).rejects.toMatchObject(failure('BAD_QUERY'));
  });

  test('inspect shows segments, fields, bytes by part, a dictionary and postings', async () => {
    const { directory, snapshot } = await stocked();
    const whole = await inspectIndex(directory);
    expect(whole).toMatchObject({ documents: 11, shards: 2, segments: { length: snapshot.views.length } });
    expect(whole.fields.map(({ name, documents }) => [name, documents])).toEqual([
      ['id', 11],
      ['title', 4],
      ['n', 2],
    ]);
    expect(Object.values(whole.parts).reduce((sum, bytes) => sum + bytes)).toBe(whole.bytes);
    expect(await inspectIndex(directory, { field: 'title', prefix: 'd', limit: 1 })).toMatchObject({
      terms: [{ term: 'dune', documents: 1 }],
      more: true,
    });
    const { postings } = await inspectIndex(directory, { field: 'title', term: 'dune' });
    expect(postings).toMatchObject([{ id: 'd0', positions: [0, 2] }]);
  });

  test('memory counts the segments that are held whole', async () => {
    const index = await stocked();
    expect(index.memory().segments).toBe((await inspectIndex(index.directory)).bytes);
  });
});
