import { expect, test } from 'vitest';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { metaOf, schemaOf } from '../../../shards/opensearch/layout/homeMapping.js';

test('a schema that a cluster holds cannot name a file of this machine', () => {
  const schema = JSON.stringify({ analyzers: { mine: { filters: [{ type: 'stop', file: 'LICENSE' }] } } });
  expect(() => schemaOf({}, { ...metaOf(Mapping.of()).calla, schema }, 'books')).toThrow('cannot name the file');
});
