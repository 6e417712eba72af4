import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createAlias, openIndex } from '../../gateway/library.js';

const read = (name) =>
  readFileSync(new URL(name, import.meta.url), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

const parts = read('parts.jsonl');
const cases = [
  ...read('lql.jsonl').map((one) => ({ name: JSON.stringify(one.lql), docs: parts, ...one })),
  ...read('reports.jsonl'),
  ...read('documents.jsonl'),
  ...read('search-box.jsonl'),
  ...read('shop.jsonl'),
  ...read('stats.jsonl'),
];

async function open({ docs, members, schema }, shards) {
  const indexOf = async (documents) => {
    const index = await openIndex(undefined, { schema, shards });
    onTestFinished(() => index.close());
    await index.put(documents);
    return index;
  };
  return members ? createAlias(await Promise.all(members.map(indexOf))) : indexOf(docs);
}

async function laterHits(searchable, request, { pageInfo }) {
  if (!pageInfo.hasNextPage) return [];
  const page = await searchable.search({ ...request, after: pageInfo.endCursor });
  return [...page.hits, ...(await laterHits(searchable, request, page))];
}

const pairsOf = ({ buckets }) => buckets.map(({ key, count }) => [key, count]);

/** For each key of a case that states an answer, how it is checked. */
const CHECKS = {
  table: (expected, { table }) => expect(table).toEqual(expected),
  ids(ids, { hits, total, table }) {
    expect(hits.map(({ id }) => id).sort()).toEqual(ids);
    if (table === undefined) expect(total).toBe(ids.length);
  },
  order: (order, { hits }) => expect(hits.map(({ id }) => id)).toEqual(order),
  first: (id, { hits }) => expect(hits[0]?.id).toBe(id),
  interpretation: (expected, { interpretation }) => expect(interpretation).toEqual(expected),
  fields: (fields, { hits }) => expect(Object.keys(hits[0].fields).sort()).toEqual(fields.toSorted()),
  highlights: (highlights, { hits }) => expect(hits[0].highlights).toEqual(highlights),
  buckets(buckets, { aggregations }) {
    for (const [name, pairs] of Object.entries(buckets)) expect(pairsOf(aggregations[name])).toEqual(pairs);
  },
  warns: (word, { warnings }) => expect(warnings).toContainEqual(expect.stringContaining(word)),
};

describe.each([1, 3])('on %i shards', (shards) => {
  test.each(cases.map((one) => [one.name, one]))('%s', async (_, one) => {
    expect.hasAssertions();
    const { q, lql, variables, error, offset } = one;
    const request = { q, lql, variables, ...one.request };
    const searchable = await open(one, shards);
    if (error) {
      await expect(searchable.search(request)).rejects.toMatchObject({
        code: error,
        ...(offset !== undefined && { offset }),
      });
      return;
    }
    const result = await searchable.search(request);
    const hits = one.pages ? [...result.hits, ...(await laterHits(searchable, request, result))] : result.hits;
    for (const [key, check] of Object.entries(CHECKS)) {
      if (key in one) check(one[key], { ...result, hits });
    }
  });
});
