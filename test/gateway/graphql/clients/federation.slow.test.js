import { once } from 'node:events';
import { createServer } from 'node:http';
import { composeServices } from '@apollo/composition';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { getStitchedSchemaFromSupergraphSdl } from '@graphql-tools/federation';
import { parse } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Searchable } from '../../../../shards/Searchable.js';
import { startGateway } from '../../../support/gateway.js';

const [ADMIN, PUBLIC] = ['admin-key-0123456789', 'public-key-0123456789'];
const ENTITIES = `query ($of: [_Any!]!) { _entities(representations: $of) { ... on Shop_Doc { _id title } } }`;
const product = (_id) => ({ __typename: 'Shop_Doc', _id });

let gateway;
let admin;
beforeAll(async () => {
  gateway = await startGateway({
    limits: { inValues: 50 },
    keys: [
      { name: 'admin', key: ADMIN, role: 'admin', indexes: ['*'] },
      { name: 'public', key: PUBLIC, role: 'search', indexes: ['shop'], filter: 'price<50' },
    ],
  });
  admin = gateway.as(ADMIN);
  await admin.create('shop', [
    { id: 'a', title: 'Red hat', price: 10, maker: { city: 'Ulm' } },
    { id: 'b', title: 'Red coat', price: 90, maker: { city: 'Bath' } },
    { id: '7', title: 'Blue sock', price: 2 },
  ]);
  await admin.create('staff', [{ id: 'a', name: 'Ada' }]);
  await admin.create('empty');
});
afterAll(() => gateway.close());

const REVIEWS = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
  type Query { reviews: [Review!]! reviewPage: PageInfo }
  type Review { stars: Int! product: Shop_Doc }
  type Shop_Doc @key(fields: "_id") { _id: ID! reviews: [Review!]! }
  type PageInfo @shareable { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
`);

async function serveReviews() {
  const reviews = Object.entries({ b: 5, a: 3 }).map(([_id, stars]) => ({ stars, product: { _id } }));
  const resolvers = {
    Query: { reviews: () => reviews },
    Shop_Doc: { reviews: ({ _id }) => reviews.filter(({ product }) => product._id === _id) },
  };
  const server = createServer(createYoga({ schema: buildSubgraphSchema({ typeDefs: REVIEWS, resolvers }) }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/graphql`;
}

test('composes with a second subgraph, and a query crosses between the two both ways', async () => {
  const { sdl } = (await admin.ask('{ _service { sdl } }'))._service;
  const { errors, supergraphSdl } = composeServices([
    { name: 'search', url: `${gateway.url}/graphql`, typeDefs: parse(sdl) },
    { name: 'reviews', url: await serveReviews(), typeDefs: REVIEWS },
  ]);
  expect(errors).toBeUndefined();
  const httpExecutorOpts = { headers: { authorization: `Bearer ${ADMIN}` } };
  const router = createYoga({ schema: getStitchedSchemaFromSupergraphSdl({ supergraphSdl, httpExecutorOpts }) });
  const query = `{
    shop(q: "red", orderBy: [{ price: ASC }]) { total hits { doc { title reviews { stars } } } }
    reviews { stars product { title maker { city } } }
  }`;
  const response = await router.fetch(`http://router/graphql?${new URLSearchParams({ query })}`);
  expect(await response.json()).toEqual({
    data: {
      shop: {
        total: 2,
        hits: [
          { doc: { title: 'Red hat', reviews: [{ stars: 3 }] } },
          { doc: { title: 'Red coat', reviews: [{ stars: 5 }] } },
        ],
      },
      reviews: [
        { stars: 5, product: { title: 'Red coat', maker: { city: 'Bath' } } },
        { stars: 3, product: { title: 'Red hat', maker: { city: 'Ulm' } } },
      ],
    },
  });
});

test('entities come in the order asked, by one read of each index', async () => {
  const getMany = vi.spyOn(Searchable.prototype, 'getMany');
  onTestFinished(() => getMany.mockRestore());
  const of = [product('b'), { __typename: 'Staff_Doc', _id: 'a' }, product('gone'), product(7), product('b')];
  const coat = { _id: 'b', title: 'Red coat' };
  expect((await admin.ask(ENTITIES, { of }))._entities).toEqual([
    coat,
    {},
    null,
    { _id: '7', title: 'Blue sock' },
    coat,
  ]);
  expect(getMany.mock.calls.map(([ids]) => ids)).toEqual([['b', 'gone', '7'], ['a']]);
});

test('representations may be written into the text, or be none', async () => {
  const ask = async (of) => (await admin.ask(`{ _entities(representations: ${of}) { __typename } }`))._entities;
  expect(await ask('[{ __typename: "Staff_Doc", _id: "a" }]')).toEqual([{ __typename: 'Staff_Doc' }]);
  expect(await ask('[]')).toEqual([]);
});

test('a bad representation fails alone, and their number has a limit', async () => {
  const bad = [5, product(null), { __typename: 'Hit', _id: 'a' }, { __typename: 'Shop_Maker_Doc', _id: 'a' }];
  const { data, errors } = await admin.graphql(ENTITIES, { of: [product('a'), ...bad] });
  expect(data._entities).toEqual([{ _id: 'a', title: 'Red hat' }, ...bad.map(() => null)]);
  expect(errors.map(({ path, extensions }) => [path[1], extensions.code])).toEqual(
    bad.map((_, at) => [at + 1, 'BAD_QUERY']),
  );
  await expect(admin.ask(ENTITIES, { of: Array(51).fill(product('a')) })).rejects.toMatchObject({ code: 'LIMIT' });
});

test('a key has the subgraph of its own indexes, and the entities inside its filter', async () => {
  const visitor = gateway.as(PUBLIC);
  const { sdl } = (await visitor.ask('{ _service { sdl } }'))._service;
  expect(sdl.match(/^type .*@key.*/gm)).toEqual(['type Shop_Doc @key(fields: "_id") {']);
  expect(sdl).not.toMatch(/staff/i);
  const ask = (__typename) => visitor.graphql(ENTITIES, { of: [product('a'), product('b'), { __typename, _id: 'a' }] });
  const answer = await ask('Staff_Doc');
  expect(answer.data._entities).toEqual([{ _id: 'a', title: 'Red hat' }, null, null]);
  expect(answer).toEqual(await ask('Nothing_Doc'));
});
