import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { Client, fetchExchange } from '@urql/core';
import { cacheExchange } from '@urql/exchange-graphcache';
import { persistedExchange } from '@urql/exchange-persisted';
import { getDataID, graphcacheKeys, possibleTypes, typePolicies } from 'calla-search/type-policies';
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql';
import { createClient } from 'graphql-ws';
import relay from 'relay-runtime';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { testFolder } from '../../../support/folders.js';
import { startGateway } from '../../../support/gateway.js';

let gateway;
let url;
let schema;
beforeAll(async () => {
  gateway = await startGateway();
  url = `${gateway.url}/graphql`;
  await gateway.create('hats', [
    { id: '1', title: 'Red wool hat', maker: { id: 'm', city: 'Ulm' } },
    { id: '2', title: 'Blue hat', maker: { id: 'm', city: 'Bath' } },
    { id: '3', title: 'Green hat', maker: { id: 'm', city: 'Graz' } },
  ]);
  await gateway.create('coats', [{ id: '1', title: 'Red coat', size: { id: 7 } }]);
  await gateway.alias('shop', ['hats', 'coats']);
  await gateway.create('news');
  schema = buildClientSchema(await gateway.ask(getIntrospectionQuery()));
});
afterAll(() => gateway.close());

/** A `fetch` that keeps the method of each request, and whether it had the text. */
function watchedFetch() {
  const requests = [];
  const watched = (address, init) => {
    const hasText = init.body ? 'query' in JSON.parse(init.body) : new URL(address).searchParams.has('query');
    requests.push(`${init.method} ${hasText ? 'text' : 'hash'}`);
    return fetch(address, init);
  };
  return { fetch: watched, requests };
}

const apollo = (options, fetch) => {
  const client = new ApolloClient({ link: new HttpLink({ uri: url, fetch }), cache: new InMemoryCache(options) });
  return async (text) => (await client.query({ query: gql(text) })).data;
};
const urql = (options, fetch) => {
  const client = new Client({ url, fetch, exchanges: [cacheExchange(options), fetchExchange] });
  return async (text) => (await client.query(text)).data;
};

const withoutTypenames = (data) =>
  JSON.parse(JSON.stringify(data, (key, value) => (key === '__typename' ? undefined : value)));
const HIT = 'id score highlight(field: "title")';
const QUESTIONS = [
  `{ search(index: "shop", q: "red") { hits { ${HIT} } } }`,
  `{ search(index: "shop", q: "hat") { hits { ${HIT} } facet(field: "title") { buckets { key count } } } }`,
  `{ shop(q: "red") { hits { ${HIT} doc { _id id title } lists { id title } } shards { total } } }`,
  `{ shop(q: "hat") { edges { node { ${HIT} doc { maker { id city } } } } pageInfo { hasNextPage } } }`,
  '{ search(index: "shop", lql: "red") { topHits { id index score } } }',
  '{ a: document(index: "hats", id: "1") { id fields } b: document(index: "coats", id: "1") { id fields } }',
  '{ a: document(index: "shop", id: "2") { index id fields } indexes { name kind } viewer { role } }',
];

const generated = { ...possibleTypes, _Entity: ['Shop_Doc'], Aggregable: ['SearchResult', 'Bucket', 'Shop_Result'] };

