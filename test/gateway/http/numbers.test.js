import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Meter } from '../../../engine/memory/Meter.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { runAtOnce } from '../../../engine/search/runInSlices.js';
import { createAlias } from '../../../shards/alias/Alias.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { parseReply, stringifyReply } from '../../../shards/remote/replyJson.js';
import { serveShards } from '../../shards/remote/serveShards.js';
import { startGateway } from '../../support/gateway.js';

const HUGE = 1.7e308;
const ODD = '9007199254740993';
const schema = { fields: { serial: { type: 'integer' } } };
const DOCUMENTS = [
  { id: ODD, kind: 'x', up: HUGE, down: -HUGE, both: HUGE, serial: ODD },
  { id: 'b', kind: 'x', up: HUGE, down: -HUGE, both: -HUGE, serial: '9007199254740992' },
];
const FIGURES = {
  up: { type: 'sum', field: 'up' },
  down: { type: 'avg', field: 'down' },
  both: { type: 'weightedAvg', field: 'both', weight: 'up' },
};
const REQUEST = { aggregations: { ...FIGURES, kinds: { type: 'terms', field: 'kind', aggregations: FIGURES } } };
const figures = (as) => ({
  up: { value: as(Infinity) },
  down: { value: as(-Infinity) },
  both: { value: as(Number.NaN) },
});
const expected = (as) => ({ ...figures(as), kinds: { buckets: [{ aggregations: figures(as) }] } });

const deadline = new Deadline(Infinity);
const run = (work) => runAtOnce(work, deadline);
const parse = (text) => run(parseReply(Buffer.from(text), new Meter(deadline.memory, 'answer')));

let gateway;
let index;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('a', DOCUMENTS, { schema });
  index = await openIndex(undefined, { schema, name: 'a' });
  await index.put(DOCUMENTS);
});
afterAll(() => Promise.all([gateway.close(), index.close()]));

function remote({ url }) {
  const far = remoteShard({ name: 'a', urls: [url] });
  onTestFinished(() => far.close());
  return far;
}

async function graphql(query, variables) {
  const body = `{"query": ${JSON.stringify(query)}, "variables": ${variables}}`;
  const posted = await gateway.send('/graphql', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
  });
  const got = await gateway.send(`/graphql?${new URLSearchParams({ query, variables })}`);
  const answer = await posted.json();
  expect(await got.json()).toEqual(answer);
  return answer;
}

test('figures that overflow are the same here, through a remote member and over HTTP', async () => {
  for (const searched of [index, remote(gateway), createAlias([remote(gateway), index])]) {
    expect((await searched.search(REQUEST)).aggregations).toMatchObject(expected(Number));
  }
  const { aggregations } = await (await gateway.post('/indexes/a/search', REQUEST)).json();
  expect(aggregations).toMatchObject(expected(String));
});

test('they are restored when a gateway of the first release sends null for them', async () => {
  const served = await serveShards(new Map([['a', index]]));
  onTestFinished(() => served.close());
  const { handle } = served;
  served.handle = async (...call) => Response.json(await parse(await (await handle(...call)).text()));
  expect((await remote(served).search({ ...REQUEST, limit: 0 })).aggregations).toMatchObject(expected(Number));
});

test('a reply keeps every number, and a reader of plain JSON gets all but NaN', async () => {
  const result = { values: [Infinity, -Infinity, -0, 0, 1e300, null, '1e999'], nan: Number.NaN, big: 2n ** 63n };
  const text = stringifyReply({ version: 1, result });
  expect(await parse(text)).toEqual({ version: 1, result });
  expect(JSON.parse(text).result).toEqual({ ...result, nan: Infinity, big: String(result.big) });
});

test('a score stays finite however it is boosted, so that it can be sent and paged past', async () => {
  const request = { text: 'x', boostBy: [{ field: 'up', weight: 1e308 }], limit: 1 };
  for (const searched of [index, remote(gateway)]) {
    const [first] = (await searched.search(request)).hits;
    const [second] = (await searched.search({ ...request, after: first.cursor })).hits;
    expect([first.id, second.id, Number.isFinite(first.score)]).toEqual([ODD, 'b', true]);
  }
});

test('a Float or ID variable may be past 2^53, also inside a list or an input', async () => {
  const search = (variable, argument) => `query (${variable}) { search(index: "a", ${argument}) { hits { id } } }`;
  const found = { data: { search: { hits: [{ id: ODD }] } } };
  const boosted = 'query: { range: { field: "both", gt: 0, boost: $v } }';
  expect(await graphql(search('$v: Float', boosted), '{"v": 10000000000000000}')).toEqual(found);
  const inside = '{"v": {"range": {"field": "both", "gt": 0, "boost": 10000000000000000}}}';
  expect(await graphql(search('$v: QueryInput', 'query: $v'), inside)).toEqual(found);
  expect(await graphql(search('$v: [ID!]!', 'query: { ids: $v }'), `{"v": [${ODD}]}`)).toEqual(found);
  expect(await graphql(search('$v: JSON', 'lql: "serial=$n", variables: $v'), `{"v": {"n": ${ODD}}}`)).toEqual(found);
  expect((await graphql(search('$v: Int', 'limit: $v'), `{"v": ${ODD}}`)).errors).toHaveLength(1);
});

test('a whole number in a query string keeps its digits', async () => {
  const parameters = new URLSearchParams({ lql: 'serial=$n', variables: `{"n": ${ODD}}` });
  expect((await (await gateway.send(`/indexes/a/search?${parameters}`)).json()).hits).toMatchObject([{ id: ODD }]);
});
