import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../../../gateway/config/loadConfig.js';
import { GatewayCore } from '../../../../gateway/http/GatewayCore.js';
import { createGateway, createToken } from '../../../../gateway/library.js';
import { testFolder } from '../../../support/folders.js';
import { startGateway } from '../../../support/gateway.js';

const keyOf = (name, terms) => ({ name, key: `${name}-key-0123456789`, role: 'admin', indexes: ['*'], ...terms });
const [ONE, OTHER, HELD] = [keyOf('one'), keyOf('other'), keyOf('held', { trustedOnly: true })];
const FIND = 'query ($q: String) { shop(q: $q) { total } }';
const FREE = '{ shop { hits { id } } }';

let gateway;
beforeAll(async () => {
  gateway = await startGateway({ keys: [ONE, OTHER, HELD], trustedDocuments: { find: FIND } });
  await gateway.as(ONE.key).create('shop', [{ id: 'a', title: 'Red hat' }]);
});
afterAll(() => gateway.close());

const hashed = (text) => ({ extensions: { persistedQuery: { version: 1, sha256Hash: hash('sha256', text) } } });
const outcome = async (response) => {
  const { data, errors } = await response.json();
  return data ?? `${response.status} ${errors[0].extensions.code}`;
};
const post = (key, params, to = gateway) => to.as(key).post('/graphql', params).then(outcome);
const pathOf = (params) =>
  `/graphql?${new URLSearchParams(Object.entries(params).map(([name, value]) => [name, value.at ? value : JSON.stringify(value)]))}`;
const get = (key, params) => gateway.as(key).send(pathOf(params)).then(outcome);

const NOT_FOUND = '200 PERSISTED_QUERY_NOT_FOUND';
const HITS = { shop: { hits: [{ id: 'a' }] } };

test('a text that a key has sent with its hash is known to that key by the hash, by GET too', async () => {
  const unknown = await gateway.as(ONE.key).send(pathOf(hashed(FREE)));
  expect([unknown.headers.get('cache-control'), await outcome(unknown)]).toEqual(['no-store', NOT_FOUND]);
  expect(await post(ONE.key, { query: FREE, ...hashed(FREE) })).toEqual(HITS);
  expect([await get(ONE.key, hashed(FREE)), await post(ONE.key, hashed(FREE))]).toEqual([HITS, HITS]);
  expect(await get(OTHER.key, hashed(FREE))).toBe(NOT_FOUND);
});

test('a wrong hash keeps nothing, a huge text runs but is not kept, and a mutation still needs a POST', async () => {
  expect(await post(ONE.key, { query: FREE, ...hashed('another') })).toBe('400 BAD_QUERY');
  expect(await post(ONE.key, hashed('another'))).toBe(NOT_FOUND);
  const huge = FREE + ' '.repeat(1 << 17);
  expect(await post(ONE.key, { query: huge, ...hashed(huge) })).toEqual(HITS);
  expect(await post(ONE.key, hashed(huge))).toBe(NOT_FOUND);
  const mutation = 'mutation { write(index: "shop") { put } }';
  await post(ONE.key, { query: mutation, ...hashed(mutation) });
  expect(await get(ONE.key, hashed(mutation))).toBe('405 BAD_QUERY');
});

const heldOnes = [HELD.key, createToken(HELD, { expiresInSeconds: 600 })];

test.each([ONE.key, ...heldOnes])('a trusted document runs by its id, its hash or its text (%#)', async (key) => {
  for (const named of [{ documentId: 'find' }, hashed(FIND), { query: FIND }, { query: FIND, ...hashed(FIND) }]) {
    const params = { ...named, variables: { q: 'hat' } };
    expect([await get(key, params), await post(key, params)]).toEqual(Array(2).fill({ shop: { total: 1 } }));
  }
});

