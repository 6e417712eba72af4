import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('a', [{ id: 'x', tag: 't' }]);
});
afterAll(() => gateway.close());

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join(' ');
const nest = (depth, open, middle, close) => open.repeat(depth) + middle + close.repeat(depth);
const facets = (depth) => nest(depth, 'facet(field: "tag") { buckets { ', 'count', ' } }');
const searching = (selection) => `{ search(index: "a") { ${selection} } }`;

test.each([
  ['depth', searching(facets(10))],
  [
    'depth',
    `${searching('...F0')} ${times(10, (n) => `fragment F${n} on Aggregable { facet(field: "tag") { buckets { count ...F${n + 1} } } }`)}`,
  ],
  ['depth', nest(30_000, '{a', '', '}')],
  ['aliases', `{ ${times(101, (n) => `a${n}: __typename`)} }`],
  ['selections', searching(times(500, () => 'total'))],
  ['selections', `{ ...F0 } ${times(60, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)}`],
  ['selections', `{ __typename } fragment Unused on Query { ${times(500, () => '__typename')} }`],
  ['tokens', `{ search(index: "a", searchFields: [${times(100_000, () => '"a"')}]) { total } }`],
  ['variableDepth', `{ search(index: "a", query: ${nest(300, '{ not: ', '{ all: true }', ' }')}) { total } }`],
  ['nesting', `{ search(index: "a", query: ${nest(65, '{ not: ', '{ all: true }', ' }')}) { total } }`],
])('limits.%s (case %#)', async (limit, query) => {
  await expect(gateway.ask(query)).rejects.toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining(`limits.${limit}.`),
  });
});

test('a variable of any depth is refused before it is coerced', async () => {
  const query = JSON.stringify('query ($q: QueryInput) { search(index: "a", query: $q) { total } }');
  const body = `{"query": ${query}, "variables": {"q": ${nest(100_000, '{"not":', '{"all":true}', '}')}}}`;
  const response = await gateway.send('/graphql', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
  });
  expect((await response.json()).errors[0].message).toContain('limits.variableDepth');
});

test('what is just within the limits is answered', async () => {
  const query = JSON.parse(nest(64, '{"bool":{"must":[', '{"all":true}', ']}}'));
  expect(
    await gateway.ask('query ($query: QueryInput) { search(index: "a", query: $query) { total } }', { query }),
  ).toEqual({ search: { total: 1 } });
  expect((await gateway.ask(searching(facets(9)))).search.facet.buckets).toHaveLength(1);
});

test('a cycle of fragments is named', async () => {
  await expect(gateway.ask('{ ...A } fragment A on Query { ...A }')).rejects.toThrow(
    'Cannot spread fragment "A" within itself',
  );
});
