import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { Embedders } from '../../../store/embedders/Embedders.js';
import { errorOf } from '../../shards/indexes.js';
import { testFolder } from '../../support/folders.js';
import { embeddingServer, failure, KEY, LETTERS } from './embeddingServer.js';
import { vectorOf } from './letters.mjs';

const embedderOf = (settings) => new Embedders({ mine: settings }).get('mine');
const vectorsOf = (texts) => texts.map((text) => Float32Array.from(vectorOf(text)));

function moduleOf(code) {
  const module = join(testFolder(), 'model.mjs');
  writeFileSync(module, code);
  return module;
}

describe('a server of the OpenAI protocol', () => {
  test('gets each text once, in batches, and no more calls at a time than allowed', async () => {
    const server = await embeddingServer({ batchSize: 2, concurrency: 2 });
    const load = { now: 0, most: 0 };
    server.intercept = async () => {
      load.most = Math.max(load.most, ++load.now);
      await sleep(20);
      load.now--;
    };
    const embedder = await embedderOf(server.settings);
    const [texts, others, batches] = [['aaa', 'b', 'cc', 'b', 'dddd', 'abcde'], ['x', 'y', 'z'], []];
    const [vectors] = await Promise.all([
      embedder.documents(texts, { onBatch: (n) => batches.push(n) }),
      embedder.documents(others),
    ]);
    expect(vectors).toEqual(vectorsOf(texts));
    expect(server.sent()).toEqual([...new Set(texts), ...others].sort());
    expect(batches.sort()).toEqual([1, 2, 2]);
    expect(load.most).toBe(2);
  });

  test.each(['', '/', '/v1/', '/v1/embeddings', '/v1?api-version=1'])('is found at "%s"', async (path) => {
    const { settings } = await embeddingServer({ dimensions: 2 });
    const embedder = await embedderOf({ ...settings, url: settings.url.replace('/v1', path) });
    expect(await embedder.query('ab')).toEqual(Float32Array.of(1.25, 1.25));
  });

  test('gets prefixes, and texts that are cut between characters', async () => {
    const server = await embeddingServer({ maxCharacters: 3, queryPrefix: 'q: ', documentPrefix: 'p: ' });
    const embedder = await embedderOf(server.settings);
    await Promise.all([embedder.query('abcd'), embedder.documents(['ab😀'])]);
    expect(server.sent()).toEqual(['p: ab\ufffd', 'q: abc']);
  });

  test('is asked again after a lost connection, an error and the pause that it names', async () => {
    const server = await embeddingServer();
    const faults = [
      (request) => void request.socket.destroy(),
      () => failure(503, 'Overloaded'),
      () => failure(429, 'Rate limit', { 'retry-after': '0.2' }),
    ];
    const times = [];
    server.intercept = (_, request) => times.push(performance.now()) && faults.shift()?.(request);
    expect(await (await embedderOf(server.settings)).documents(['a'])).toEqual(vectorsOf(['a']));
    expect(times).toHaveLength(4);
    expect(times[3] - times[2]).toBeGreaterThan(190);
  });

  test.each([
    ['stays down', () => failure(500, `No ${KEY} here`), 3, 'failed 3 times: its server answered 500 "No … here".'],
    ['refuses a text', () => failure(400, 'Too long'), 1, 'failed: its server answered 400 "Too long".'],
    ['refuses the key', () => failure(401, `Incorrect: ${KEY.slice(0, 9)}***`), 1, 'refused the key (401)'],
    ['redirects', () => ({ status: 307, headers: { location: '/v1/embeddings' } }), 1, 'answered 307.'],
    ['is another kind', () => ({ body: 'Welcome' }), 1, 'no list of embeddings'],
    ['leaves one out', () => ({ body: { data: [] } }), 1, '0 vectors for 1 text'],
    ['gives no numbers', () => ({ body: { data: [{ index: 0, embedding: [1, null] }] } }), 1, 'finite numbers'],
  ])('that %s ends the work, with an error that holds no key', async (_, intercept, calls, message) => {
    const server = Object.assign(await embeddingServer({ retries: 2, batchSize: 1, concurrency: 1 }), { intercept });
    const error = await errorOf((await embedderOf(server.settings)).documents(['a', 'bb']));
    expect(error).toMatchObject({ code: 'EMBEDDER_FAILED', message: expect.stringContaining(message) });
    expect(inspect(error, { depth: 9 })).not.toContain(KEY.slice(0, 9));
    expect(server.sent()).toEqual(Array(calls).fill('a'));
  });

  test('that hangs is given up at the timeout, or on a signal', async () => {
    const server = Object.assign(await embeddingServer(), { intercept: () => new Promise(() => {}) });
    const hasty = await embedderOf({ ...server.settings, timeoutMs: 20, retries: 1 });
    await expect(hasty.documents(['a'])).rejects.toThrow('failed 2 times: it gave no answer in 20 ms');
    const signal = AbortSignal.timeout(20);
    expect(await errorOf((await embedderOf(server.settings)).documents(['a'], { signal }))).toBe(signal.reason);
  });

  test('is asked once for a recent query, by all who share its settings, unless that failed', async () => {
    const server = Object.assign(await embeddingServer(), { intercept: () => failure(500, 'Down') });
    const ask = async () => (await embedderOf(server.settings)).query('abba');
    await expect(ask()).rejects.toThrow('failed 2 times');
    server.intercept = () => {};
    server.sent();
    expect([...(await Promise.all([ask(), ask()])), await ask()]).toEqual(vectorsOf(Array(3).fill('abba')));
    expect(server.sent()).toEqual(['abba']);
  });
});