test.each(heldOnes)('a held key runs nothing else, and can add nothing (%#)', async (key) => {
  for (const params of [
    { query: FREE },
    { query: FREE, documentId: 'find' },
    { query: FREE, ...hashed(FIND) },
    { query: FREE, ...hashed(FREE) },
    { query: `${FIND} query Other { indexes { name } }`, operationName: 'Other' },
    { query: '{ __schema { description } }' },
  ]) {
    expect([await get(key, params), await post(key, params)]).toEqual(Array(2).fill('403 FORBIDDEN'));
  }
  expect(await post(key, hashed(FREE))).toBe(NOT_FOUND);
  expect(await post(key, { documentId: 'constructor' })).toBe(NOT_FOUND);
});

test.each([
  ['GET', '/indexes'],
  ['GET', '/indexes/shop/search'],
  ['POST', '/indexes/shop/search'],
  ['GET', '/indexes/shop/documents/a'],
  ['POST', '/indexes/shop/documents'],
  ['POST', '/shard'],
  ['POST', '/_bulk'],
  ['GET', '/metrics'],
])('a held key may not %s %s', async (method, path) => {
  for (const key of heldOnes) {
    const response = await gateway.as(key).send(path, { method });
    expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('trusted documents')]);
  }
});

test('with persistedQueries off, a client is told to stop, and trusted documents still run', async () => {
  const off = await startGateway({ persistedQueries: false, trustedDocuments: { name: '{ __typename }' } });
  onTestFinished(off.close);
  await post(undefined, { query: FREE, ...hashed(FREE) }, off);
  expect(await post(undefined, hashed(FREE), off)).toBe('200 PERSISTED_QUERY_NOT_SUPPORTED');
  expect(await post(undefined, { documentId: 'name' }, off)).toEqual({ __typename: 'Query' });
});

test('a plugin sees the text of a persisted query, and cannot supply another to a held key', async () => {
  const seen = [];
  const onParams = ({ params, setParams }) => {
    seen.push(params.query);
    if (params.id) setParams({ query: FREE });
  };
  const options = { keys: [HELD], trustedDocuments: { name: '{ __typename }' }, graphqlPlugins: [{ onParams }] };
  const own = createGateway({ data: testFolder(), ...options });
  onTestFinished(own.close);
  const headers = { authorization: `Bearer ${HELD.key}`, 'content-type': 'application/json' };
  const ask = (params) =>
    own.fetch(new Request('http://localhost/graphql', { method: 'POST', headers, body: JSON.stringify(params) }));
  expect(await ask({ documentId: 'name' }).then(outcome)).toEqual({ __typename: 'Query' });
  expect(seen).toEqual(['{ __typename }']);
  expect(await ask({ id: 1 }).then(outcome)).toBe('403 FORBIDDEN');
});

test("the list may be Apollo's manifest, beside the config file, and a bad one stops the start", async () => {
  const folder = testFolder();
  const configure = async (list, settings = { trustedDocuments: 'list.json' }) => {
    writeFileSync(join(folder, 'list.json'), list);
    writeFileSync(join(folder, 'calla.json'), JSON.stringify({ data: 'data', ...settings }));
    return loadConfig(join(folder, 'calla.json'));
  };
  const operations = [{ id: 'n', name: 'N', type: 'query', body: 'query N { __typename }' }];
  const manifest = JSON.stringify({ format: 'apollo-persisted-query-manifest', version: 1, operations });
  const listed = await startGateway({ trustedDocuments: (await configure(manifest)).trustedDocuments });
  onTestFinished(listed.close);
  expect(await post(undefined, { documentId: 'n' }, listed)).toEqual({ __typename: 'Query' });

  const start = async (...given) => new GatewayCore(await configure(...given));
  await expect(start('["{ a }"]')).rejects.toThrow('list.json, is no list of documents');
  await expect(start('{}', { trustedDocuments: 'lost.json' })).rejects.toThrow('lost.json, cannot be read (ENOENT)');
  await expect(start('{}', { keys: [HELD] })).rejects.toThrow('there are no "trustedDocuments"');
});
