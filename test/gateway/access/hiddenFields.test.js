// Two gateways whose indexes differ only in hidden fields must give a key the same answers, by every way in.

import { getIntrospectionQuery } from 'graphql';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { createToken } from '../../../gateway/access/createToken.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

const keyOf = (name, rest) => ({ name, key: `${name}-0123456789abcdef`, role: 'write', indexes: ['*'], ...rest });
const root = keyOf('root', { role: 'admin' });
const shop = keyOf('shop', { hiddenFields: ['cost', 'unit_price', 'supplier', 'variants.margin'] });
const signer = keyOf('signer', { hiddenFields: shop.hiddenFields.slice(0, 2) });
const strict = keyOf('strict', { hiddenFields: ['supplier'], strictFilter: true });
const tenant = keyOf('tenant', { hiddenFields: ['supplier'], filter: 'supplier.name=acme' });

const OPEN = [
  {
    id: 'a',
    name: 'oak lamp',
    look: [1, 0],
    unitPrice: 30,
    related: ['b'],
    variants: [{ colour: 'red' }, { colour: 'blue' }],
  },
  { id: 'b', name: 'oak table', look: [1, 1], unitPrice: 90, related: ['a', 'c'], variants: [{ colour: 'red' }] },
  { id: 'c', name: 'glass', unitPrice: 5 },
];
const withSecrets = (document, n) => ({
  unit_price: 7 - n,
  cost: 20 - n,
  supplier: { name: n === 0 ? 'acme' : 'zenith oak', taste: [1, n] },
  ...document,
  variants: document.variants?.map((variant) => ({ ...variant, margin: n + 1 })),
});

const gateways = {};
beforeAll(async () => {
  for (const [name, enrich] of Object.entries({ secret: withSecrets, plain: (document) => document })) {
    const gateway = await startGateway({ keys: [root, shop, signer, strict, tenant] });
    const vector = { type: 'vector', dimensions: 2 };
    const secrets = { all: { type: 'text', from: ['name', 'supplier.name'] }, 'supplier.taste': vector };
    const fields = { look: vector, ...(name === 'secret' && secrets) };
    await gateway.as(root.key).create('goods', OPEN.map(enrich), { schema: { fields } });
    // This fixes the spellings, with those of the hidden fields first.
    await gateway.as(root.key).ask('{ goods { total } }');
    gateways[name] = Object.assign(gateway, { enrich });
  }
});
afterAll(() => Promise.all(Object.values(gateways).map((gateway) => gateway.close())));

/** What both gateways answer, which must be the same. */
async function sameFromBoth(key, ask) {
  const answerOf = async (gateway) => {
    const answer = await ask(gateway.as(key), gateway);
    const text = answer instanceof Response ? await answer.text() : JSON.stringify(answer);
    return text.replace(/"took(Ms)?":[\d.e-]+/g, '');
  };
  const answer = await answerOf(gateways.secret);
  expect(answer).toEqual(await answerOf(gateways.plain));
  return answer;
}

const graphql = (query) => (client) => client.graphql(query);
const search = (request) => (client) => client.post('/indexes/goods/search', request);
const write = (route, body) => (client) => client.post(`/indexes/goods/${route}`, body);
const unmet = { id: 'a', fields: { name: 'bought' }, guard: 'cost>0' };