describe('a module', () => {
  test('is named by its setting, its export or its file', async () => {
    const nameless = moduleOf('export default { embed: (texts) => texts.map(() => Float64Array.of(1)) };');
    const all = [{ module: LETTERS, model: 'v2' }, { module: LETTERS }, { module: nameless }];
    const embedders = await Promise.all(all.map(embedderOf));
    expect(embedders.map(({ model }) => model)).toEqual(['v2', 'letters', 'model.mjs']);
    expect(await embedders[2].query('a')).toEqual(Float32Array.of(1));
  });

  test('that cannot be used says why', async () => {
    await expect(embedderOf({ module: moduleOf('export const other = 1;') })).rejects.toThrow('no function "embed"');
    expect(await errorOf(embedderOf({ module: join(testFolder(), 'gone.mjs') }))).toMatchObject({
      code: 'EMBEDDER_FAILED',
    });
    await expect(embedderOf({ transformers: '/no/model' })).rejects.toThrow('npm install @huggingface/transformers');
  });

  test('on a worker can fail or spin, and then serves again', async () => {
    const settings = { module: LETTERS, worker: true, retries: 0, timeoutMs: 700 };
    const embedder = await embedderOf(settings);
    await expect(embedder.query('fail')).rejects.toThrow('The embedder "mine" failed: No letters today.');
    await expect(embedder.query('spin')).rejects.toThrow('no answer in 700 ms');
    const vectors = await vi.waitFor(() => embedder.documents(['a', 'cc']), 20_000);
    expect(vectors).toEqual(vectorsOf(['a', 'cc']));
  });
});

test.each([
  [{}, 'embedders.mine must be { module }'],
  [{ module: 'a.mjs', url: 'http://localhost' }, 'embedders.mine must be { module }'],
  [{ url: 'http://localhost' }, 'embedders.mine.model must be a string'],
  [{ url: `http://me:${KEY}@localhost`, model: 'm' }, 'no user or password'],
  [{ url: 'http://localhost', model: 'm', key: `${KEY}\n` }, 'embedders.mine.key must be ASCII'],
  [{ module: 'a.mjs', batchsize: 2 }, '"batchSize"'],
  [{ module: 'a.mjs', batchSize: 0 }, 'from 1 to 2048'],
])('the settings %j are refused', async (settings, message) => {
  const error = await errorOf(Promise.resolve(settings).then(embedderOf));
  expect(error).toMatchObject({ code: 'BAD_CONFIG', message: expect.stringContaining(message) });
  expect(error.message).not.toContain(KEY);
});
