import { expect, test } from 'vitest';
import { Mapping } from '../../engine/schema/Mapping.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import { parseLql } from '../../grammar/lql/parseLql.js';

test('a limit that is given as undefined keeps its default', () => {
  const deep = `${'('.repeat(100)}a${')'.repeat(100)}`;
  expect(() => parseLql(deep, {}, { nesting: undefined })).toThrow('over the limit of 64');
  expect(Mapping.of({}, { limits: { documentBytes: undefined } }).limits).toEqual(DEFAULT_LIMITS);
});
