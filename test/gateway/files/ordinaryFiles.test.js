// Files as people have them. Each case gives what a clean file would, or a message that names the cause.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadFiles, openIndex } from '../../../gateway/library.js';
import { testFolder } from '../../support/folders.js';
import { startGateway } from '../../support/gateway.js';
import { streamOf } from './read.js';

const CASES = readFileSync(new URL('ordinaryFiles.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map(JSON.parse);

async function emptyIndex(options) {
  const index = await openIndex(options);
  onTestFinished(() => index.close());
  return index;
}

test.each(CASES)('$name', async ({ file, content, args = [], documents, lql, total, has, says, orSays }) => {
  const index = await emptyIndex();
  const messages = [];
  const { warnings } = await loadFiles(index, streamOf(file, content), {
    replace: true,
    workers: 0,
    id: args.includes('--no-id') ? false : undefined,
    onBadRow: args.includes('--skip-bad') ? ({ message }) => messages.push(message) : undefined,
  });
  const found = await index.search(lql ?? '*');
  expect({
    documents: index.documentCount,
    total: found.total,
    has: found.hits[0].fields,
    said: [...messages, ...warnings].join('\n'),
  }).toMatchObject({
    ...(documents && { documents }),
    ...(total && { total }),
    ...(has && { has }),
    said: expect.stringMatching(says ?? orSays ?? ''),
  });
});

test('a second file is read by what the first taught an index on disk, and the report counts what it replaced', async () => {
  const folder = join(testFolder(), 'towns');
  const load = (text) => loadFiles(folder, streamOf('a.csv', text), { workers: 0 });
  await load('id,zip,n\na,00501,1');
  expect(await load('id,zip,n\na,10001,007\nb,10002,2')).toMatchObject({
    replaced: 1,
    total: 2,
    warnings: [expect.stringContaining('"007" (a.csv line 2) was read as a number')],
  });
  const index = await openIndex(folder, { readOnly: true });
  onTestFinished(() => index.close());
  expect(await index.get('a')).toEqual({ id: 'a', zip: '10001', n: 7 });
});

test('an index that takes any type reads the cells of a later table as it did those of the first', async () => {
  const index = await emptyIndex({ schema: { dynamic: 'any' } });
  for (const row of ['a,200,25/03/2024', 'b,timeout,never', 'c,500,26/03/2024']) {
    await loadFiles(index, streamOf('a.csv', `id,status,sold\n${row}`), { workers: 0 });
  }
  expect(await index.get('c')).toEqual({ id: 'c', status: 500, sold: '2024-03-26' });
});

test('an export whose documents have ids of their own keeps both', async () => {
  const index = await emptyIndex();
  const hits = '{"_id":"a","_source":{"id":7}}\n{"_id":"b","_source":{"id":7}}';
  await loadFiles(index, streamOf('a.jsonl', hits), { replace: true, workers: 0 });
  expect((await index.search('_id=b and id=7')).hits).toMatchObject([{ id: 'b', fields: { id: 7 } }]);
});

test.each([
  [{ keyyed: true }, /Did you mean "keyed"/],
  [{ dateOrder: 'ymd' }, /options.dateOrder/],
  [{ id: true }, /options.id/],
])('the options %j are refused', async (options, message) => {
  await expect(loadFiles(await emptyIndex(), streamOf('a.csv', 'a\n1'), options)).rejects.toThrow(message);
});

test('uploads take keyed, noId and columns, and count what they replaced', async () => {
  const gateway = await startGateway();
  onTestFinished(() => gateway.close());
  const upload = async (index, query, body) =>
    (await gateway.send(`/indexes/${index}/documents?${query}`, { method: 'POST', body })).json();
  const keyed = '{"k1":{"n":1},"k2":{"n":2}}';
  expect(await upload('a', 'keyed', keyed)).toMatchObject({ documents: 2, replaced: 0 });
  expect(await upload('a', 'keyed', keyed)).toMatchObject({ documents: 2, replaced: 2 });
  expect((await upload('b', '', 'id,n\nx,1\nx,2')).warnings).toEqual([expect.stringContaining('--no-id')]);
  expect(await upload('c', 'noId&columns=id,n', 'x,1\nx,2')).toMatchObject({ documents: 2, warnings: [] });
  expect(await upload('c', '', 'id,n\nx,3')).toMatchObject({ replaced: 0, warnings: [] });
  expect(await (await gateway.send('/indexes/c/search?lql=id=x')).json()).toMatchObject({ total: 3 });
  expect((await gateway.send('/indexes/d/documents?noId&id=n', { method: 'POST', body: 'n,m\n1,2' })).status).toBe(400);
});
