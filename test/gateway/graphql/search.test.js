import { readFileSync } from 'node:fs';
import { buildSchema, isIntrospectionType, isSpecifiedScalarType } from 'graphql';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Index } from '../../../shards/local/Index.js';
import { LocalReader } from '../../../shards/local/LocalReader.js';
import { Searchable } from '../../../shards/Searchable.js';
import { startGateway } from '../../support/gateway.js';

const BOOKS = [
  {
    id: 'a',
    title: 'Dune',
    blurb: 'Sand & <spice> on a desert planet',
    genre: 'sf',
    price: 10,
    pages: 400,
    by: 'herbert',
  },
  {
    id: 'b',
    title: 'Dune Messiah',
    blurb: 'The desert again',
    genre: 'sf',
    price: 20,
    pages: 200,
    by: ['herbert', 'gone'],
  },
  { id: 'c', title: 'Emma', blurb: 'A match is made', genre: 'novel', price: 5, pages: 300, by: 'austen' },
  { id: 'd', title: 'Good Omens', price: 35, by: ['pratchett', 'gaiman'] },
];
const AUTHORS = ['herbert', 'austen', 'pratchett', 'gaiman'].map((id) => ({ id, name: id.toUpperCase() }));

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('books', BOOKS, { shards: 3 });
  await gateway.create('authors', AUTHORS, { shards: 2 });
  await gateway.alias('shelf', ['books']);
});
afterAll(() => gateway.close());
afterEach(() => vi.restoreAllMocks());

const search = async (args, selection, rest = '') =>
  (await gateway.ask(`{ search(index: "books" ${args}) { ${selection} } } ${rest}`)).search;

test('every type, field, argument and enum value is documented', () => {
  const schema = buildSchema(readFileSync('gateway/graphql/schema.graphql', 'utf8'));
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !isIntrospectionType(type) && !isSpecifiedScalarType(type),
  );
  const members = types.flatMap((type) => [...Object.values(type.getFields?.() ?? {}), ...(type.getValues?.() ?? [])]);
  const all = [...types, ...members, ...members.flatMap((member) => member.args ?? [])];
  expect(all.length).toBeGreaterThan(300);
  expect(all.filter(({ description }) => !description).map(({ name }) => name)).toEqual([]);
});

describe('the selection decides the work', () => {
  async function requestsFor(...args) {
    const spy = vi.spyOn(Searchable.prototype, 'serve');
    await search(...args);
    return spy.mock.calls.map(([request]) => request);
  }

  test.each([
    ['hits { id }', { count: false, fields: [], explain: false, highlight: undefined, aggregations: undefined }],
    ['total', { count: true, limit: 0 }],
    ['total @skip(if: true) hits { id fields @include(if: false) }', { count: false, fields: [] }],
    ['hits { a: fields(names: ["title"]) b: fields(names: ["price"]) }', { fields: ['title', 'price'] }],
    ['... on SearchResult { total hits { explanation } }', { count: true, explain: true }],
  ])('%s', async (selection, expected) => {
    expect(await requestsFor('', selection)).toMatchObject([expected]);
  });

  test('only the selected statistics are computed', async () => {
    const [{ aggregations }] = await requestsFor('', 'stats(field: "price") { max }');
    expect(Object.values(aggregations)).toEqual([{ type: 'max', field: 'price' }]);
  });

  test('aliased, nested and spread aggregations run in one pass', async () => {
    const passes = vi.spyOn(LocalReader.prototype, 'search');
    const result = await search(
      'lql: "facet by"',
      `top: facet(field: "genre", size: 1) { field other missing buckets { key count } }
       facet(field: "genre") {
         prices: buckets { key x: stats(field: "price") { sum } }
         pages: buckets { x: stats(field: "pages") { sum } ...Spread }
       }
       ranges(field: "price", ranges: [{ name: "cheap", to: 20 }, { name: "dear", from: 20, to: null }]) { key count ...Spread }
       histogram(field: "price", interval: "20") { key count }
       stats(field: "price", weight: "pages") { count min max sum avg weightedAvg }
       percentiles(field: "price", at: [0, 100])
       facets { field }`,
      'fragment Spread on Aggregable { cardinality(field: "by") }',
    );
    expect(passes).toHaveBeenCalledTimes(1);
    expect(result).toEqual({
      top: { field: 'genre', other: 1, missing: 1, buckets: [{ key: 'sf', count: 2 }] },
      facet: {
        prices: [
          { key: 'sf', x: { sum: 30 } },
          { key: 'novel', x: { sum: 5 } },
        ],
        pages: [
          { x: { sum: 600 }, cardinality: 2 },
          { x: { sum: 300 }, cardinality: 1 },
        ],
      },
      ranges: [
        { key: 'cheap', count: 2, cardinality: 2 },
        { key: 'dear', count: 2, cardinality: 4 },
      ],
      histogram: [
        { key: 0, count: 2 },
        { key: 20, count: 2 },
      ],
      stats: { count: 4, min: 5, max: 35, sum: 70, avg: 17.5, weightedAvg: 9500 / 900 },
      percentiles: [5, 35],
      facets: [{ field: 'by' }],
    });
  });
});

