import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { open, temporaryPath } from './support.js';

const DOCUMENTS = [
  { id: 'beijing', title: '他在北京。都市很大' },
  { id: 'kyoto', title: '京都的寺庙' },
];

/** What version 1 finds for the queries below, and what version 2 does. */
const ACROSS_PUNCTUATION = [
  ['beijing', 'kyoto'],
  ['beijing', 'kyoto'],
];
const UP_TO_PUNCTUATION = [['kyoto'], ['beijing']];

async function found(index) {
  const results = await Promise.all(['title="京都"', 'title="京。都"'].map((lql) => index.search(lql)));
  return results.map(({ hits }) => hits.map(({ id }) => id).sort());
}

function indexOfFormat1() {
  const path = temporaryPath();
  cpSync(new URL('../fixtures/commit-1-segment-1', import.meta.url), path, { recursive: true });
  return path;
}

/** Each document is a slice of its own, so that workers build them. */
async function load(index, options) {
  const writer = await OfflineWriter.open(index, { workers: 1, segmentSize: 1, ...options });
  for (const document of DOCUMENTS) await writer.add(document);
  await writer.commit();
}

test('a new index has the newest analysis, and its schema does not show it', async () => {
  const path = temporaryPath();
  await (await open(path)).put(DOCUMENTS);
  const reopened = await open(path, { readOnly: true });
  expect(await found(reopened)).toEqual(UP_TO_PUNCTUATION);
  expect(Object.keys(reopened.schema)).toEqual(['fields']);
});

test('an older index keeps its analysis through writes, changes of schema and bundling', async () => {
  const path = indexOfFormat1();
  const index = await open(path);
  await index.updateSchema({ language: 'french' });
  await index.put(DOCUMENTS);
  await writeBundle(index, `${path}.calla`);
  for (const each of [index, await open(path, { readOnly: true }), await open(`${path}.calla`)]) {
    expect(await found(each)).toEqual(ACROSS_PUNCTUATION);
  }
});

test('a load keeps the analysis, a replacement renews it, and a rollback brings it back', async () => {
  const index = await open(indexOfFormat1());
  await load(index);
  expect(await found(index)).toEqual(ACROSS_PUNCTUATION);
  const { generation } = index.snapshot;
  await load(index, { replace: true });
  expect(await found(index)).toEqual(UP_TO_PUNCTUATION);
  await index.rollback(generation);
  expect(await found(index)).toEqual(ACROSS_PUNCTUATION);
});
