import { afterEach, expect, test, vi } from 'vitest';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import { printLql } from '../../../grammar/lql/printLql.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { LEAVES, randomQuery } from '../../model/random/randomQuery.js';
import { SCHEMA } from '../../model/schema.js';
import { runs, SEED, seeded } from '../../support/seed.js';

afterEach(() => vi.useRealTimers());

function printed(query) {
  try {
    return printLql({ query });
  } catch (error) {
    if (error.code !== 'UNSUPPORTED') throw error;
  }
}

test('agrees with an index on every type of node, and a printed tree keeps its hits and scores', async () => {
  const random = seeded();
  const documents = randomDocuments(random, 60);
  const index = await openIndex(undefined, { schema: SCHEMA, shards: 2 });
  await index.put(documents);
  const scoresOf = async (request) => {
    const { hits } = await index.search({ ...request, limit: documents.length, fields: [] });
    return Object.fromEntries(hits.map(({ id, score }) => [id, score]));
  };
  const leaves = Object.values(LEAVES).flatMap((make) => random.list(runs(16), () => make(random)));
  const telling = new Set();
  for (const query of [...leaves, ...random.list(runs(150), () => randomQuery(random))]) {
    const replay = `CALLA_SEED=${SEED}: ${JSON.stringify(query)}`;
    const matcher = createMatcher(query, { schema: SCHEMA });
    const ids = documents.filter((document) => matcher.matches(document)).map(({ id }) => id);
    const scores = await scoresOf({ query });
    expect(ids.sort(), replay).toEqual(Object.keys(scores).sort());
    if (ids.length > 0 && ids.length < documents.length) telling.add(query.type);
    const lql = printed(query);
    if (lql !== undefined && !lql.includes('_id in')) expect(await scoresOf(parseLql(lql)), replay).toEqual(scores);
  }
  expect([...Object.keys(LEAVES), 'bool'].filter((type) => !telling.has(type))).toEqual(['all', 'none']);
  await index.close();
});

test('without a schema, reads each document by itself', () => {
  const matcher = createMatcher('level=error and took>500');
  const lines = [
    { level: 'ERROR', took: 1000 },
    { level: 'error', took: 60 },
    { level: 5, took: true },
    { level: 'error' },
    { level: 'error', took: [1, 900], id: {}, extra: [1, 'mixed'] },
  ];
  expect(lines.map((line) => matcher.matches(line))).toEqual([true, false, false, false, true]);
});

test('finds nested, dotted and odd field names, and words in any text', () => {
  const matcher = createMatcher('a.b=1 __proto__=x needle');
  expect(matcher.matches(JSON.parse('{"a": {"b": 1}, "__proto__": "x", "c": "a needle"}'))).toBe(true);
  expect(matcher.matches(JSON.parse('{"a.b": 1, "__proto__": "x needle"}'))).toBe(true);
  expect(matcher.matches({ 'a.b': 1, c: 'x needle' })).toBe(false);
});

test('"now" follows the clock unless it is fixed', () => {
  const start = Date.parse('2024-01-01T12:00Z');
  vi.setSystemTime(start);
  const matchers = [createMatcher('at>now-1h'), createMatcher('at>now-1h', { now: start })];
  const answers = () => matchers.map((matcher) => matcher.matches({ at: '2024-01-01T11:30:00Z' }));
  expect(answers()).toEqual([true, true]);
  vi.setSystemTime(start + 3_600_000);
  expect(answers()).toEqual([false, true]);
});

test('refuses a bad query when it is made, and a document that does not fit the schema', () => {
  const schema = { fields: { n: { type: 'number' } } };
  expect(() => createMatcher('n>abc', { schema })).toThrow(expect.objectContaining({ code: 'BAD_QUERY' }));
  for (const document of [{ n: 'abc' }, null, [1]]) {
    const matcher = createMatcher('n>$least', { schema, variables: { least: 1 } });
    expect(() => matcher.matches(document)).toThrow(expect.objectContaining({ code: 'BAD_DOCUMENT' }));
  }
});

test.each([
  ['level:number>5', true],
  ['not level:number>5', false],
  ['job.at:date<2025', true],
])('a twin in %s reads the values of its field', (lql, expected) => {
  const matcher = createMatcher(lql, { schema: { dynamic: 'any' } });
  expect(matcher.matches({ level: 9, job: { at: '2024-03-01' } })).toBe(expected);
});