test('linked and document make one read of each index', async () => {
  const reads = vi.spyOn(LocalReader.prototype, 'documents');
  const { hits } = await search('sort: [{ field: "_id" }]', 'hits { linked(field: "by", index: "authors") { id } }');
  expect(hits.map(({ linked }) => linked.map(({ id }) => id))).toEqual([
    ['herbert'],
    ['herbert'],
    ['austen'],
    ['pratchett', 'gaiman'],
  ]);
  expect(reads.mock.calls.map(([ids]) => ids)).toEqual([['herbert', 'gone', 'austen', 'pratchett', 'gaiman']]);

  reads.mockClear();
  const found = await gateway.ask(`{
    a: document(index: "books", id: "a") { id index fields(names: ["price"]) }
    c: document(index: "books", id: "c") { id }
    z: document(index: "books", id: "z") { id }
  }`);
  expect(found).toEqual({ a: { id: 'a', index: 'books', fields: { price: 10 } }, c: { id: 'c' }, z: null });
  expect(reads.mock.calls.map(([ids]) => ids)).toEqual([['a', 'c', 'z']]);
});

test('one request pins each index once, by whatever name it is reached, and lets go', async () => {
  const pins = vi.spyOn(Index.prototype, 'pin');
  const releases = vi.spyOn(LocalReader.prototype, 'release');
  await gateway.ask(`{
    a: search(index: "books") { total hits { linked(field: "id", index: "b*") { id } } }
    b: search(index: "shelf") { total }
    document(index: "books,authors", id: "a") { id }
  }`);
  expect(pins.mock.contexts.map(({ name }) => name)).toEqual(['books', 'authors']);
  expect(releases).toHaveBeenCalledTimes(2);
});

test('fields gives what returns names, even when more is fetched', async () => {
  const { hits } = await search('lql: "emma returns title"', 'hits { fields more: fields(names: ["price"]) }');
  expect(hits).toEqual([{ fields: { title: 'Emma' }, more: { price: 5 } }]);
});

test('highlights each field in its own way', async () => {
  const { hits } = await search(
    'lql: "dune spice"',
    `hits { title: highlight(field: "title") blurb: highlight(field: "blurb", size: 200)
            none: highlight(field: "constructor") highlights locations { field start end } }`,
  );
  const [title, blurb] = [['<mark>Dune</mark>'], ['Sand &amp; &lt;<mark>spice</mark>&gt; on a desert planet']];
  expect(hits).toMatchObject([{ title, blurb, none: [], highlights: { title, blurb } }]);
  expect(hits[0].locations).toContainEqual({ field: 'blurb', start: 8, end: 13 });
});

test('select narrows the hits and the other facets', async () => {
  const result = await search(
    'select: [{ field: "genre", values: ["novel"] }]',
    'total facet(field: "genre") { buckets { count } }',
  );
  expect(result).toEqual({ total: 1, facet: { buckets: [{ count: 2 }, { count: 1 }] } });
});

test('keepAliveMs pins a snapshot across requests', async () => {
  await gateway.create('pages', [{ id: '1' }, { id: '2' }]);
  const page = async (after) => {
    const query = `query ($after: String) {
      search(index: "pages", limit: 1, keepAliveMs: 5000, after: $after) { hits { id } pageInfo { endCursor hasNextPage } }
    }`;
    return (await gateway.ask(query, { after })).search;
  };
  const first = await page(null);
  await gateway.write('pages', [], ['2']);
  expect(await page(first.pageInfo.endCursor)).toMatchObject({ hits: [{ id: '2' }], pageInfo: { hasNextPage: false } });
});

test('an integer past 2^53 keeps its digits, in and out', async () => {
  await gateway.create('big', [], { schema: { fields: { n: { type: 'integer' } } } });
  await gateway.ask('mutation { write(index: "big", put: [{ id: "x", n: 9007199254740993 }]) { put } }');
  for (const accept of ['application/json', 'application/*']) {
    const query =
      '{ search(index: "big", query: { equals: { field: "n", value: 9007199254740993 } }) { hits { fields } } }';
    const { data } = await (await gateway.post('/graphql', { query }, { headers: { accept } })).json();
    expect(data.search.hits).toEqual([{ fields: { id: 'x', n: '9007199254740993' } }]);
  }
});

test('describes indexes and aliases', async () => {
  const { index } = await gateway.ask(
    '{ index(name: "shelf") { name kind documents shards members write fields { name type column } } }',
  );
  expect(index).toMatchObject({
    name: 'shelf',
    kind: 'ALIAS',
    documents: 4,
    shards: 3,
    members: ['books'],
    write: null,
  });
  expect(index.fields).toContainEqual({ name: 'price', type: 'number', column: true });
});

