// Misspelt options, and URLs where paths belong, in everything that takes either.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { localPath } from '../../engine/localPath.js';
import * as calla from '../../gateway/library.js';
import { books, failure, open, temporaryPath } from '../store/support.js';
import { workspace } from './cli/calla.js';

const KEY = { name: 'shop', key: '0123456789abcdef' };
const MEMBER = { name: 'far', urls: ['http://127.0.0.1:1'] };

async function stocked() {
  const index = await open(temporaryPath());
  await index.put(books(2));
  return index;
}

describe('an unknown option', () => {
  test.each([
    ['createToken', 'filter', () => calla.createToken(KEY, { expiresInSeconds: 60, filters: 'owner=ann' })],
    ["createToken's key", 'filter', () => calla.createToken({ ...KEY, filters: 'a=b' }, { expiresInSeconds: 60 })],
    ['createGateway', 'keys', () => calla.createGateway({ key: [] }).ready],
    [
      'a key',
      'filter',
      () => calla.createGateway({ keys: [{ ...KEY, role: 'search', indexes: [], filters: 'a=b' }] }).ready,
    ],
    ['restrict', 'searchMs', (index) => calla.restrict(index, { type: 'all' }, { serchMs: 1 })],
    ['remoteShard', 'key', () => calla.remoteShard({ ...MEMBER, keys: 'x' })],
    ['the limits of remoteShard', 'searchMs', () => calla.remoteShard({ ...MEMBER, limits: { serchMs: 1 } })],
    ['openSearchIndex', 'username', () => calla.openSearchIndex({ ...MEMBER, userName: 'x' })],
    ['a delete in OpenSearch', 'guard', () => calla.openSearchIndex(MEMBER).deleteByQuery('a', { gaurd: {} })],
    ['a write', 'strictGuard', (index) => index.put({}, { strictGaurd: true })],
  ])('of %s is refused', async (_, meant, call) => {
    await expect(stocked().then(call)).rejects.toMatchObject(failure('BAD_CONFIG', `Did you mean "${meant}"?`));
  });

  test.each([
    ['merge', 'maxSegments', (index) => index.merge({ maxSegment: 2 })],
    ['backup', 'replace', (index) => index.backup(temporaryPath(), { replaces: true })],
    ['restoreIndex', 'replace', (index) => calla.restoreIndex(index.directory, temporaryPath(), { replaces: true })],
    ['checkIndex', 'onProgress', (index) => calla.checkIndex(index.directory, { onprogress() {} })],
    ['inspectIndex', 'field', (index) => calla.inspectIndex(index.directory, { fields: 'title' })],
    ['terms', 'prefix', (index) => index.terms('title', { prefx: 'a' }).return()],
    ['createAlias', 'name', (index) => calla.createAlias([index], { names: 'a' })],
    ['createMatcher', 'timeZone', () => calla.createMatcher('a', { timezone: 'UTC' })],
    ['get', 'timeoutMs', (index) => index.get('b0', { timeout: 1 })],
    ['fields', 'timeoutMs', (index) => index.fields({ timeout: 1 })],
    ['suggest', 'limit', (index) => index.suggest('ta', { limt: 1 })],
    ['didYouMean', 'field', (index) => index.didYouMean('tails', { feild: 'title' })],
    ['reader', 'allowPartial', async (index) => (await index.reader({ allowpartial: true })).close()],
    ['the limits of openIndex', 'searchMs', () => open({ limits: { searchms: 1 } })],
    ['the limits of parseLql', 'clauses', () => calla.parseLql('a', {}, { clause: 1 })],
  ])('of %s is warned of once', async (_, meant, call) => {
    const index = await stocked();
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await call(index);
    await call(index);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`Did you mean "${meant}"?`), 'CallaWarning']]);
  });
});

describe('a URL is never a path', () => {
  const url = 'gs://user:secret@bucket/a';
  const refusal = failure('UNSUPPORTED', /^(?!.*secret).*gs:\/\//);

  test.each([
    ['openIndex', () => calla.openIndex(url)],
    ['openIndex, as an object', () => calla.openIndex(new URL(url))],
    ['a load', () => calla.OfflineWriter.open(url)],
    ['a backup', (index) => index.backup(url)],
    ['a restore', (index) => calla.restoreIndex(url, index.directory)],
    ['writeBundle', (index) => calla.writeBundle(index, url)],
    ['FolderDirectory', () => new calla.FolderDirectory(url)],
    ['SqliteDirectory', () => new calla.SqliteDirectory(url)],
    ['BundleDirectory', () => new calla.BundleDirectory(url)],
    ['a schema', () => calla.openIndex({ schema: { analyzers: { a: { filters: [{ type: 'stop', file: url }] } } } })],
    ['createGateway', () => calla.createGateway({ data: url }).ready],
  ])('in %s', async (_, call) => {
    await expect(stocked().then(call)).rejects.toMatchObject(refusal);
    expect(existsSync('gs:')).toBe(false);
  });

  test('but a drive, a name with a colon and a file: URL are', async () => {
    const paths = ['C:\\data', 'c:/data', 'C://data', 'backup:1', './gs://bucket'];
    expect(paths.map(localPath)).toEqual(paths);
    const path = temporaryPath('two words');
    await (await stocked()).backup(pathToFileURL(path).href);
    expect((await open(pathToFileURL(path))).documentCount).toBe(2);
  });

  describe('in the command line', () => {
    const { cwd, ok, run } = workspace();
    beforeAll(async () => {
      writeFileSync(join(cwd, 'a.jsonl'), '{"id":"a"}\n');
      writeFileSync(join(cwd, 'far.json'), JSON.stringify({ data: url }));
      await ok('index', 'a', pathToFileURL(join(cwd, 'a.jsonl')).href);
    });

    test.each([
      'backup a URL',
      'bundle a URL',
      'bundle a URL --site',
      'index a URL',
      'index a a.jsonl --schema URL',
      'index a a.jsonl --rejects URL',
      'index a a.jsonl --data URL',
      'list --config URL',
      'list --config far.json',
    ])('calla %s', async (line) => {
      const { status, stderr } = await run(...line.replace('URL', url).split(' '));
      expect([status, stderr]).toEqual([1, expect.stringContaining('UNSUPPORTED')]);
      expect(readdirSync(cwd)).not.toContain('gs:');
    });
  });
});
