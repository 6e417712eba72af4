import { deflateSync, gzipSync } from 'node:zlib';
import { Client } from '@opensearch-project/opensearch';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openIndex } from '../../../gateway/library.js';
import { startGateway } from '../../support/gateway.js';

const keyOf = (name) => `${name}:0123456789abcdef`;
const keys = [
  { name: 'root', role: 'admin', indexes: ['*'] },
  { name: 'ann', role: 'write', indexes: ['notes', 'days*', 'absent'], filter: 'owner=ann', strictFilter: true },
  { name: 'reader', role: 'search', indexes: ['*'] },
].map((key) => ({ ...key, key: keyOf(key.name) }));

let gateway;
let root;
const clients = [];
beforeAll(async () => {
  gateway = await startGateway({ keys, limits: { bodyBytes: 200_000, bodyValues: 10_000, bulkActions: 500 } });
  root = gateway.as(keyOf('root'));
});
afterAll(async () => {
  await Promise.all(clients.map((client) => client.close()));
  await gateway.close();
});

function clientOf(name, options) {
  clients.push(new Client({ node: gateway.url, auth: { username: 'any', password: keyOf(name) }, ...options }));
  return clients.at(-1);
}

/** Each item as "action status result", or with its type of error. */
async function bulk(name, index, ...body) {
  const { items, errors } = (await clientOf(name).bulk({ index, body: body.flat(), refresh: true })).body;
  const answers = items.map((item) => Object.entries(item)[0]);
  expect(errors).toBe(answers.some(([, { error }]) => error));
  return answers.map(([action, { status, result, error }]) => `${action} ${status} ${result ?? error.type}`);
}

const post = (body, headers, path = '/raw/_bulk') => root.send(path, { method: 'POST', body, headers });
const documentOf = async (index, id) => (await root.send(`/indexes/${index}/documents/${id}`)).json();
const at = '2024-03-01T10:00:00Z';

test.each(['books', 'dated'])('%s answers for each item, in order', async (name) => {
  if (name === 'books') await root.create(name, [], { shards: 2 });
  else await root.alias(name, ['dated-{at:yyyy-MM-dd}']);
  const steps = [
    [[{ index: { _id: 'a' } }, { at, n: 1 }], 'index 201 created'],
    [[{ index: {} }, { at, id: 'a', n: 2 }], 'index 200 updated'],
    [[{ create: { _id: 'a' } }, { at, n: 3 }], 'create 409 version_conflict_engine_exception'],
    [[{ create: { _id: 'b' } }, { at, n: 'many' }], 'create 400 mapper_parsing_exception'],
    [[{ index: { _id: 'b' } }, { at, id: 'other' }], 'index 400 mapper_parsing_exception'],
    [[{ update: { _id: 'a' } }, { doc: { sold: true } }], 'update 200 updated'],
    [[{ update: { _id: 'b' } }, { doc: { n: 1 } }], 'update 404 document_missing_exception'],
    [[{ update: { _id: 'c' } }, { doc: { at, n: 1 }, doc_as_upsert: true }], 'update 201 created'],
    [[{ update: { _id: 'd' } }, { doc: { n: 1 }, upsert: { at, n: 7 } }], 'update 201 created'],
    [[{ update: { _id: 'a' } }, { script: 'ctx._source.n++' }], 'update 400 illegal_argument_exception'],
    [[{ index: { _id: 'a', if_seq_no: 1 } }, { at }], 'index 400 illegal_argument_exception'],
    [[{ delete: { _id: 'c' } }], 'delete 200 deleted'],
    [[{ delete: { _id: 'c' } }], 'delete 404 not_found'],
    [[{ delete: { _index: 'nowhere', _id: 'c' } }], 'delete 404 index_not_found_exception'],
    [[{ index: { _index: '../out' } }, { at }], 'index 400 invalid_index_name_exception'],
  ];
  expect(await bulk('root', name, ...steps.map(([lines]) => lines))).toEqual(steps.map(([, answer]) => answer));
  expect(await root.ids(name)).toEqual(['a', 'd']);
  expect(await documentOf(name, 'a')).toMatchObject({ fields: { n: 2, sold: true } });
  expect(await bulk('root', name, { update: { _id: 'd' } }, { doc: { n: 8 } }, { delete: { _id: 'a' } })).toEqual([
    'update 200 updated',
    'delete 200 deleted',
  ]);
  expect(await root.ids(name, 'n>0')).toEqual(['d']);
});

test.each([
  ['front', 'back', 'back'],
  ['daily', 'daily-{at:yyyy}', 'daily-2024'],
])('actions on one id keep their order between the alias %s and its index', async (alias, write, index) => {
  await root.create(index);
  await root.ask(`mutation { setAlias(name: "${alias}", members: ["${write}"], write: "${write}") { name } }`);
  const put = (n) => [{ index: { _id: 'a' } }, { at, n }];
  expect(await bulk('root', alias, put(1), { delete: { _index: index, _id: 'a' } }, put(2))).toEqual([
    'index 201 created',
    'delete 200 deleted',
    'index 201 created',
  ]);
  expect(await documentOf(index, 'a')).toMatchObject({ fields: { n: 2 } });
});

test("the client's helper sends gzip to a new index, and what is acknowledged is on the disk", async () => {
  const dropped = [];
  const stats = await clientOf('root', { compression: 'gzip' }).helpers.bulk({
    datasource: Array.from({ length: 300 }, (_, n) =>
      n === 299 ? ['no object'] : { id: 'one request', n: n % 2 ? n : 'even' },
    ),
    onDocument: () => ({ create: { _index: 'events' } }),
    onDrop: ({ document }) => dropped.push(document),
    flushBytes: 4000,
    refreshOnCompletion: true,
  });
  expect([stats.successful, dropped]).toEqual([299, [['no object']]]);
  const index = await openIndex(`${gateway.folder}/events`, { readOnly: true });
  expect(index.documentCount).toBe(299);
  await index.close();
});

