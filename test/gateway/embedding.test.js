import { expect, onTestFinished, test } from 'vitest';
import { completeConfig } from '../../gateway/config/loadConfig.js';
import { createAlias, remoteShard } from '../../gateway/library.js';
import { errorOf } from '../shards/indexes.js';
import { idsOf } from '../shards/reading.js';
import { embeddingServer, failure, KEY } from '../store/embedders/embeddingServer.js';
import { startGateway } from '../support/gateway.js';

const schema = { fields: { meaning: { type: 'vector', from: ['title'], embedder: 'mine' } } };
const near = (text) => ({ nearest: { field: 'meaning', text }, limit: 1 });
const lines = (...rows) => `${rows.map((row) => JSON.stringify(row)).join('\n')}\n`;

async function start() {
  const server = await embeddingServer({ retries: 0 });
  const aliases = { days: { write: 'day-{at:yyyy-MM-dd}', schema } };
  const gateway = await startGateway({ embedders: { mine: server.settings }, aliases });
  onTestFinished(gateway.close);
  await gateway.create('notes', [{ id: 'a', title: 'aaa' }], { schema });
  const send = (path, body) =>
    gateway.send(path, { method: 'POST', body, headers: { 'content-type': 'application/x-ndjson' } });
  return { server, gateway, send };
}

test('every way of writing to a gateway embeds, and every way of searching it takes a text', async () => {
  const { gateway, send } = await start();
  await send(
    '/notes/_bulk',
    lines({ index: { _id: 'b' } }, { title: 'ddd' }, { update: { _id: 'b' } }, { doc: { title: 'bbb' } }),
  );
  await send('/indexes/notes/documents', lines({ id: 'c', title: 'ccc' }));
  await send(
    `/indexes/fresh/documents?schema=${encodeURIComponent(JSON.stringify(schema))}`,
    lines({ id: 'd', title: 'ddd' }),
  );
  await gateway.write('days', [
    { id: 'ab', title: 'ab', at: '2024-03-01T10:00:00Z' },
    { id: 'cd', title: 'cd', at: '2024-03-02T10:00:00Z' },
  ]);
  await gateway.alias('all', ['notes', 'fresh', 'days']);
  const remote = remoteShard({ urls: [gateway.url], index: 'all', name: 'far' });
  onTestFinished(() => remote.close());
  for (const id of ['a', 'b', 'c', 'd', 'ab', 'cd']) {
    const text = id.repeat(id.length === 1 ? 3 : 1);
    const graphql = await gateway.ask(
      `{ search(index: "all", nearest: { field: "meaning", text: "${text}" }, limit: 1) { hits { id } } }`,
    );
    const plain = await (await gateway.post('/indexes/all/search', near(text))).json();
    const far = await createAlias([remote]).search(near(text));
    expect([graphql.search, plain, far].map(({ hits }) => idsOf(hits))).toEqual([[id], [id], [id]]);
  }
  const { index } = await gateway.ask('{ index(name: "all") { fields { name embedder } } }');
  expect(index.fields.filter(({ embedder }) => embedder)).toEqual([{ name: 'meaning', embedder: 'mine' }]);
});

test('a failure is a 502 that writes nothing, shows no key, and leaves a remote member sound', async () => {
  const { gateway, server, send } = await start();
  server.intercept = (_, { headers }) => failure(500, `Lost ${headers.authorization}`);
  const responses = [
    await send('/notes/_bulk', lines({ delete: { _id: 'a' } }, { index: {} }, { title: 'b' })),
    await send('/indexes/notes/documents', lines({ id: 'c', title: 'c' })),
    await gateway.post('/indexes/notes/search', near('aaa')),
  ];
  const bodies = await Promise.all(responses.map((response) => response.text()));
  expect(
    responses.map(({ status }) => status),
    bodies.join(),
  ).toEqual([502, 502, 502]);
  expect(await gateway.ids('notes')).toEqual(['a']);
  const told = JSON.stringify([bodies, gateway.logs]);
  expect(told).toContain('embedder failed');
  expect(told).not.toContain(KEY);

  const remote = remoteShard({ urls: [gateway.url], name: 'notes' });
  onTestFinished(() => remote.close());
  expect(await errorOf(remote.search(near('aaa')))).toMatchObject({ code: 'EMBEDDER_FAILED' });
  expect(await remote.search({ ...near('aaa'), allowPartial: true })).toMatchObject({
    hits: [{ id: 'a' }],
    warnings: [expect.stringContaining('Only the words')],
  });
});

test('the config reads a key from the environment', () => {
  const embedders = { mine: { url: 'http://localhost/v1', model: 'm', key: { env: 'MINE' } } };
  expect(completeConfig({ embedders }, { MINE: KEY }).embedders.mine.key).toBe(KEY);
  expect(() => completeConfig({ embedders }, {})).toThrow('MINE, which is empty');
});
