import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { createToken } from '../../gateway/library.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { testFolder } from '../support/folders.js';
import { clientOf, outcomeOf, spawnGateway } from '../support/gateway.js';
import { heapCap } from './runCapped.js';

const KEY = { name: 'CALLA_ADMIN_KEY', key: 'admin'.repeat(4) };
const listOf = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const aliases = (count, field) => listOf(count, (n) => `a${n}: ${field}`).join(' ');

async function fill(data) {
  const blob = { type: 'keyword', indexed: false, column: false };
  const rows = (n) => ({ id: `${n}`, sku: `sku-${n}`, n, title: `item w${n % 500}` });
  const indexes = {
    rows: [{ fields: { sku: { type: 'keyword' }, title: { type: 'text', column: false } } }, 50_000, rows],
    large: [
      { fields: { blob } },
      5000,
      (n) => ({ id: `${n}`, title: `t${n}`, blob: `${n} `.padEnd(60_000, 'lorem ') }),
    ],
    small: [{}, 10, rows],
    ledger: [{ dynamic: false, fields: { n: { type: 'number' } } }, 0],
  };
  for (const [name, [schema, count, make]] of Object.entries(indexes)) {
    const index = await openIndex(join(data, name), { schema });
    const step = name === 'large' ? 1000 : count;
    for (let from = 0; from < count; from += step) await index.insert(listOf(step, (n) => make(from + n)));
    await index.close();
  }
}

/** `ok`, or the code of the error. A large reply is counted through, and not kept. */
async function outcomeOfReply(replying) {
  const response = await replying;
  let start = '';
  for await (const chunk of response.body) if (start.length < 2000) start += Buffer.from(chunk.subarray(0, 2000));
  return /^\{"errors?":.*?"code":"(\w+)"/.exec(start)?.[1] ?? (response.ok ? 'ok' : start);
}

/** By name, each request that is legal and costs far more than its share. */
function hostileRequests(client, token) {
  const search = (index, request) => () => client.post(`/indexes/${index}/search`, request);
  const graphql =
    (query, variables, as = client) =>
    () =>
      as.post('/graphql', { query, variables });
  const many = (count, aggregation) => Object.fromEntries(listOf(count, (n) => [`a${n}`, aggregation]));
  const cardinalities = many(200, { type: 'cardinality', field: 'n' });
  const at = listOf(200_000, (n) => n / 2000);
  return {
    titles: search('large', { limit: 5000, fields: ['title'] }),
    documents: search('large', { limit: 2000 }),
    nested: search('rows', {
      aggregations: { a: { type: 'terms', field: 'sku', size: 50_000, aggregations: cardinalities } },
    }),
    facets: search('rows', { aggregations: many(60, { type: 'terms', field: 'sku' }) }),
    percentiles: search('rows', { aggregations: { a: { type: 'percentiles', field: 'n', at } } }),
    distinct: search('rows', { distinct: 'sku', count: true }),
    uninverting: search('rows', { aggregations: { a: { type: 'terms', field: 'title' } } }),
    hits: graphql(`{ ${aliases(99, 'search(index: "rows", limit: 10000) { hits { id } }')} }`),
    parses: graphql(`query ($l: String!) { ${aliases(99, 'parseLql(lql: $l) { printed }')} }`, {
      l: listOf(2000, (n) => `sku=v${n}`).join(' or '),
    }),
    copies: graphql(`{ search(index: "large", limit: 8) { hits { ${aliases(99, 'fields')} } } }`),
    suggestions: graphql('{ suggest(index: "rows", field: "sku", text: "") { text } }'),
    deletion: graphql('mutation ($l: String) { deleteByQuery(index: "rows", lql: $l) { deleted } }', {
      l: listOf(200, (n) => `sku=*${n}*z`).join(' or '),
    }),
    snapshots: graphql(
      `{ ${aliases(99, 'search(index: "small", limit: 1, keepAliveMs: 60000) { hits { id } }')} }`,
      {},
      token,
    ),
    introspection: graphql(getIntrospectionQuery()),
  };
}

test('a gateway with a 512 MB heap takes every costly request at once, stays up, and loses no write', async () => {
  const data = testFolder();
  await fill(data);
  // Nothing here may depend on how quick the machine is.
  const config = join(testFolder(), 'calla.json');
  writeFileSync(config, JSON.stringify({ limits: { subscriberLagMs: 300_000, searchMs: 300_000, queueMs: 300_000 } }));
  const gateway = await spawnGateway(['--data', data, '--config', config], {
    NODE_OPTIONS: heapCap(512),
    [KEY.name]: KEY.key,
  });
  onTestFinished(() => gateway.child.kill('SIGKILL'));
  const client = clientOf(gateway.url, KEY.key);
  const token = clientOf(gateway.url, await createToken(KEY, { expiresInSeconds: 600 }));
  const subscribe = (n) => token.subscribe(`subscription { matches(index: "ledger", lql: "n=${n}") { id } }`);
  const streams = await Promise.all(listOf(500, subscribe));

  const acknowledged = [];
  const write = async (id, n) => acknowledged.push(...(await client.write('ledger', [{ id, n }])).ids);
  async function upload(at) {
    const ids = listOf(500, (n) => `upload-${at}-${n}`);
    const body = ids.map((id) => `${JSON.stringify({ id, n: -1 })}\n`).join('');
    const outcome = await outcomeOfReply(
      client.send('/indexes/ledger/documents?format=jsonl', { method: 'POST', body }),
    );
    if (outcome === 'ok') acknowledged.push(...ids);
    return outcome;
  }
  let isOver = false;
  async function steadily(ask) {
    for (let n = 0; !isOver; n++) await ask(n).then(() => sleep(200));
  }
  const ordinary = Promise.all([
    steadily(async () => expect(await client.ids('small', 'n=7')).toEqual(['7'])),
    steadily((n) => write(`steady-${n}`, -1)),
  ]);
  const hostile = Object.entries(hostileRequests(client, token));
  const costly = Promise.all([
    Promise.all(hostile.map(async ([name, ask]) => [name, await outcomeOfReply(ask())])),
    Promise.all(listOf(16, upload)),
    Promise.all(listOf(70, (n) => outcomeOf(write(`crowd-${n}`, n)))),
  ]).finally(() => {
    isOver = true;
  });
  const [[outcomes, uploads, writes]] = await Promise.all([costly, ordinary]);

  expect(outcomes.filter(([, outcome]) => !['ok', 'LIMIT', 'BUSY'].includes(outcome))).toEqual([]);
  expect([...uploads, ...writes]).toEqual(Array(86).fill('ok'));
  for (let n = 0; n < 70; n++) expect(await streams[n].next()).toEqual({ data: { matches: { id: `crowd-${n}` } } });
  for (const stream of streams) stream.close();
  expect(await outcomeOfReply(Object.fromEntries(hostile).titles())).toBe('ok');

  expect(gateway.child.exitCode ?? gateway.child.signalCode).toBeNull();
  gateway.child.kill('SIGKILL');
  await once(gateway.child, 'exit');
  const ledger = await openIndex(join(data, 'ledger'), { readOnly: true });
  onTestFinished(() => ledger.close());
  const found = await ledger.getMany(acknowledged);
  expect(acknowledged.filter((_, at) => found[at] === undefined)).toEqual([]);
}, 600_000);
