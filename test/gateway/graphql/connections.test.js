import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';

let gateway;
let behind;
beforeAll(async () => {
  const hats = (from) =>
    Array.from({ length: 7 }, (_, n) => ({ id: `${from + n}`, title: `hat ${'red '.repeat(n % 3)}`, size: n % 4 }));
  behind = await startGateway();
  await behind.create('far', hats(10));
  gateway = await startGateway({ remotes: { far: { urls: [behind.url] } } });
  await gateway.create('near', hats(0), { shards: 3 });
  await gateway.alias('both', ['near', 'far']);
});
afterAll(() => Promise.all([gateway.close(), behind.close()]));

const PAGE = 'edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
const idsOf = ({ edges }) => edges.map(({ node }) => node.id);

const searches = [
  'pin: ["5", "2"], q: "red"',
  'offset: 0',
  'q: "red hta"',
  'orderBy: [{ size: DESC }]',
  'distinct: "size", lql: "hat or red"',
];
const cases = ['near', 'both'].flatMap((root) => searches.map((search) => [root, search]));

test.each(cases)('%s(%s) has the same hits from either end', async (root, search) => {
  const query = `query ($first: Int, $last: Int, $after: String, $before: String) {
    page: ${root}(${search}, first: $first, last: $last, after: $after, before: $before) { ${PAGE} }
  }`;
  const ask = async (variables) => (await gateway.ask(query, variables)).page;
  const all = idsOf(await ask({ first: 20, after: null, last: null }));
  expect(all.length).toBeGreaterThan(3);

  let page = await ask({ first: 3 });
  const onwards = idsOf(page);
  while (page.pageInfo.hasNextPage) {
    page = await ask({ first: 3, after: page.edges.at(-1).cursor });
    onwards.push(...idsOf(page));
  }
  page = await ask({ last: 3, before: null });
  expect(page.pageInfo).toMatchObject({ hasNextPage: false, hasPreviousPage: true });
  const backwards = idsOf(page);
  while (page.pageInfo.hasPreviousPage) {
    page = await ask({ last: 3, before: page.pageInfo.startCursor });
    backwards.unshift(...idsOf(page));
  }
  expect([onwards, backwards]).toEqual([all, all]);
});

test('a node is the hit, with all that is selected of it', async () => {
  const hit = 'id score cursor highlight(field: "title") fields(names: ["size"]) doc { title }';
  const { a } = await gateway.ask(`{ a: near(q: "red", last: 2) { total edges { node { ${hit} } } } }`);
  const { b } = await gateway.ask(`{ b: near(q: "red") { total hits { ${hit} } } }`);
  expect(a).toEqual({ total: b.total, edges: b.hits.slice(-2).map((node) => ({ node })) });
});

test('the last page is also that before "end", over plain HTTP too', async () => {
  const { hits, total } = await (await gateway.send('/indexes/near/search?before=end&limit=2')).json();
  expect([hits.map(({ id }) => id), total]).toEqual([['5', '6'], 7]);
});

test.each([
  ['first: 1, last: 1', 'Both "first" and "last"'],
  ['first: 1, limit: 1', 'Both "first" and "limit"'],
  ['first: 1, before: "end"', 'Both "first" and "before"'],
  ['last: 1, after: "x"', 'Both "last" and "after"'],
  ['last: -1', '"last" is -1'],
])('%s is refused', async (args, message) => {
  await expect(gateway.ask(`{ search(index: "near", ${args}) { ${PAGE} } }`)).rejects.toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringContaining(message),
  });
});
