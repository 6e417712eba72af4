import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteObjectCommand, GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  backupIndex,
  checkIndex,
  FolderDirectory,
  listSnapshots,
  openIndex,
  restoreIndex,
} from '../../../gateway/library.js';
import { testFolder } from '../../support/folders.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';
import { hasMinio, startMinio } from '../../support/minio.js';
import { workspace } from '../cli/calla.js';

const calla = workspace();

describe.runIf(hasMinio())('backups in a bucket', () => {
  let minio;
  beforeAll(async () => {
    minio = await startMinio('backups');
    for (const [name, value] of Object.entries(minio.env)) vi.stubEnv(name, value);
    Object.assign(calla.env, minio.env);
  });
  afterAll(() => minio?.stop());

  const send = (Command, input) => minio.client.send(new Command({ Bucket: 'backups', ...input }));
  const segmentsAt = async (Prefix) =>
    (await send(ListObjectsV2Command, { Prefix })).Contents.map(({ Key }) => Key).filter((key) => key.includes('.seg'));

  async function newIndex(...ids) {
    const index = await openIndex(join(testFolder(), 'shop'), { merges: { auto: false } });
    onTestFinished(() => index.close());
    for (const id of ids) await index.put({ id });
    return index;
  }

  async function restoredIds(from, options) {
    const path = join(testFolder(), 'restored');
    await restoreIndex(from, path, options);
    const index = await openIndex(path);
    const { hits } = await index.search('*').finally(() => index.close());
    return hits.map(({ id }) => id);
  }

  test('a data folder comes back onto an empty one, with its aliases and its names in GraphQL', async () => {
    const [before, after] = [testFolder(), join(testFolder(), 'new')];
    const first = await startGateway({ data: before });
    // Whichever field comes first gets the plain name, and a new folder would see the other one first.
    await first.create('shop', [{ id: 'a', unit_price: 1 }], {
      schema: { fields: { unit_price: { type: 'number' } } },
    });
    await first.ask('{ shop { hits { doc { unitPrice } } } }');
    await first.write('shop', [{ id: 'b', unit_price: 2, 'Unit Price': 20 }]);
    await first.create('logs-1', [{ id: 'l', message: 'started' }], { shards: 2 });
    await first.alias('logs', ['logs-*'], 'logs-1');
    const ask = '{ shop { hits { doc { unitPrice } } } logs { hits { id } } }';
    const answer = await first.ask(ask);
    const said = await calla.ok('backup', '--all', 's3://backups/site', '--data', before);
    await first.close();
    expect(said).toContain('Backed up 2 indexes and 1 alias.');

    const report = await calla.json('restore', '--all', 's3://backups/site/', '--data', after);
    expect(report).toMatchObject({ indexes: [{ name: 'logs-1' }, { name: 'shop' }], aliases: ['logs'] });
    const files = (data) => calla.ok('schema', '--data', data);
    expect(await files(after)).toBe(await files(before));
    const second = await startGateway({ data: after });
    onTestFinished(() => second.close());
    expect(await second.ask(ask)).toEqual(answer);
    expect(await second.write('logs', [{ id: 'm' }])).toMatchObject({ put: 1 });

    const follower = testFolder();
    await calla.ok('follow', 'logs-*', 's3://backups/site/logs-*', '--once', '--data', follower);
    expect(await calla.json('list', '--data', follower)).toMatchObject([{ name: 'logs-1', documents: 1 }]);
  });

  test('the frozen backups of layout 1 are restored, and added to', async () => {
    const [frozen, data] = [join(import.meta.dirname, '../../fixtures/bucket-1'), testFolder()];
    for (const name of readdirSync(frozen, { recursive: true })) {
      const path = join(frozen, name);
      if (statSync(path).isFile()) await send(PutObjectCommand, { Key: `frozen/${name}`, Body: readFileSync(path) });
    }
    const report = await calla.json('restore', '--all', 's3://backups/frozen', '--data', data);
    expect(report).toMatchObject({ indexes: [{ name: 'shop' }], aliases: ['all'] });
    const index = await openIndex(join(data, 'shop'));
    await index.put({ id: 'd' }).finally(() => index.close());

    const at = 's3://backups/frozen/shop';
    await backupIndex(join(data, 'shop'), at);
    const kept = await Promise.all((await listSnapshots(at)).map(({ generation }) => restoredIds(at, { generation })));
    expect(kept.map((ids) => ids.join(''))).toEqual(['acd', 'ac', 'abc']);
  });

  test('several are kept, each file once, and what none needs is deleted', async () => {
    const index = await newIndex('a');
    const to = 's3://backups/kept';
    await index.backup(to, { keep: 2 });
    expect(await index.backup(to)).toMatchObject({ copiedBytes: 0 });
    await index.put({ id: 'b' });
    const second = await index.backup(to);
    expect(await segmentsAt('kept/')).toHaveLength(2);
    for (const id of ['c', 'd']) {
      await index.put({ id });
      await index.merge();
      await index.backup(to);
    }
    const kept = await listSnapshots(to);
    expect(kept.map(({ documents }) => documents)).toEqual([4, 3]);
    expect(await segmentsAt('kept/')).toHaveLength(2);
    expect(await restoredIds(to)).toEqual(['a', 'b', 'c', 'd']);
    expect(await restoredIds(to, { generation: kept[1].generation })).toEqual(['a', 'b', 'c']);
    await expect(restoredIds(to, { generation: second.generation })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('a file of several parts arrives whole', async () => {
    const index = await openIndex({ schema: { fields: { blob: { type: 'keyword', indexed: false, column: false } } } });
    onTestFinished(() => index.close());
    await index.put(Array.from({ length: 100 }, (_, id) => ({ id, blob: randomBytes(75_000).toString('base64') })));
    expect((await index.backup('s3://backups/large')).copiedBytes).toBeGreaterThan(9e6);
    const path = join(testFolder(), 'large');
    await restoreIndex('s3://backups/large', path);
    expect(await checkIndex(path)).toMatchObject({ ok: true, documents: 100 });
  });

  test('a commit that its writer takes back is not published', async () => {
    let syncing;
    class Failing extends FolderDirectory {
      create(name) {
        const file = super.create(name);
        return { ...file, sync: () => syncing?.() ?? file.sync() };
      }
    }
    const folder = join(testFolder(), 'shop');
    const index = await openIndex(new Failing(folder));
    onTestFinished(() => index.close());
    await index.put({ id: 'kept' });
    await backupIndex(folder, 's3://backups/unsynced');
    let backup;
    syncing = async () => {
      syncing = undefined;
      backup = backupIndex(folder, 's3://backups/unsynced');
      await sleep(500);
      throw new Error('the disk failed');
    };
    await expect(index.put({ id: 'lost' })).rejects.toThrow('the disk failed');
    await backup;
    expect(await restoredIds('s3://backups/unsynced')).toEqual(['kept']);
  });

  test('of two that run at once one is refused, and the other is whole', async () => {
    const indexes = await Promise.all([newIndex('a'), newIndex('b', 'c')]);
    for (const round of ['first', 'over an earlier one']) {
      const to = 's3://backups/race';
      const outcomes = await Promise.all(indexes.map((index) => outcomeOf(index.backup(to, { replace: true }))));
      expect(outcomes.toSorted(), round).toEqual(['LOCKED', 'ok']);
      expect(await restoredIds(to)).toEqual([['a'], ['b', 'c']][outcomes.indexOf('ok')]);
    }
  });

  test('damage is named, a lost file is sent again, and another index is not written over', async () => {
    const index = await newIndex('a');
    const to = 's3://backups/damaged';
    await index.backup(to);
    await expect((await newIndex('x')).backup(to)).rejects.toThrow('holds another index');
    const [Key] = await segmentsAt('damaged/');
    const bytes = await (await send(GetObjectCommand, { Key })).Body.transformToByteArray();
    await send(PutObjectCommand, { Key, Body: bytes.with(9, ~bytes[9]) });
    await expect(restoredIds(to)).rejects.toMatchObject({ code: 'CORRUPT', message: expect.stringContaining(to) });
    await send(DeleteObjectCommand, { Key });
    await expect(restoredIds(to)).rejects.toThrow('it is missing');
    await index.backup(to);
    expect(await restoredIds(to)).toEqual(['a']);
  });

  test('a wrong bucket, path or secret is named', async () => {
    const index = await newIndex('a');
    await expect(index.backup('s3://absent/shop')).rejects.toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining('Check the bucket'),
    });
    await expect(backupIndex('s3://backups/nothing', testFolder())).rejects.toThrow('There is no backup');
    const env = { AWS_SECRET_ACCESS_KEY: 'not-the-secret' };
    const { status, stderr } = await calla.run('restore', 'shop', 's3://backups/kept', { env });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^FORBIDDEN .*Check the credentials/)]);
  });
});
