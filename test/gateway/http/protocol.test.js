import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { serverAudits } from 'graphql-http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../../gateway/library.js';
import { clientOf, startGateway } from '../../support/gateway.js';

const SHOP = 'https://shop.example';
const JSON_POST = { method: 'POST', body: '{"query":"{__typename}"}' };

let gateway;
beforeAll(async () => {
  gateway = await startGateway({
    corsOrigins: [SHOP],
    allowedHosts: ['search.example'],
    limits: { bodyBytes: 10_000, uploadBytes: 10_000 },
  });
  await gateway.create('books', [
    { id: 'a/1', title: 'Dune', price: 2 },
    { id: 'b', title: 'Emma', price: 1 },
  ]);
});
afterAll(() => gateway.close());

test('passes the graphql-http audit, with its optional parts', async () => {
  const results = await Promise.all(serverAudits({ url: `${gateway.url}/graphql` }).map(({ fn }) => fn()));
  expect(results.length).toBeGreaterThan(50);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test('answers the same by POST and by GET', async () => {
  const accepts = [
    '*/*',
    'application/json, text/plain, */*',
    'application/graphql-response+json',
    'application/graphql-response+json,application/json;q=0.9',
  ];
  for (const query of [
    '{ search(index: "books") { hits { fields } } }',
    '{ search(index: "x") { total } }',
    '{ nope }',
    '{',
  ]) {
    for (const accept of accepts) {
      const posted = await gateway.post('/graphql', { query }, { headers: { accept } });
      const got = await gateway.send(`/graphql?query=${encodeURIComponent(query)}`, { headers: { accept } });
      const [a, b] = await Promise.all(
        [posted, got].map(async (one) => [one.status, one.headers.get('content-type'), await one.json()]),
      );
      expect(a, `${query} as ${accept}`).toEqual(b);
    }
  }
});

test.each([
  ['{"query": "{ __typename }", "id": 7}', 'application/json', 200, '"Query"'],
  ['{"query": "{ __typename }"}', 'multipart/mixed', 200, '"Query"'],
  ['{"query": "{ __typename }"}', 'text/event-stream', 200, 'event: complete'],
  ['{"query": "{ __typename }", "operationName": 1}', 'application/json', 400, 'BAD_QUERY'],
  ['{"query": "query A { a } query B { b }"}', 'application/json', 200, 'BAD_QUERY'],
  ['{"query": "query A { a } query B { b }"}', 'application/graphql-response+json', 400, 'BAD_QUERY'],
  ['{"query": ', 'text/event-stream', 400, 'BAD_QUERY'],
])('answers %s, asked for as %s, with %i', async (body, accept, status, text) => {
  const response = await gateway.send('/graphql', {
    method: 'POST',
    body,
    headers: { accept, 'content-type': 'application/json' },
  });
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
});

test('a query string that ends in /health is a query like any other', async () => {
  const response = await gateway.send('/graphql?query={__typename}%23/health');
  expect(await response.json()).toEqual({ data: { __typename: 'Query' } });
});

test('a search that nests too deep for the log is refused like any other', async () => {
  const logging = await startGateway({ data: gateway.folder, log: { level: 'debug' } });
  onTestFinished(() => logging.close());
  const body = `{"query": ${'['.repeat(50_000)}${']'.repeat(50_000)}}`;
  expect((await logging.send('/indexes/books/search', { method: 'POST', body })).status).toBe(400);
  expect(logging.logs.at(-1)).toMatchObject({ route: 'search', status: 400 });
});

describe('plain HTTP', () => {
  const upload = (path, body) => gateway.send(`/indexes/${path}`, { method: 'POST', body });

  test('takes the keys of a sort as JSON', async () => {
    const ask = async (key) => (await gateway.send(`/indexes/books/search?sort=${JSON.stringify([key])}`)).json();
    const { hits } = await ask({ field: 'title', locale: 'de', desc: true });
    expect(hits.map(({ fields }) => fields.title).slice(-2)).toEqual(['Emma', 'Dune']);
    expect(JSON.stringify(await ask({ field: 'title', locale: 'german' }))).toContain('known language');
  });

  test('searches by GET and by POST, and gets a document', async () => {
    const got = await (await gateway.send('/indexes/books/search?lql=price>0&sort=price&limit=1&fields=title')).json();
    const posted = await (
      await gateway.post('/indexes/b*/search', { lql: 'price>0', sort: ['price'], limit: 1, fields: ['title'] })
    ).json();
    for (const result of [got, posted])
      expect(result).toMatchObject({ total: 2, hits: [{ id: 'b', fields: { title: 'Emma' } }] });
    expect(await (await gateway.send('/indexes/books/documents/a%2F1')).json()).toMatchObject({
      id: 'a/1',
      fields: { price: 2 },
    });
  });

  test.each([
    ['/indexes/books/search?lql=a%3D(', 400, 'LQL_SYNTAX'],
    ['/indexes/books/search?limt=1', 400, 'BAD_QUERY'],
    ['/indexes/books/search?limit=x', 400, 'BAD_QUERY'],
    ['/indexes/books/search?limit=10001', 400, 'LIMIT'],
    ['/indexes/none/search', 404, 'NOT_FOUND'],
    ['/indexes/../search', 400, 'BAD_NAME'],
    ['/indexes/..%2Fbooks/search', 400, 'BAD_NAME'],
    ['/indexes/%/search', 400, 'BAD_NAME'],
    ['/indexes/books/documents', 405, 'UNSUPPORTED'],
    ['/elsewhere', 404, 'NOT_FOUND'],
  ])('GET %s is %i %s', async (path, status, code) => {
    const response = await gateway.raw(path);
    expect([response.status, JSON.parse(response.text).error.code]).toEqual([status, code]);
  });

  test('loads a streamed file into a new index, then more, and nothing of a bad one', async () => {
    const csv = await upload('towns/documents?name=towns.csv.gz&shards=2', gzipSync('id;zip;size\r\na;00501;1,5\r\n'));
    expect(await csv.json()).toMatchObject({ index: 'towns', documents: 1 });
    await upload('towns/documents', '{"id": "b", "size": 2}\n');
    const bad = await upload('towns/documents', '{"id": "c"}\n{"id": "d", "size": "big"}\n');
    expect([bad.status, (await bad.json()).error.message]).toEqual([400, expect.stringContaining('line 2')]);
    const { hits } = await (await gateway.send('/indexes/towns/search')).json();
    expect(hits.map(({ fields }) => fields)).toEqual([
      { id: 'a', zip: '00501', size: 1.5 },
      { id: 'b', size: 2 },
    ]);
  });

  test('spreads a file over the indexes of a dated alias', async () => {
    await gateway.alias('logs', ['logs-{at:yyyy-MM}']);
    expect(
      await (await upload('logs/documents?format=csv', 'id,at\na,2024-01-31\nb,2024-02-01\n')).json(),
    ).toMatchObject({ documents: 2 });
    expect(await gateway.ids('logs-2024-02')).toEqual(['b']);
  });

  test.each(['/graphql', '/indexes/books/search', '/indexes/books/documents'])(
    '%s refuses a body past its limit',
    async (path) => {
      for (const framing of [{}, { 'transfer-encoding': 'chunked' }]) {
        const headers = { 'content-type': 'application/json', ...framing };
        const response = await gateway.raw(path, { method: 'POST', headers, body: ' '.repeat(10_001) });
        expect([response.status, response.text]).toEqual([413, expect.stringMatching(/limits\.(body|upload)Bytes/)]);
      }
    },
  );

  test('refuses a body that is not UTF-8', async () => {
    const response = await gateway.raw('/indexes/books/search', {
      method: 'POST',
      body: Buffer.from('{"lql": "café"}', 'latin1'),
    });
    expect([response.status, response.text]).toEqual([400, expect.stringContaining('UTF-8')]);
  });
});

describe('browsers', () => {
  const statusWith = async (headers, path = '/graphql') =>
    (await gateway.raw(path, { ...JSON_POST, headers: { 'content-type': 'application/json', ...headers } })).status;

  test.each([
    [{ host: 'localhost:4000' }, 200],
    [{ host: '[::1]:4000' }, 200],
    [{ host: 'Search.Example' }, 200],
    [{ host: 'other.example' }, 403],
    [{ host: 'localhost.other.example' }, 403],
    [{ host: 'localhost:4000', origin: 'http://localhost:4000' }, 200],
    [{ host: 'localhost:4000', origin: 'http://localhost:3000' }, 403],
    [{ origin: SHOP, 'sec-fetch-site': 'cross-site' }, 200],
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'content-type': 'application/x-www-form-urlencoded' }, 415],
    [{ 'content-type': 'text/plain' }, 415],
  ])('%j gets %i', async (headers, status) => {
    expect(await statusWith(headers)).toBe(status);
  });

  test("another site's form cannot upload", async () => {
    expect(
      await statusWith({ origin: 'https://other.example', 'content-type': 'text/plain' }, '/indexes/books/documents'),
    ).toBe(403);
    expect(await gateway.ids('books')).toEqual(['a/1', 'b']);
  });

  test('CORS answers only the listed origins, and never allows credentials', async () => {
    const corsOf = async (client, origin, method) => {
      const { headers } = await client.raw('/indexes', { method, headers: { origin } });
      return [headers['access-control-allow-origin'], headers['access-control-allow-credentials']];
    };
    const closed = await startGateway();
    for (const method of ['OPTIONS', 'GET']) {
      expect(await corsOf(gateway, SHOP, method)).toEqual([SHOP, undefined]);
      expect(await corsOf(gateway, 'https://other.example', method)).toEqual([undefined, undefined]);
      expect(await corsOf(closed, SHOP, method)).toEqual([undefined, undefined]);
    }
    await closed.close();
  });
});

describe('createGateway', () => {
  test("mounts in someone's own server, and leaves it the other paths", async () => {
    const mounted = createGateway({ data: gateway.folder });
    const server = createServer((request, response) => mounted(request, response, () => response.end('their own')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = clientOf(`http://127.0.0.1:${server.address().port}`);
    expect(await client.ids('books')).toEqual(['a/1', 'b']);
    expect(await (await client.send('/about')).text()).toBe('their own');

    const response = await mounted.fetch(
      new Request('http://localhost/indexes/books/search', { method: 'POST', body: '{"lql": "dune"}' }),
    );
    expect((await response.json()).total).toBe(1);
    await mounted.close();
    expect((await client.send('/health')).status).toBe(503);
    server.close();
  });

  test('checks its options', async () => {
    await expect(createGateway({ corsOrigin: [] }).ready).rejects.toMatchObject({ code: 'BAD_CONFIG' });
  });
});