describe('q', () => {
  const READING = 'total interpretation { corrected { from to } dropped }';
  const reading = (total, corrected = [], dropped = []) => ({ total, interpretation: { corrected, dropped } });

  test.each([
    [{ q: 'dune mess' }, reading(1)],
    [{ q: 'dune mess', typeahead: false, typos: false, words: 'all' }, reading(0)],
    [{ q: 'dnue messiah' }, reading(1, [{ from: 'dnue', to: 'dune' }])],
    [{ q: 'dnue messiah', typos: false }, reading(1, [], ['dnue'])],
    [{ q: 'dune xyzzy', words: 'all' }, reading(0)],
    [{ q: 'dune emma', words: 'any' }, reading(3)],
    [{ q: ' ' }, reading(4)],
    [{ text: 'dnue mess' }, { total: 0, interpretation: null }],
  ])('%j is read alike by search, a typed root and plain HTTP', async (request, expected) => {
    const args = Object.entries(request).map(
      ([name, value]) => `${name}: ${name === 'words' ? value.toUpperCase() : JSON.stringify(value)}`,
    );
    expect(
      await gateway.ask(`{ search(index: "books" ${args}) { ${READING} } shelf(${args}) { ${READING} } }`),
    ).toEqual({
      search: expected,
      shelf: expected,
    });
    const url = `${gateway.url}/indexes/books/search`;
    const body = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(request) };
    for (const response of [await fetch(`${url}?${new URLSearchParams(request)}`), await fetch(url, body)]) {
      const { total, interpretation = null } = await response.json();
      expect({ total, interpretation }).toEqual(expected);
    }
  });

  test('is read in the language that createIndex was given', async () => {
    await gateway.create('rooms', [{ name: 'Küche' }], { schema: { language: 'german' } });
    const answer = await gateway.ask('{ search(index: "rooms", q: "die kueche", words: ALL, typos: false) { total } }');
    expect(answer).toEqual({ search: { total: 1 } });
  });

  test('says how it was read where nothing else is selected, and null leaves a default alone', async () => {
    expect(
      await search('q: "dnue mess" typos: null typeahead: null words: null', 'interpretation { corrected { to } }'),
    ).toEqual({
      interpretation: { corrected: [{ to: 'dune' }] },
    });
    expect(await search('q: "dune"', 'interpretation { corrected { to } }')).toEqual({
      interpretation: { corrected: [] },
    });
  });
});

test('suggests, parses and completes', async () => {
  const data = await gateway.ask(`{
    suggest(index: "books", text: "du", field: "title") { text count }
    correct: suggest(index: "books", text: "desrt", kind: CORRECT) { text }
    good: parseLql(lql: "a = 1  limit 2") { printed request error { code } }
    bad: parseLql(lql: "a = (") { request error { code offset } }
    completeLql(index: "books", lql: "dune pr") { from to options { label kind } }
  }`);
  expect(data).toMatchObject({
    suggest: [{ text: 'dune', count: 2 }],
    correct: [{ text: 'desert' }],
    good: { printed: 'a=1 limit 2', request: { limit: 2 }, error: null },
    bad: { request: null, error: { code: 'LQL_SYNTAX', offset: 4 } },
    completeLql: { from: 5, to: 7, options: [{ label: 'price', kind: 'field' }] },
  });
});

test.each([
  ['index: "bokos"', { code: 'NOT_FOUND', message: expect.stringContaining('Did you mean "books"?') }],
  ['index: "../books"', { code: 'BAD_NAME' }],
  ['index: "books", lql: "a = ("', { code: 'LQL_SYNTAX', offset: 4, line: 1, column: 5 }],
  ['index: "books", query: { and: [] }', { code: 'BAD_QUERY' }],
  ['index: "books", query: { bool: {} }', { code: 'BAD_QUERY' }],
  ['index: "books", query: { none: false }', { code: 'BAD_QUERY' }],
  ['index: "books", query: { range: { field: "price", gt: null } }', { code: 'BAD_QUERY' }],
  ['index: "books", query: { lql: "dune limit 1" }', { code: 'BAD_QUERY' }],
  ['index: "books", query: { all: true, exists: "a" }', { code: 'BAD_QUERY' }],
  ['index: "books", limit: 10001', { code: 'LIMIT' }],
])('search(%s) is refused with a code', async (args, error) => {
  await expect(gateway.ask(`{ search(${args}) { hits { id } } }`)).rejects.toMatchObject(error);
});

test('a sort takes a locale', async () => {
  await gateway.create(
    'fruit',
    ['zebra', 'Äpfel', 'apple'].map((id) => ({ id })),
  );
  const { search } = await gateway.ask(
    '{ search(index: "fruit", sort: [{ field: "_id", locale: "de" }]) { hits { id } } }',
  );
  expect(search.hits.map(({ id }) => id)).toEqual(['Äpfel', 'apple', 'zebra']);
});
