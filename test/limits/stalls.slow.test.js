// Time is that of the processor, so that a busy machine changes nothing.

import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createAlias, openIndex, remoteShard, restrict } from '#dist/gateway/library.js';
import { errorOf, indexOf, numbered } from '../shards/indexes.js';
import { serveShards } from '../shards/remote/serveShards.js';

vi.stubEnv('CALLA_SEARCH_WORKERS', '0');

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const named = (count, aggregation) => Object.fromEntries(times(count, (i) => [`a${i}`, aggregation]));
const anyOf = (count, make) => ({ query: { type: 'bool', should: times(count, make) } });
const cpuMs = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000;

/** The length of each turn of the event loop while `work` runs. */
async function turnsOf(work) {
  const turns = [];
  let last = cpuMs();
  const endTurn = () => {
    turns.push(cpuMs() - last);
    last = cpuMs();
    next = setImmediate(endTurn);
  };
  let next = setImmediate(endTurn);
  await work();
  clearImmediate(next);
  return [...turns, cpuMs() - last];
}

const sum = (numbers) => numbers.reduce((a, b) => a + b);

/** The longest of those turns, as a share of them all. */
async function longestShare(work) {
  const turns = await turnsOf(work);
  return turns.reduce((a, b) => Math.max(a, b)) / sum(turns);
}

const BODY = times(6000, (i) => `word${i % 90}`).join(' ');
const UNIQUE = { type: 'terms', field: 'unique' };
let many;
let large;

beforeAll(async () => {
  const hooks = { onSearchEnd() {} };
  many = await openIndex(undefined, {
    hooks,
    schema: { fields: { unique: { type: 'keyword' }, text: { type: 'text' } } },
  });
  await many.put(
    numbered(16_000, (n) => ({ unique: `${(n * 7919) % 16_001}`, text: times(8, (i) => `w${n}x${i}`).join(' ') })),
  );
  large = await openIndex(undefined, { hooks });
  await large.put(numbered(100, () => ({ body: BODY, list: times(20_000, () => ({})) })));
});
afterAll(() => Promise.all([many.close(), large.close()]));

const copies = (count, index) => createAlias(times(count, () => restrict(index, { type: 'all' })));

test.each(
  Object.entries({
    'fetching large documents': () => large.search({ limit: 100, fields: ['n'] }),
    'getting large documents': () =>
      large.getMany(
        times(100, (i) => `d${i}`),
        { fields: ['n'] },
      ),
    highlighting: () => large.search({ text: 'word7', limit: 100, highlight: {}, fields: [], keepAliveMs: 1 }),
    explaining: () =>
      large.search({
        ...anyOf(300, (i) => ({ type: 'term', field: 'body', value: `word${i % 90}` })),
        limit: 100,
        explain: true,
        fields: [],
      }),
    'un-inverting a field': () => many.search({ sort: ['text'] }),
    'sorting a large page': () => many.search({ limit: 10_000, sort: times(20, () => 'unique'), fields: [] }),
    'distinct on a unique field': () => copies(8, many).search({ distinct: 'unique' }),
    'nested aggregations': () =>
      many.search({
        aggregations: { by: { ...UNIQUE, aggregations: named(6, { type: 'cardinality', field: 'n' }) } },
      }),
    'merging large facets': () => copies(2, many).search({ aggregations: named(6, UNIQUE) }),
    'many percentiles': () =>
      many.search({
        aggregations: named(10, { type: 'percentiles', field: 'n', at: times(200_000, (i) => i / 2000) }),
      }),
    'planning many patterns': () =>
      many.search(anyOf(1500, (i) => ({ type: 'wildcard', field: 'unique', value: `q${i}${'*a?b'.repeat(50)}` }))),
  }),
)('%s comes in steps', async (_, work) => {
  expect(await longestShare(work)).toBeLessThan(1 / 2);
});

test('the large answer of a remote member is written and read in steps', async () => {
  const served = await serveShards(new Map([['many', many]]));
  const member = remoteShard({ urls: [served.url], name: 'many' });
  onTestFinished(() => member.close().then(served.close));
  const request = { aggregations: { by: { ...UNIQUE, aggregations: named(6, { type: 'sum', field: 'n' }) } } };
  expect(await longestShare(() => member.search(request))).toBeLessThan(1 / 4);
});

test('a turn is as short with many slow searches as with one', async () => {
  const request = { aggregations: { by: { ...UNIQUE, aggregations: named(6, { type: 'cardinality', field: 'n' }) } } };
  const meanTurn = async (count) => {
    const searches = times(count, () => many.search(request));
    // Each has had its first slice by now.
    const turns = await turnsOf(() => Promise.all(searches));
    expect(turns.length).toBeGreaterThan(2);
    return sum(turns) / turns.length;
  };
  expect(await meanTurn(16)).toBeLessThan(4 * (await meanTurn(1)));
});

test('timeoutMs holds while documents are fetched', async () => {
  expect(await errorOf(large.search({ limit: 100, timeoutMs: 10 }))).toMatchObject({ code: 'TIMEOUT' });
});

test('a quick search runs to its end in one go', async () => {
  const index = await indexOf(numbered(50, () => ({ text: 'dune' })));
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const turned = new Promise((resolve) => setImmediate(resolve, 'a turn'));
  const search = index.search({
    text: 'dune',
    highlight: {},
    sort: ['n'],
    aggregations: { n: { type: 'terms', field: 'n' } },
  });
  expect(await Promise.race([turned, search])).toMatchObject({ total: 50 });
});
