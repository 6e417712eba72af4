import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { Searchable } from '../../../shards/Searchable.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { CALLA, outcomeOf, spawnGateway, startGateway } from '../../support/gateway.js';

const PATIENTLY = { timeout: 20_000 };
afterEach(() => vi.restoreAllMocks());

async function started(config) {
  const gateway = await startGateway(config);
  onTestFinished(() => gateway.close());
  return gateway;
}

/** A remote member that takes requests and never answers, which holds a search for as long as a test likes. */
async function frozenMember() {
  const calls = [];
  const server = createServer((incoming) => calls.push(incoming));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { remotes: { frozen: { urls: [`http://127.0.0.1:${server.address().port}`] } }, calls };
}

function held(client) {
  const hangUp = new AbortController();
  client.send('/indexes/frozen/search', { signal: hangUp.signal }).catch(() => {});
  onTestFinished(() => hangUp.abort());
  return hangUp;
}

describe('under load', () => {
  test('a frozen member does not stall the others, and hanging up cancels it', async () => {
    const { remotes, calls } = await frozenMember();
    const gateway = await started({ remotes });
    await gateway.create('books', [{ id: 'a' }]);
    const hangUp = held(gateway);
    await expect.poll(() => calls.length).toBeGreaterThan(0);
    expect(await gateway.ids('books')).toEqual(['a']);
    expect(await gateway.metric('calla_requests_running')).toBe(1);
    hangUp.abort();
    await expect.poll(() => gateway.metric('calla_errors_total{code="CANCELLED"}'), PATIENTLY).toBe(1);
    expect(await gateway.metric('calla_requests_running')).toBe(0);
  });

  test('a query of many patterns does not stall the others, and hanging up stops it', async () => {
    const gateway = await started();
    const words = Array.from({ length: 60_000 }, (_, n) => `${n.toString(36)}-padding-to-walk-through`);
    await gateway.create('words', [{ id: 'a', words }], { schema: { fields: { words: { type: 'keyword' } } } });
    const lql = Array.from({ length: 4000 }, (_, n) => `words=*${n}*z`).join(' or ');
    const hangUp = new AbortController();
    const slow = gateway.post('/indexes/words/search', { lql }, { signal: hangUp.signal });
    await expect.poll(() => gateway.metric('calla_requests_running'), PATIENTLY).toBe(1);
    expect(await gateway.ids('words')).toEqual(['a']);
    hangUp.abort();
    await expect(slow).rejects.toThrow('aborted');
    await expect.poll(() => gateway.metric('calla_errors_total{code="CANCELLED"}'), PATIENTLY).toBe(1);
    const fewer = lql.split(' or ', 9).concat('words=a-*').join(' or ');
    expect(await gateway.ids('words', fewer)).toEqual(['a']);
  });

  test('a full queue answers 503, and whoever waited gets the next turn', async () => {
    const gateway = await started({ remotes: (await frozenMember()).remotes, limits: { concurrency: 1, queue: 1 } });
    const hangUp = held(gateway);
    await expect.poll(() => gateway.metric('calla_requests_running')).toBe(1);
    const waiting = gateway.ask('{ __typename }');
    await expect.poll(() => gateway.metric('calla_requests_waiting')).toBe(1);

    const refused = await gateway.post('/graphql', { query: '{ __typename }' });
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    expect((await refused.json()).errors[0].extensions.code).toBe('BUSY');
    expect((await gateway.send('/health')).status).toBe(200);
    hangUp.abort();
    expect(await waiting).toEqual({ __typename: 'Query' });
  });

  test('a request that waits too long is refused', async () => {
    const gateway = await started({ remotes: (await frozenMember()).remotes, limits: { concurrency: 1, queueMs: 20 } });
    held(gateway);
    await expect.poll(() => gateway.metric('calla_requests_running')).toBe(1);
    await expect(gateway.ask('{ __typename }')).rejects.toThrow('limits.queueMs');
  });

  test('a key past its own share gets 429, and other keys are served', async () => {
    const keys = ['greedy', 'modest'].map((name) => ({
      name,
      key: name.repeat(4),
      role: 'search',
      indexes: ['*'],
      concurrency: 1,
    }));
    const gateway = await started({ remotes: (await frozenMember()).remotes, keys });
    const [greedy, modest] = keys.map(({ key }) => gateway.as(key));
    held(greedy);
    await expect.poll(() => modest.metric('calla_requests_running')).toBe(1);
    const refused = await greedy.post('/graphql', { query: '{ __typename }' });
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);
    expect(await outcomeOf(modest.ask('{ __typename }'))).toBe('ok');
  });
});