describe.each([
  ['a key', () => shop.key],
  [
    'a token',
    () => createToken(signer, { expiresInSeconds: 600, role: 'write', hiddenFields: shop.hiddenFields.slice(1) }),
  ],
])('%s', (_, key) => {
  test.each([
    ['hits', search({ q: 'oak', highlight: {}, explain: true }), 'oak table'],
    ['conditions', search({ lql: 'cost>0 or all=zenith or variants[margin=1] or costs=1' }), 'no field \\"costs\\"."'],
    ['figures', search({ lql: 'stats count(), sum(cost) by supplier.name' }), '[[null,3,'],
    ['like', search({ like: { id: 'b' }, explain: true }), '"hits"'],
    ['a pin', search({ q: 'oak', pin: ['c'] }), 'glass'],
    [
      'top hits',
      graphql(
        '{ goods { facet(field: "name") { buckets { topHits(sort: [{ field: "cost" }]) { fields } } } topHits(size: 1, sort: [{ field: "cost" }]) { fields } } }',
      ),
      'oak lamp',
    ],
    [
      'neighbours by a hidden vector',
      search({ nearest: { field: 'supplier.taste', vector: [1, 0] } }),
      'supplier.taste',
    ],
    ['neighbours', search({ lql: 'not cost>19', nearest: { field: 'look', id: 'b', k: 1 } }), 'oak lamp'],
    ['a mistake of type', search({ lql: 'cost>cheap' }), '"total":0'],
    ['a document', (client) => client.send('/indexes/goods/documents/a'), 'oak lamp'],
    ['introspection', graphql(getIntrospectionQuery()), '"unitPrice"'],
    ['a subgraph', graphql('{ _service { sdl } }'), 'unitPrice'],
    [
      'entities',
      graphql(
        '{ _entities(representations: [{ __typename: "Goods_Doc", _id: "a" }]) { ... on Goods_Doc { name unitPrice } } }',
      ),
      'oak lamp',
    ],
    ['a typed field', graphql('{ goods { hits { document { costs supplier { name } } } } }'), 'Cannot query field'],
    ['a list of fields', graphql('{ index(name: "goods") { documents fields { name } } }'), 'variants.colour'],
    ['completions', graphql('{ completeLql(index: "goods", lql: "") { options { label } } }'), 'unitPrice'],
    [
      'suggestions',
      graphql('{ suggest(index: "goods", text: "z") { text } didYouMean(index: "goods", text: "zenit") }'),
      '"suggest":[]',
    ],
    [
      'linked',
      graphql('{ search(index: "goods") { hits { linked(field: "related", index: "goods") { fields } } } }'),
      'glass',
    ],
    ['the schema', (client) => client.send('/indexes/goods/schema'), 'FORBIDDEN'],
    ['a copy of the files', write('copy', {}), 'FORBIDDEN'],
    ['a delete by query', write('delete-by-query', { lql: 'cost>0 or zenith' }), '"deleted":0'],
    ['an update by query', write('update-by-query', { lql: 'supplier.name=*', fields: { name: 'x' } }), '"put":0'],
    ['a guard', write('write', { update: [unmet] }), 'CONFLICT'],
    ["a batch's guard", write('write', { delete: ['a'], guard: 'cost>0' }), 'CONFLICT'],
    ['an update by place', write('write', { update: [{ id: 'a', fields: { 'cost[0]': 9 } }] }), 'FORBIDDEN'],
    ['a put', write('write', { put: [{ id: 'n', variants: [[{ margin: 'wide' }]] }] }), 'FORBIDDEN'],
    ['an update', write('write', { update: [{ id: 'a', fields: { 'variants.0': { margin: 9 } } }] }), 'FORBIDDEN'],
    [
      'an upload',
      (client) => client.send('/indexes/goods/documents?format=csv', { method: 'POST', body: 'id,cost\nn,dear\n' }),
      'FORBIDDEN',
    ],
  ])('is told the same by %s', async (_, ask, telling) => {
    expect(await sameFromBoth(key(), ask)).toContain(telling);
  });

  test('is told the same over the shard protocol', async () => {
    const answer = await sameFromBoth(key(), async ({ url }) => {
      const far = remoteShard({ name: 'goods', urls: [url], key: key() });
      const answers = [
        await far.fields(),
        await far.search('oak sort by cost facet supplier.name'),
        await far.get('a'),
      ];
      await far.close();
      return answers;
    });
    expect(answer).toContain('oak lamp');
  });

  test('is told the same over a WebSocket', async () => {
    const answer = await sameFromBoth(key(), async ({ url }) => {
      const options = { url: `${url.replace('http', 'ws')}/graphql`, connectionParams: { authorization: key() } };
      const client = createClient({ ...options, webSocketImpl: WebSocket });
      const query = '{ search(index: "goods", lql: "sort by cost") { warnings hits { fields } } }';
      return client.iterate({ query }).next().finally(client.dispose);
    });
    expect(answer).toContain('oak lamp');
  });

  test('is told the same by a subscription', async () => {
    const answer = await sameFromBoth(key(), async (client, gateway) => {
      const { next, close } = await client.subscribe(
        'subscription { matches(index: "goods", lql: "cost>0 or zenith or name=table") { fields } }',
      );
      await gateway.as(root.key).write('goods', [OPEN[0], OPEN[2], OPEN[1]].map(gateway.enrich));
      return next().finally(close);
    });
    expect(answer).toContain('oak table');
  });
});

