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
  ['tokens', `${'#\n'.repeat(100_001)}{ __typename }`],
  ['bodyValues', `{ index(name: """${'\n'.repeat(2_000_001)}""") { name } }`],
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

test('the values of one field, selected in many parts, are all kept', async () => {
  const query = 'query ($select: [SelectInput!]) { search(index: "a", select: $select) { total } }';
  const select = ['s', 't', 'u'].map((value) => ({ field: 'tag', values: [value] }));
  expect(await gateway.ask(query, { select })).toEqual({ search: { total: 1 } });
});

test('a cycle of fragments is named', async () => {
  await expect(gateway.ask('{ ...A } fragment A on Query { ...A }')).rejects.toThrow(
    'Cannot spread fragment "A" within itself',
  );
});

const LONG = 'a'.repeat(1 << 20);
const pinning = (count) => `search(index: "a", pin: [${times(count, () => '$id')}]) { total }`;

test.each([
  ['the variables are', `query ($id: ID!) { ${pinning(100)} }`, { id: LONG }],
  ['the variables are', `query ($id: ID! = "${LONG}") { ${pinning(100)} }`],
  [
    'the variables are',
    `query ($id: ID!) { ${times(10, () => '...F')} } fragment F on Query { ${pinning(10)} }`,
    { id: LONG },
  ],
  [
    'the arguments in fragments',
    `{ ${times(100, () => '...F')} } fragment F on Query { index(name: "${LONG}") { name } }`,
  ],
  [
    'the conditions of the LQL',
    `query ($v: JSON) { search(index: "a", variables: $v, query: { or: [${times(100, () => '{ lql: "tag=$t" }')}] }) { total } }`,
    { v: { t: LONG } },
  ],
  [
    'The LQL in the trees',
    `mutation ($t: String!) { write(index: "a", update: [${times(9, () => '{ id: "x", fields: {}, guard: { lql: $t } }')}]) { put } }`,
    { t: 't'.padEnd(1_000_000) },
  ],
  ['A list of indexes', 'query ($index: String!) { search(index: $index) { total } }', { index: 'a,'.repeat(10_000) }],
])('what would grow as it is read is refused: %s (case %#)', async (cause, query, variables) => {
  await expect(gateway.ask(query, variables)).rejects.toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining(cause),
  });
});

test('a large variable may be used a few times, in each operation of a document', async () => {
  const operation = (n) =>
    `query Q${n} ($v: JSON) { ${times(8, (at) => `p${at}: parseLql(lql: "a", variables: $v) { printed }`)} }`;
  const body = { query: times(3, operation), operationName: 'Q2', variables: { v: { unused: LONG.repeat(10) } } };
  expect((await (await gateway.post('/graphql', body)).json()).data.p7).toEqual({ printed: 'a' });
});

test('an integer of endless digits is read as in a variable', async () => {
  const put = (digits) =>
    gateway.ask(`mutation { write(index: "a", put: [{ id: "n", n: ${'9'.repeat(digits)} }]) { put } }`);
  await expect(put(100_000)).rejects.toMatchObject({
    code: 'BAD_DOCUMENT',
    message: expect.stringContaining('Infinity'),
  });
});

test('a mistake in a large input is told once, and without suggestions', async () => {
  const messagesOf = async (...asked) =>
    (await gateway.graphql(...asked)).errors.map(({ message }) => message.slice(-99));
  const query = 'query ($query: QueryInput) { search(index: "a", query: $query) { total } }';
  const misspelt = { alll: true, nonee: true, idss: [] };
  expect((await messagesOf(query, { query: { ...misspelt, lql: 't' } }))[2]).toContain('Did you mean "ids"');
  expect(await messagesOf(query, { query: { ...misspelt, lql: LONG } })).toEqual([
    expect.stringMatching(/not defined by type "QueryInput"\.$/),
    expect.stringContaining('Too many errors'),
  ]);
  expect((await messagesOf('{ viewr { key } }'))[0]).toContain('Did you mean');
  expect((await messagesOf(`{ viewr { key } } #${LONG}`))[0]).not.toContain('Did you mean');
});

test('a bad value is not quoted whole', async () => {
  const { errors } = await gateway.graphql('query ($n: Int) { search(index: "a", limit: $n) { total } }', { n: LONG });
  expect(errors[0].message).toMatch(/^Variable "\$n" got invalid value "a{1,999} … a{1,999}"$/);
});

test('the guards of a write over plain HTTP are bounded together', async () => {
  const update = Array(9).fill({ id: 'x', fields: {}, guard: 't'.padEnd(1_000_000) });
  const { error } = await (await gateway.post('/indexes/a/write', { update })).json();
  expect(error).toMatchObject({ code: 'LIMIT', message: expect.stringContaining('limits.queryLength') });
});