test.each(['notes', 'days'])('a filtered key writes only its own documents to %s', async (name) => {
  const schema = { fields: { owner: { type: 'keyword' } } };
  await root.create(name === 'days' ? 'days-2024' : name, [{ id: 'his', owner: 'bob', at }], { schema });
  if (name === 'days') await root.alias(name, ['days-{at:yyyy}']);
  const steps = [
    [[{ index: { _id: 'hers' } }, { at, owner: 'ann' }], 'index 201 created'],
    [[{ index: {} }, { at: '2023', owner: 'bob' }], 'index 403 security_exception'],
    [[{ index: {} }, { at, owner: ['ann', 'bob'] }], 'index 403 security_exception'],
    [[{ index: {} }, { at, id: 'his', owner: 'ann' }], 'index 403 security_exception'],
    [[{ update: { _id: 'hers' } }, { doc: { owner: 'bob' } }], 'update 403 security_exception'],
    [[{ update: { _id: 'his' } }, { doc: { owner: 'ann' } }], 'update 404 document_missing_exception'],
    [[{ update: { _id: 'his' } }, { doc: { at, owner: 'ann' }, doc_as_upsert: true }], 'update 403 security_exception'],
    [[{ delete: { _id: 'his' } }], 'delete 404 not_found'],
    [[{ index: { _index: 'books' } }, { owner: 'ann' }], 'index 403 security_exception'],
    [[{ index: { _index: 'absent' } }, { owner: 'ann' }], 'index 404 index_not_found_exception'],
  ];
  expect(await bulk('ann', name, ...steps.map(([lines]) => lines))).toEqual(steps.map(([, answer]) => answer));
  expect([await root.ids(name, 'owner=ann'), await root.ids(name, 'owner=bob')]).toEqual([['hers'], ['his']]);
  expect((await root.send('/indexes/days-2023/search')).status).toBe(404);
});

test('it needs a key that may write', async () => {
  const send = (name) => clientOf(name).bulk({ index: 'books', body: [{ index: {} }, {}] });
  await expect(send('nobody')).rejects.toMatchObject({ statusCode: 401 });
  await expect(send('reader')).rejects.toThrow(/security_exception.*role "write"/);
});

test('shippers find the version and the health that they ask for, and browsers the console', async () => {
  const client = clientOf('ann');
  expect((await client.ping()).body).toBe(true);
  expect((await client.info()).body.version.number).toMatch(/^2\./);
  expect((await client.cluster.health()).body.status).toBe('green');
  expect((await root.send('/')).headers.get('content-type')).toContain('text/html');
});

test('takes the lines of Fluent Bit and Vector, and keeps a broken document to itself', async () => {
  const body =
    '{"create":{"_index":"raw","_type":"_doc"}}\r\n{"n":9007199254740993}\r\n\n{"index":{"_index":"raw"}}\n{"n":';
  const text = await (await post(deflateSync(body), { 'content-encoding': 'deflate' }, '/_bulk?timeout=60s')).text();
  const [{ create }, { index }] = JSON.parse(text).items;
  expect(text).toMatch(/^{"took":\d+,"errors":true,"items":\[/);
  expect(await documentOf('raw', create._id)).toMatchObject({ fields: { n: '9007199254740993' } });
  expect(index.error.reason).toContain('Line 5 is not JSON');
});

test('an alias that takes no writes is not answered with 409, which shippers count as delivered', async () => {
  await root.alias('shelf', ['books']);
  expect(await bulk('root', 'shelf', { create: {} }, {})).toEqual(['create 400 illegal_argument_exception']);
});

test('a name that no index can have is refused for its item, and not repeated whole', async () => {
  const { items } = await (await post('{"delete":{"_id":"a"}}\n', {}, `/${'*'.repeat(5000)}/_bulk`)).json();
  expect(items[0].delete).toMatchObject({ _index: '*'.repeat(256), error: { code: 'BAD_NAME' } });
});

const GOOD = '{"index":{"_index":"untouched"}}\n{}\n';
const GZIP = { 'content-encoding': 'gzip' };

test.each([
  ['no action', 400, '\n'],
  ['an unknown action', 400, `${GOOD}{"upsert":{}}\n{}\n`],
  ['no document', 400, `${GOOD}{"index":{}}\n`],
  ['no index', 400, `${GOOD}{"index":{}}\n{}\n`, {}, '/_bulk'],
  ['a pipeline', 400, GOOD, {}, '/_bulk?pipeline=geoip'],
  ['cut gzip', 400, gzipSync(GOOD).subarray(0, 30), GZIP],
  ['another encoding', 415, GOOD, { 'content-encoding': 'zstd' }],
  ['too many actions', 413, GOOD.repeat(501)],
  [
    'too many indexes',
    413,
    GOOD + Array.from({ length: 256 }, (_, n) => `{"index":{"_index":"i${n}"}}\n{}\n`).join(''),
  ],
  ['too many values after an open string', 413, `${GOOD}{"index":{}}\n"\\\n{"index":{}}\n[${'0,'.repeat(10_000)}0]\n`],
  ['too much once inflated', 413, gzipSync(GOOD + ' '.repeat(200_000)), GZIP],
])('a request with %s is %i, and writes nothing', async (_, status, body, headers, path) => {
  expect((await post(body, headers, path)).status).toBe(status);
  expect((await root.send('/indexes/untouched/search')).status).toBe(404);
});