describe.each([
  ['Apollo Client', apollo, { typePolicies, possibleTypes }],
  ['Apollo Client with generated possibleTypes', apollo, { typePolicies, possibleTypes: generated }],
  ['Graphcache', urql, { keys: graphcacheKeys() }],
])('%s', (_, clientWith, policies) => {
  /** Asks every question, and then each again. */
  async function secondAnswers(options) {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { fetch, requests } = watchedFetch();
    const ask = clientWith(options, fetch);
    const answers = [];
    for (const question of [...QUESTIONS, ...QUESTIONS]) answers.push(withoutTypenames(await ask(question)));
    return { answers: answers.slice(QUESTIONS.length), requests: requests.length, warnings: warn.mock.calls };
  }
  const truth = () => Promise.all(QUESTIONS.map((question) => gateway.ask(question)));

  test("with the policies, the cache gives the gateway's answers", async () => {
    expect(await secondAnswers(policies)).toEqual({ answers: await truth(), requests: QUESTIONS.length, warnings: [] });
  });

  test('without them, it mixes up hits', async () => {
    expect((await secondAnswers({})).answers[0]).not.toEqual((await truth())[0]);
  });

  test('a document is one object, by whatever name it was reached', async () => {
    const ask = clientWith(policies);
    const by = async (index) => (await ask(`{ document(index: "${index}", id: "3") { index id fields } }`)).document;
    await by('hats');
    const stock = Math.random();
    await gateway.ask(`mutation { update(index: "hats", id: "3", fields: { stock: ${stock} }) { put } }`);
    await by('shop');
    expect((await by('hats')).fields.stock).toBe(stock);
  });
});

test("Apollo's cache reads a fragment on the interface, and keeps two selections of one result", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { fetch, requests } = watchedFetch();
  const ask = apollo({ typePolicies, possibleTypes }, fetch);
  await ask('{ hats { ... on Aggregable { cardinality(field: "maker.city") } } }');
  await ask('{ hats { total } }');
  expect(await ask('{ hats { total ... on Aggregable { cardinality(field: "maker.city") } } }')).toMatchObject({
    hats: { total: 3, cardinality: 3 },
  });
  expect(requests).toHaveLength(2);
});

test('no type of the schema goes by its id alone, and the types of others still do', () => {
  const keysOf = (__typename) => {
    const object = { __typename, id: '1', _id: '1' };
    const inApollo = new InMemoryCache({ typePolicies, possibleTypes }).identify(object);
    return [inApollo, graphcacheKeys()[__typename](object), getDataID(object, __typename)].filter(Boolean);
  };
  const withId = Object.values(schema.getTypeMap()).filter((type) => type.getInterfaces && type.getFields().id);
  expect(withId.length).toBeGreaterThan(10);
  expect(withId.filter(({ name }) => keysOf(name).length > 0)).toEqual([]);
  expect(keysOf('Review')).toEqual(['Review:1', '1', '1']);
});

test("Apollo's and urql's persisted queries send the text once, and then GET the hash", async () => {
  const [first, second] = [watchedFetch(), watchedFetch()];
  const persisted = new PersistedQueryLink({ sha256: (text) => hash('sha256', text), useGETForHashedQueries: true });
  const link = persisted.concat(new HttpLink({ uri: url, fetch: first.fetch }));
  const apolloClient = new ApolloClient({ link, cache: new InMemoryCache() });
  const urqlClient = new Client({ url, fetch: second.fetch, exchanges: [persistedExchange(), fetchExchange] });
  for (let run = 0; run < 2; run++) {
    const fromApollo = await apolloClient.query({ query: gql('{ hats { total } }'), fetchPolicy: 'no-cache' });
    const fromUrql = await urqlClient.query('{ coats { total } }');
    expect([fromApollo.data.hats.total, fromUrql.data.coats.total]).toEqual([3, 1]);
  }
  expect(first.requests).toEqual(['GET hash', 'POST text', 'GET hash']);
  expect(second.requests).toEqual(['GET hash', 'GET text', 'GET hash']);
});

test("urql's subscriptions get their events, and more of them than may run at once hold up nothing", async () => {
  const client = new Client({ url, exchanges: [fetchExchange], fetchSubscriptions: true });
  const ids = [];
  const subscriptions = Array.from({ length: 70 }, (_, at) =>
    client
      .subscription('subscription ($lql: String) { matches(index: "news", lql: $lql) { id } }', { lql: `n<=${at}` })
      .subscribe(({ data, error }) => ids.push(error ?? data.matches.id)),
  );
  await expect.poll(() => gateway.metric('calla_subscriptions'), { timeout: 20_000 }).toBe(70);
  await gateway.write('news', [{ id: 'a', n: 0 }]);
  await expect.poll(() => ids, { timeout: 20_000 }).toEqual(Array(70).fill('a'));
  expect((await client.query('{ news { total } }')).data.news.total).toBe(1);
  for (const subscription of subscriptions) subscription.unsubscribe();
  await expect.poll(() => gateway.metric('calla_subscriptions'), { timeout: 20_000 }).toBe(0);
});

