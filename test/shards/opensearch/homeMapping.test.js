import { expect, test } from 'vitest';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { HomeLayout } from '../../../shards/opensearch/layout/HomeLayout.js';
import { metaOf, schemaOf } from '../../../shards/opensearch/layout/homeMapping.js';

test('a schema that a cluster holds cannot name a file of this machine', () => {
  const schema = JSON.stringify({ analyzers: { mine: { filters: [{ type: 'stop', file: 'LICENSE' }] } } });
  expect(() => schemaOf({}, { ...metaOf(Mapping.of()).calla, schema }, 'books')).toThrow('cannot name the file');
});

test('an index keeps the analysis that it was made with, and one of layout 1 keeps that layout', () => {
  const mappingOf = (meta) => new HomeLayout({}, meta, 'books', {}).mapping;
  const older = mappingOf({ version: 1, schema: '{}' }).update({ synonyms: ['tv, telly'] });
  expect(older.analysisVersion).toBe(1);
  expect(metaOf(older).calla).toEqual({ version: 1, schema: JSON.stringify(older.schema) });
  const { calla } = metaOf(Mapping.of());
  expect([calla.version, mappingOf(calla).analysisVersion]).toEqual([2, 2]);
});