describe('the log', () => {
  test('says nothing of a quick request, and has a line for a slow one', async () => {
    const quiet = await started({ log: { slowMs: 60_000 } });
    await quiet.create('books');
    await quiet.ids('books');
    expect(quiet.logs.map(({ msg }) => msg)).toEqual(['listening']);
    expect(await quiet.metric('calla_request_duration_seconds_count{route="graphql",status="200"}')).toBe(2);

    const strict = await started({ data: quiet.folder, log: { slowMs: 0 } });
    await strict.send('/indexes/books/search?lql=dune');
    expect(strict.logs.at(-1)).toMatchObject({
      level: 'warn',
      msg: 'slow query',
      index: 'books',
      query: '{"lql":"dune"}',
      status: 200,
    });
  });

  test('gets an internal error, and the client only its reference', async () => {
    const gateway = await started();
    await gateway.create('books');
    vi.spyOn(Searchable.prototype, 'serve').mockRejectedValue(new TypeError('a private detail'));
    const { errors } = await gateway.graphql('{ search(index: "books") { total } }');
    const response = await gateway.send('/indexes/books/search');
    const { error } = await response.json();

    expect([errors[0].extensions, error.code, response.status]).toEqual([{ code: 'INTERNAL' }, 'INTERNAL', 500]);
    expect(JSON.stringify([errors, error])).not.toContain('private');
    expect(gateway.logs.at(-1).err.message).toBe('a private detail');
    expect(error.message).toContain(gateway.logs.at(-1).reference);
  });

  test('gets the path of a damaged file, and the client does not', async () => {
    const gateway = await started();
    await gateway.create('good', [{ id: 'a' }]);
    await gateway.create('bad');
    for (const file of readdirSync(join(gateway.folder, 'bad'))) truncateSync(join(gateway.folder, 'bad', file), 3);
    const answers = await Promise.all(
      ['"bad"', '"good,bad"', '"good,bad", allowPartial: true'].map((args) =>
        gateway.graphql(`{ search(index: ${args}) { total shards { errors { shard message } } } }`),
      ),
    );
    expect(answers).toMatchObject([
      { errors: [{ extensions: { code: 'CORRUPT' } }] },
      { errors: [{ extensions: { code: 'SHARD_FAILED' } }] },
      { data: { search: { total: 1, shards: { errors: [{ shard: 'bad' }] } } } },
    ]);
    const remote = remoteShard({ name: 'bad', urls: [gateway.url] });
    const { message } = await remote.search().catch((error) => error);
    await remote.close();
    expect(JSON.stringify([answers, message])).not.toContain(gateway.folder);
    expect(JSON.stringify(gateway.logs.slice(1))).toContain(gateway.folder);
  });
});

test('refuses to listen beyond loopback without keys', async () => {
  await expect(startGateway({ data: 'unused', host: '0.0.0.0' })).rejects.toThrow('--allow-anonymous');
});

test('names a port that is in use', async () => {
  const { url, folder } = await started();
  await expect(startGateway({ data: folder, port: Number(new URL(url).port) })).rejects.toThrow('is in use');
});

test('follows what the command line does beside it', async () => {
  const gateway = await started();
  const calla = (...args) => promisify(execFile)(process.execPath, [CALLA, ...args, '--data', gateway.folder]);
  const file = join(gateway.folder, 'rows.jsonl');
  writeFileSync(file, '{"id": "loaded"}\n');
  await gateway.create('v1', [{ id: 'written' }]);
  await gateway.alias('live', ['v1']);

  await calla('index', 'v1', file);
  await expect.poll(() => gateway.ids('live'), PATIENTLY).toEqual(['loaded', 'written']);
  await calla('index', 'v2', file);
  await expect.poll(() => gateway.ids('v*'), PATIENTLY).toEqual(['loaded', 'loaded', 'written']);
  await calla('alias', 'live', 'v2');
  await expect.poll(() => gateway.ids('live'), PATIENTLY).toEqual(['loaded']);
  await gateway.write('v2', [{ id: 'again' }]);
  expect(await gateway.ids('live')).toEqual(['again', 'loaded']);
});

test('SIGTERM finishes what is in flight, ends subscriptions, and exits with 0', async () => {
  const folder = temporaryFolder();
  const gateway = await spawnGateway(['--data', folder]);
  onTestFinished(() => {
    gateway.child.kill('SIGKILL');
    removeFolder(folder);
  });
  await gateway.create('books');
  const stream = await gateway.subscribe('subscription { matches(index: "books") { id } }');
  const upload = request(`${gateway.url}/indexes/books/documents`, { method: 'POST' });
  upload.write('{"id": "before"}\n');
  await expect.poll(() => gateway.metric('calla_requests_running')).toBe(1);

  gateway.child.kill('SIGTERM');
  expect(await stream.next()).toMatchObject({ errors: [{ extensions: { code: 'CLOSED' } }] });
  const [response] = await once(upload.end('{"id": "after"}\n'), 'response');
  expect(response.resume().statusCode).toBe(200);
  expect(await gateway.exited).toEqual([0, null]);
  expect(await (await started({ data: folder })).ids('books')).toEqual(['after', 'before']);
});
