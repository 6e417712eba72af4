import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ANALYSIS_VERSION } from '../../engine/analysis/Analyzer.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { mapDocument } from '../../engine/schema/mapDocument.js';
import { SEGMENT_FORMAT } from '../../engine/segment/format.js';
import { HomeBodies } from '../../shards/opensearch/layout/HomeBodies.js';
import { indexBody, metaOf } from '../../shards/opensearch/layout/homeMapping.js';
import { COMMIT_VERSION } from '../../store/commit/frames.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { fed, placed } from '../engine/analysis/support.js';
import { summaryOf } from '../model/expectAgreement.js';
import { ANALYSED, FROZEN_WRITES, homeContentOf, PRIMED, schemaOf, writesOf } from './frozenContent.js';
import { documentsOf, open, temporaryPath } from './support.js';

const FIXTURES = fileURLToPath(new URL('../fixtures/', import.meta.url));
const names = readdirSync(FIXTURES).filter((name) => /^commit-\d+-segment-\d+$/.test(name));
const upTo = (last) => Array.from({ length: last }, (_, i) => i + 1);
const frozenJson = (name) => JSON.parse(readFileSync(`${FIXTURES}${name}.json`));

const REQUESTS = [
  'common',
  'run or cafe',
  'body="red river"',
  'title=="red river"',
  'tag=b and code=c4',
  { q: 'redriver runs caf' },
  { q: 'lovely nroth wind 2014' },
  { q: 'which stones are in the rivr' },
  { lql: 'price>=0 and sold=true', sort: ['-price'] },
  { lql: 'serial>4611686018427388000', sort: ['serial'] },
  { lql: 'at>2020', sort: ['at'], aggregations: { tags: { type: 'terms', field: 'tag' } } },
  { query: { type: 'geoDistance', field: 'place', center: { lat: 0, lon: -105 }, distance: '900km' } },
  { query: { type: 'ids', values: ['d0', 'd1', 'd2', 'd639'] } },
];

const SINCE_FORMAT_2 = [
  'variants[size=1 and stores[stock=2]]',
  'client=10.0.0.0/28',
  { nearest: { field: 'meaning', vector: [1, 2, 3, 4, 5], k: 5 } },
  { lql: 'day=2024-03-01', timeZone: 'America/Los_Angeles' },
];

async function expectFrozenContent(name, index) {
  const format = Number(name.split('-')[3]);
  const fresh = await open({ schema: schemaOf(format) });
  await fresh.batch(writesOf(format).flat());
  expect(documentsOf(index)).toEqual(documentsOf(fresh));
  for (const request of format === 1 ? REQUESTS : [...REQUESTS, ...SINCE_FORMAT_2]) {
    const expected = summaryOf(await fresh.search(request));
    expect(expected.total, JSON.stringify(request)).toBeGreaterThan(0);
    expect(summaryOf(await index.search(request))).toEqual(expected);
  }
  expect(index.containers.open('places').get('line')).toBe(7);
  expect(await checkIndex(index.directory)).toMatchObject({ ok: true });
}

test('every version of each format has a frozen index', () => {
  const versionsOf = (part) => [...new Set(names.map((name) => Number(name.split('-')[part])))].sort((a, b) => a - b);
  expect([versionsOf(1), versionsOf(3)], 'Run test/fixtures/freeze.mjs').toEqual([
    upTo(COMMIT_VERSION),
    upTo(SEGMENT_FORMAT),
  ]);
});

describe.each(names)('the frozen index %s', (name) => {
  test('answers as a new index of the same writes does', async () => {
    await expectFrozenContent(name, await open(FIXTURES + name, { readOnly: true }));
  });

  test('answers so from its bundle', async () => {
    await expectFrozenContent(name, await open(`${FIXTURES}${name}.calla`));
  });

  test('can be rolled back, written to and merged', async () => {
    const path = temporaryPath();
    cpSync(FIXTURES + name, path, { recursive: true });
    const index = await open(path);
    await index.rollback((await index.snapshots())[1].generation);
    await index.batch(FROZEN_WRITES.at(-1));
    await index.merge();
    await expectFrozenContent(name, index);
  });
});

test('the frozen index with primers is read, checked and merged', async () => {
  const path = temporaryPath();
  cpSync(`${FIXTURES}segment-2-primers`, path, { recursive: true });
  const [index, fresh] = [await open(path), await open({ schema: PRIMED.schema })];
  await fresh.put(PRIMED.documents);
  expect(documentsOf(index)).toEqual(documentsOf(fresh));
  expect(await checkIndex(index.directory)).toMatchObject({ ok: true });
  for (const each of [index, fresh]) await each.put([{ id: 'p3', title: 'new' }]);
  await index.merge();
  expect(documentsOf(index)).toEqual(documentsOf(fresh));
  expect(await checkIndex(index.directory)).toMatchObject({ ok: true });
});

test.each(upTo(ANALYSIS_VERSION))('analysis %i gives its frozen terms', (analysisVersion) => {
  const mapping = Mapping.of({}, { analysisVersion });
  for (const [name, expected] of Object.entries(frozenJson(`analysis-${analysisVersion}`))) {
    const analyzer = mapping.analyzer(name);
    expect([placed(analyzer.tokens(ANALYSED)), fed(analyzer, ANALYSED)], name).toEqual([expected, expected]);
  }
});

test.each(upTo(metaOf(Mapping.of()).calla.version))('layout %i on OpenSearch is written as it was frozen', (layout) => {
  const { index, bodies } = frozenJson(`opensearch-layout-${layout}`);
  const { schema, documents } = homeContentOf(layout);
  const declared = Mapping.of(schema, { analysisVersion: index.mappings._meta.calla.analysis ?? 1 });
  const mapping = documents.reduce((last, document) => mapDocument(last, document).mapping, declared);
  const { mappings, settings } = indexBody(mapping, {});
  expect([mappings, settings.analysis]).toEqual([index.mappings, index.settings.analysis]);
  const written = documents.map((each, i) => new HomeBodies(mapping).of(mapDocument(mapping, each).document, i));
  expect(written).toEqual(bodies);
});