test("Apollo's subscriptions come by its link for graphql-ws", async () => {
  const socket = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket });
  const cache = new InMemoryCache({ typePolicies, possibleTypes });
  const client = new ApolloClient({ link: new GraphQLWsLink(socket), cache });
  const query = gql('subscription { matches(index: "news") { index id } }');
  const events = [];
  const subscription = client.subscribe({ query }).subscribe(({ data }) => events.push(data.matches));
  onTestFinished(() => subscription.unsubscribe());
  await expect.poll(() => gateway.metric('calla_subscriptions')).toBe(1);
  await gateway.write('news', [{ id: 'b' }]);
  await expect.poll(() => events).toEqual([{ __typename: 'Document', index: 'news', id: 'b' }]);
});

const RELAY_SOURCE = `
  graphql\`query appQuery($q: String, $count: Int = 2, $cursor: String) {
    ...app_hits @arguments(count: $count, cursor: $cursor)
    search(index: "shop", q: "red", last: 2) @connection(key: "app_search") { edges { node { highlight(field: "title") } } }
  }\`;
  graphql\`fragment app_hits on Query
    @refetchable(queryName: "appPageQuery")
    @argumentDefinitions(count: { type: "Int" }, cursor: { type: "String" }) {
    shop(q: $q, first: $count, after: $cursor) @connection(key: "app_shop") {
      edges { node { index doc { title maker { city } size { id } } lists { title } } }
    }
  }\`;
`;

test("Relay's compiler takes the schema, and its runtime pages through a connection of trusted documents", async () => {
  const folder = testFolder();
  const require = createRequire(join(folder, 'generated/'));
  mkdirSync(join(folder, 'generated'));
  const persistConfig = { file: 'trusted.json' };
  const config = { src: '.', schema: 'schema.graphql', language: 'javascript', eagerEsModules: false, persistConfig };
  const files = {
    'schema.graphql': printSchema(schema),
    'relay.config.json': JSON.stringify({ ...config, artifactDirectory: 'generated' }),
    'trusted.json': '{}',
    'app.js': RELAY_SOURCE,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  await promisify(execFile)(createRequire(import.meta.url)('relay-compiler'), [], { cwd: folder });

  const key = { name: 'web', key: 'web-key-0123456789', role: 'search', indexes: ['*'], trustedOnly: true };
  const held = await startGateway({
    data: gateway.folder,
    keys: [key],
    trustedDocuments: join(folder, 'trusted.json'),
  });
  onTestFinished(held.close);
  const send = async ({ id }, variables) =>
    (await held.as(key.key).post('/graphql', { documentId: id, variables })).json();
  const environment = new relay.Environment({ network: relay.Network.create(send), getDataID });
  const run = (name, variables) =>
    relay.fetchQuery(environment, require(`./${name}.graphql.js`), variables).toPromise();

  const data = await run('appQuery', {});
  expect(data.search.edges.map(({ node }) => node.highlight[0]).sort()).toEqual([
    '<mark>Red</mark> coat',
    '<mark>Red</mark> wool hat',
  ]);
  const read = () => environment.lookup(relay.getSelector(require('./app_hits.graphql.js'), data)).data.shop;
  await run('appPageQuery', { count: 2, cursor: read().pageInfo.endCursor });
  expect(read().edges.map(({ node }) => [node.doc.title, node.doc.maker?.city])).toEqual([
    ['Red wool hat', 'Ulm'],
    ['Blue hat', 'Bath'],
    ['Green hat', 'Graz'],
    ['Red coat', undefined],
  ]);
  expect(read().pageInfo.hasNextPage).toBe(false);
});