describe("a token's filter", () => {
  const signed = (key, filter, rest) => createToken(key, { expiresInSeconds: 600, role: 'write', filter, ...rest });

  test.each(['cost>19', 'not supplier.name=acme', 'variants[margin=1]'])(
    'is refused if it names what its key hides: %s',
    async (filter) => {
      expect(await sameFromBoth(signed(shop, filter), search({}))).toContain('which its key hides');
    },
  );

  test.each(['acme', 'all=acme'])('finds nothing in what its key hides: %s', async (words) => {
    const token = signed(shop, `${words} or name=glass`);
    expect(await sameFromBoth(token, search({}))).toContain('"total":1');
    expect(await sameFromBoth(token, search({ q: 'lamp' }))).toContain('"total":0');
    expect(await sameFromBoth(token, write('delete-by-query', { lql: 'lamp' }))).toContain('"deleted":0');
    expect(await sameFromBoth(token, write('write', { update: [{ id: 'a', fields: {} }] }))).toContain('NOT_FOUND');
  });

  test('reads what only the token hides', async () => {
    const token = signed(signer, 'supplier.name=acme', { hiddenFields: ['supplier'] });
    expect(await gateways.secret.as(token).ids('goods')).toEqual(['a']);
  });

  test('is held strictly to the values that it sees, and counts no others', async () => {
    const parts = Array.from({ length: 5000 }, (_, n) => `part ${n}`);
    await gateways.secret.as(root.key).create('kits', [{ id: 'a', name: 'kit', supplier: { parts } }]);
    const client = gateways.secret.as(signed(strict, 'kit'));
    const rename = async (name) =>
      (await client.post('/indexes/kits/write', { update: [{ id: 'a', fields: { name } }] })).status;
    expect([await rename(['kit', 'other']), await rename('new kit')]).toEqual([403, 200]);
  });

  test('passes to a remote member whose key has a filter', async () => {
    const remotes = { goods: { urls: [gateways.secret.url], key: tenant.key } };
    const front = await startGateway({ keys: [signer], remotes });
    onTestFinished(() => front.close());
    const client = front.as(signed(signer, 'oak'));
    expect(await client.ids('goods')).toEqual(['a']);
    expect(await client.ask('{ goods(q: "lamp") { total } }')).toEqual({ goods: { total: 1 } });
  });
});

test("a key's filter reads its hidden fields, in searches, subscriptions and writes", async () => {
  const [admin, client] = [root, tenant].map(({ key }) => gateways.secret.as(key));
  await admin.create('owned', OPEN.map(withSecrets));
  expect(await client.ids('owned')).toEqual(['a']);
  const { next, close } = await client.subscribe('subscription { matches(index: "owned") { fields } }');
  await admin.write('owned', [withSecrets(OPEN[1], 1)]);
  await client.post('/indexes/owned/update-by-query', { lql: 'oak', fields: { name: 'elm lamp' } });
  const { fields } = (await next().finally(close)).data.matches;
  expect([fields.name, fields.supplier]).toEqual(['elm lamp', undefined]);
  expect(await admin.ids('owned', 'elm and acme')).toEqual(['a']);
});

test('each item of a bulk request stands alone, and a refusal gives away no hidden name or value', async () => {
  const fields = { place: { type: 'geo', from: ['lat', 'cost'] } };
  await gateways.secret.as(root.key).create('sites', [{ id: 'a', lat: 1, cost: 17.25 }], { schema: { fields } });
  const lines = [
    { index: {} },
    { cost: 1 },
    { update: { _id: 'a' } },
    { doc: { lat: 999 } },
    { index: {} },
    { lat: 2 },
  ];
  const body = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  const response = await gateways.secret
    .as(shop.key)
    .send('/sites/_bulk', { method: 'POST', body, headers: { 'content-type': 'application/x-ndjson' } });
  const items = (await response.json()).items.map((item) => Object.values(item)[0]);
  expect(items.map(({ status }) => status)).toEqual([403, 400, 201]);
  expect(JSON.stringify(items[1])).not.toMatch(/cost|place|17\.25/);
});

test('an admin has no hidden fields, and a token no malformed ones', async () => {
  expect(await outcomeOf(startGateway({ data: 'unused', keys: [{ ...root, hiddenFields: ['cost'] }] }))).toBe(
    'BAD_CONFIG',
  );
  expect(() => createToken(shop, { expiresInSeconds: 60, hiddenFields: 'cost' })).toThrow(
    'hiddenFields must be a list',
  );
});
