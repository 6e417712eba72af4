import { cpSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { OfflineWriter } from '../../../shards/local/OfflineWriter.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { copyToOpenSearch } from '../../../shards/opensearch/OpenSearchIndex.js';
import { workspace } from '../../gateway/cli/calla.js';
import { testFolder } from '../../support/folders.js';
import { collect } from '../reading.js';
import { BOOK_SCHEMA, books, essence, THREE_STEPS } from '../remote/answers.js';

export function copySuite(cluster) {
  const contents = async (index) => (await collect(index.scan())).map(({ id, fields }) => [id, fields]);

  test('gives the same answers, ties and generated ids included', async () => {
    const source = await cluster.local(BOOK_SCHEMA, [...books(40), { title: 'sea', big: 2n ** 60n }], { shards: 3 });
    await source.put(books(5));
    const target = cluster.member();
    expect(await copyToOpenSearch(source, target)).toEqual({
      copied: 41,
      deleted: 0,
      total: 41,
      resumed: false,
      warnings: [],
    });
    expect(essence(await target.search(THREE_STEPS))).toEqual(essence(await source.search(THREE_STEPS)));
    expect(await contents(target)).toEqual(await contents(source));
  });

  test('makes durable what it sends, so that a crash of the source cannot leave the two apart', async () => {
    const folder = testFolder();
    const source = await openIndex(folder, { persistMs: 60_000 });
    onTestFinished(() => source.close());
    await source.put({ id: 'a' }, { durable: false });
    await copyToOpenSearch(source, cluster.member());
    const onDisk = await openIndex(folder, { readOnly: true });
    onTestFinished(() => onDisk.close());
    expect(await contents(onDisk)).toEqual([['a', { id: 'a' }]]);
  });

  test('resumes after it is stopped and after a bulk is half lost, and sends nothing twice', async () => {
    const source = await cluster.local(BOOK_SCHEMA, books(6500));
    const proxy = await cluster.proxy();
    const target = cluster.member({ urls: proxy.urls });
    const stop = new AbortController();
    await expect(
      copyToOpenSearch(source, target, { signal: stop.signal, onProgress: () => stop.abort() }),
    ).rejects.toMatchObject({ code: 'CANCELLED' });

    proxy.intercept = async ({ path, body }, pass) => {
      if (!path.includes('_bulk')) return pass();
      await pass(`${body.split('\n').slice(200, 400).join('\n')}\n`);
      return { status: 500, json: { error: { type: 'node_closed_exception' } } };
    };
    await expect(copyToOpenSearch(source, target)).rejects.toMatchObject({ code: 'SHARD_FAILED' });

    proxy.intercept = (_, pass) => pass();
    await cluster.ask('POST', `/${target.indexName}/_refresh`);
    const held = await target.count();
    expect(held).toBeGreaterThan(1000);
    expect(held).toBeLessThan(6500);
    const progress = [];
    const report = await copyToOpenSearch(source, target, { onProgress: ({ copied }) => progress.push(copied) });
    expect(report).toMatchObject({ copied: 6500 - held, total: 6500, resumed: true });
    expect(progress.at(-1)).toBe(6500);
    expect(await contents(target)).toEqual(await contents(source));
  });

  test('catches up with puts, deletes, new fields and a rollback', async () => {
    const source = await cluster.local(BOOK_SCHEMA, books(10), { keepCommits: 10 });
    const { generation } = source.snapshot;
    const target = cluster.member();
    await copyToOpenSearch(source, target);
    await source.batch([{ delete: 'b1' }, { put: { id: 'b2', colour: 'red' } }, { put: { id: 'new' } }]);
    expect(await copyToOpenSearch(source, target)).toMatchObject({ copied: 2, deleted: 1, total: 10 });
    expect(await target.count('colour=red')).toBe(1);
    await source.rollback(generation);
    expect(await copyToOpenSearch(source, target)).toMatchObject({ copied: 2, deleted: 1 });
    expect(await contents(target)).toEqual(await contents(source));
  });

  describe('from the command line', () => {
    const { ok, json, write } = workspace();

    test('moves an index behind its alias, to be searched and loaded there', async () => {
      const lines = (documents) => documents.map((document) => JSON.stringify(document)).join('\n');
      const far = { urls: [cluster.node.url], index: cluster.newName(), replicas: 0 };
      write('calla.config.json', JSON.stringify({ opensearch: { far } }));
      await ok('index', 'books', write('books.jsonl', lines(books(20))));
      expect(await json('copy', 'books', 'far')).toMatchObject({ copied: 20, total: 20 });
      await ok('alias', 'shop', 'far');
      expect(essence(await json('search', 'shop', 'wolf'))).toEqual(essence(await json('search', 'books', 'wolf')));
      await ok('index', 'far', write('more.jsonl', lines(books(5, 20))));
      expect((await json('search', 'shop', '*')).total).toBe(25);
    });
  });

  test('keeps the version of the analysis, and follows a source that is replaced', async () => {
    const folder = testFolder();
    cpSync(new URL('../../fixtures/commit-1-segment-1', import.meta.url), folder, { recursive: true });
    const source = await openIndex(folder);
    onTestFinished(() => source.close());
    const target = cluster.member();
    const document = { id: 'a', title: '北京。都市' };
    const countsInCopy = async () => {
      await copyToOpenSearch(source, target);
      return [await target.count('title="京都"'), await target.count('title="京。都"')];
    };
    await source.put(document);
    expect(await countsInCopy()).toEqual([1, 1]);
    const writer = await OfflineWriter.open(source, { replace: true, schema: source.schema, workers: 0 });
    await writer.add(document);
    await writer.commit();
    expect(await countsInCopy()).toEqual([0, 1]);
  });

  test('refuses a source that has diverged from the one that was copied', async () => {
    const [source, target, backup] = [await cluster.local(BOOK_SCHEMA, books(2)), cluster.member(), testFolder()];
    await source.backup(backup);
    const fork = await openIndex(backup);
    onTestFinished(() => fork.close());
    await source.put({ id: 'same', title: 'ours' });
    await fork.put({ id: 'same', title: 'theirs' });
    await copyToOpenSearch(source, target);
    await expect(copyToOpenSearch(fork, target)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    await source.delete('same');
    expect(await copyToOpenSearch(source, target)).toMatchObject({ deleted: 1 });
  });

  test('refuses a copy that was analysed otherwise than its reindexed source, but not one with other shards', async () => {
    const source = await cluster.local({ fields: { title: { type: 'text' } } }, [{ id: 'a', title: 'running' }]);
    const target = cluster.member();
    await copyToOpenSearch(source, target);
    await source.reindex({ shards: 2 });
    expect(await copyToOpenSearch(source, target)).toMatchObject({ copied: 0, total: 1 });
    await source.reindex({ schema: { fields: { title: { type: 'text', analyzer: 'english' } } } });
    await expect(copyToOpenSearch(source, target)).rejects.toMatchObject({
      code: 'ALREADY_EXISTS',
      message: expect.stringContaining('"analyzer" of the field "title"'),
    });
    expect(await target.count('title=running')).toBe(1);
    await source.put({ id: 'a', title: 'running' });
    await copyToOpenSearch(source, target);
    expect(await target.count('title=runs')).toBe(1);
  });

  test('names the remedy for an id that was inserted twice', async () => {
    const source = await cluster.local(BOOK_SCHEMA, [{ id: 'a', title: 'first' }]);
    await source.insert({ id: 'a', title: 'last' });
    const target = cluster.member();
    await expect(copyToOpenSearch(source, target)).rejects.toThrow('first reindex');
    await source.reindex({});
    await copyToOpenSearch(source, target);
    expect(await contents(target)).toEqual([['a', { id: 'a', title: 'last' }]]);
  });

  test('refuses to overwrite, and to lose unstored fields', async () => {
    const source = await cluster.local(BOOK_SCHEMA, books(2));
    const exists = { code: 'ALREADY_EXISTS' };
    await expect(copyToOpenSearch(source, await cluster.home(BOOK_SCHEMA, books(1)))).rejects.toMatchObject(exists);

    const target = cluster.member();
    await copyToOpenSearch(source, target);
    await target.put({ id: 'own' });
    await expect(copyToOpenSearch(source, target)).rejects.toMatchObject(exists);
    expect(await target.count()).toBe(3);

    const unstored = await cluster.local({ fields: { title: { type: 'text', stored: false } } }, books(1));
    await expect(copyToOpenSearch(unstored, cluster.member())).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('"title"'),
    });
  });
}
