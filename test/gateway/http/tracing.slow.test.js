import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { indexOf } from '../../shards/indexes.js';
import { startGateway } from '../../support/gateway.js';

const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
const TRACE = '0af7651916cd43dd8448eb211c80319c';
const SENDER = 'b7ad6b7169203331';

let [near, far] = [];
beforeAll(async () => {
  far = await startGateway();
  const remotes = { west: { urls: [far.url], index: 'books' }, lost: { urls: [far.url], index: 'nothing' } };
  near = await startGateway({ remotes, aliases: { all: { members: ['east', 'west'] } } });
  await far.create('books', [{ id: 'w', title: 'dune' }]);
  await near.create('east', [{ id: 'e', title: 'dune' }]);
  await near.create('north', [{ id: 'n', title: 'dune' }]);
  // After the gateways have been loaded and used, which is the harder order.
  provider.register();
});
afterAll(async () => {
  await near.close();
  await far.close();
  await provider.shutdown();
});

/** The spans that a request adds to the sender's trace. */
async function spansOf(path, body, flags = '01') {
  exporter.reset();
  await (await near.post(path, body, { headers: { traceparent: `00-${TRACE}-${SENDER}-${flags}` } })).json();
  await provider.forceFlush();
  return exporter.getFinishedSpans().filter((span) => span.spanContext().traceId === TRACE);
}

/** Each span's name after those of its ancestors. */
function pathsOf(spans) {
  const pathOf = ({ name, parentSpanContext }) => {
    const parent = spans.find((span) => span.spanContext().spanId === parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${name}` : name;
  };
  return spans.map(pathOf).sort();
}

const millisecondsOf = ([seconds, nanoseconds]) => seconds * 1e3 + nanoseconds / 1e6;

test('a request has a span for each step and member, and goes on at a remote gateway', async () => {
  const spans = await spansOf('/indexes/all/search', { lql: 'dune', highlight: {} });
  const ofStep = (step) =>
    [
      '',
      ` > ${step} east`,
      ` > ${step} west`,
      ` > ${step} west > POST shard`,
      ` > ${step} west > POST shard > POST shard`,
    ].map((path) => `POST search > search all > ${step} all${path}`);
  const steps = ['pin', 'statistics', 'query', 'fetch'].flatMap(ofStep);
  expect(pathsOf(spans)).toEqual(['POST search', 'POST search > search all', ...steps].sort());

  const named = (name) => spans.filter((span) => span.name === name);
  expect(named('POST search')).toMatchObject([
    {
      kind: SpanKind.SERVER,
      parentSpanContext: { spanId: SENDER },
      attributes: { 'http.response.status_code': 200, 'calla.index': 'all' },
    },
  ]);
  expect(named('search all')[0].attributes).toMatchObject({ 'calla.total': 2, 'calla.hits': 2 });
  expect(new Set(named('POST shard').map(({ kind }) => kind))).toEqual(new Set([SpanKind.CLIENT, SpanKind.SERVER]));
  expect(JSON.stringify(spans.map(({ attributes }) => attributes))).not.toContain('dune');
});

test('each field of a GraphQL query is a search of its own', async () => {
  const query = '{ a: search(index: "east", q: "dume") { total } north { total } }';
  expect(pathsOf(await spansOf('/graphql', { query }))).toEqual(
    expect.arrayContaining([
      'POST graphql > search east > interpret east',
      'POST graphql > search north > query north',
    ]),
  );
});

test('the steps on a worker thread come back with their own times', async () => {
  const spans = await spansOf('/indexes/east,north/search', { lql: 'dune', limit: 5000, highlight: {} });
  const onWorker = 'POST search > search east,north > worker > query east,north > query north';
  expect(pathsOf(spans)).toContain(onWorker);
  const [worker, query, fetch] = ['worker', 'query north', 'fetch north'].map((name) =>
    spans.find((span) => span.name === name),
  );
  const [from, to] = [query.startTime, fetch.endTime].map(millisecondsOf);
  expect(millisecondsOf(query.endTime)).toBeLessThan(millisecondsOf(fetch.startTime));
  expect(to - from).toBeLessThan(millisecondsOf(worker.duration));
  expect(Math.abs(from - millisecondsOf(worker.startTime))).toBeLessThan(millisecondsOf(worker.duration) + 1000);
});

test('a failure is marked on the member, and on the request only if that fails too', async () => {
  const failed = async (allowPartial) =>
    (await spansOf('/indexes/east,lost/search', { allowPartial }))
      .filter(({ status }) => status.code === SpanStatusCode.ERROR)
      .map(({ name, attributes }) => `${name}: ${attributes['error.type']}`);
  expect(await failed(true)).toEqual(['POST shard: _OTHER', 'pin lost: SHARD_FAILED']);
  expect(await failed(false)).toEqual(expect.arrayContaining(['pin lost: SHARD_FAILED', 'POST search: 502']));
});

test('a trace that its sender does not sample is sampled nowhere', async () => {
  await spansOf('/indexes/all/search', { lql: 'dune' }, '00');
  // Pins are given back in calls of their own.
  expect(exporter.getFinishedSpans().filter(({ name }) => name !== 'POST shard')).toEqual([]);
  expect(await spansOf('/indexes/all/search', { lql: 'dune' }, '00')).toEqual([]);
});

test('in the library a search begins a trace', async () => {
  const index = await indexOf([{ title: 'dune' }], { name: 'books' });
  exporter.reset();
  await index.search('sort by _id');
  await provider.forceFlush();
  expect(pathsOf(exporter.getFinishedSpans().filter(({ name }) => name.endsWith('books')))).toEqual(
    ['', ' > fetch books', ' > pin books', ' > query books'].map((step) => `search books${step}`),
  );
});

test('without a provider the API is not even loaded', async () => {
  const program = `
    const { openIndex } = await import(${JSON.stringify(new URL('../../../dist/gateway/library.js', import.meta.url))});
    const { cache } = (await import('node:module')).createRequire(process.cwd() + '/');
    const index = await openIndex();
    await index.search('dune');
    console.log(Object.keys(cache).some((path) => path.includes('opentelemetry')));
    await index.close();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
  expect(stdout.trim()).toBe('false');
});
