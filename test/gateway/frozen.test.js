// What test/fixtures/freezeRelease.mjs had the release store and say. The frozen indexes are in test/store.
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { checkIndex, createAlias, remoteShard, restoreIndex } from '../../gateway/library.js';
import { PROTOCOL_VERSION } from '../../shards/remote/protocol.js';
import { FROZEN_WRITES, schemaOf } from '../store/frozenContent.js';
import { documentsAt, documentsOf, open, temporaryPath } from '../store/support.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { startGateway } from '../support/gateway.js';

const frozen = (name) => join(import.meta.dirname, '../fixtures', name);
const data = temporaryFolder();
let gateway;

beforeAll(async () => {
  cpSync(frozen('release-0.1/data'), data, { recursive: true });
  cpSync(frozen('commit-1-segment-1'), join(data, 'books'), { recursive: true });
  gateway = await startGateway({ data });
});

afterAll(async () => {
  await gateway.close();
  removeFolder(data);
});

async function serving(answer) {
  const server = createServer(async (request, response) => response.end(answer(await json(request))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test('the aliases and the names in GraphQL of a data folder are kept', async () => {
  await gateway.write('logs', [{ id: 'b', at: '2024-03-02T10:00:00Z' }]);
  await gateway.write('all', [{ id: 'c', 'User Name': 'cy' }]);
  expect([await gateway.ids('logs-2024-03-01'), await gateway.ids('logs-2024-03-02')]).toEqual([['a', 'c'], ['b']]);
  const { logs } = await gateway.ask('{ logs(lql: "_id=a") { hits { doc { userName } } } }');
  expect(logs.hits).toEqual([{ doc: { userName: 'ann' } }]);
});

test('an index in SQLite opens whole, and takes writes', async () => {
  const path = temporaryPath('books.sqlite');
  cpSync(frozen('release-0.1/books.sqlite'), path);
  const [index, fresh] = [await open(path), await open({ schema: schemaOf(1) })];
  await fresh.batch(FROZEN_WRITES.slice(1).flat());
  for (const each of [index, fresh]) await each.put({ id: 'new' });
  expect(documentsOf(index)).toEqual(documentsOf(fresh));
  expect(await checkIndex(index.directory)).toMatchObject({ ok: true, documents: 6 });
});

/** The protocol leaves the order of buckets open. */
function withBucketsByKey(_, value) {
  if (value?.kind !== 'buckets') return value;
  const { keys, counts, nested, ...rest } = value;
  return { ...rest, buckets: Object.fromEntries(keys.map((key, at) => [key, [counts[at], nested?.[at]]])) };
}

describe(`version ${PROTOCOL_VERSION} of the shard protocol`, () => {
  const searches = JSON.parse(readFileSync(frozen(`release-0.1/shard-protocol-${PROTOCOL_VERSION}.json`)));

  test.each(searches)('the calls for $request get their replies', async ({ exchanges: [pinning, ...steps] }) => {
    const read = (reply) => JSON.parse(reply, withBucketsByKey);
    const ask = async (call) => read(await (await gateway.post('/shard', JSON.parse(call))).text());
    const { pin, fieldsDigest: _, ...pinned } = JSON.parse(pinning.reply).result;
    const { result } = await ask(pinning.call);
    expect(result).toMatchObject(pinned);
    for (const { call, reply } of steps) expect(await ask(call.replace(pin, result.pin))).toMatchObject(read(reply));
  });

  test.each(searches)('the replies for $request give its answer', async ({ request, exchanges }) => {
    const replyTo = ({ step }) => exchanges.find(({ call }) => JSON.parse(call).step === step)?.reply;
    const remote = remoteShard({ name: 'books', urls: [await serving(replyTo)] });
    onTestFinished(() => remote.close());
    const answerOf = async (member) => {
      const { total, hits, aggregations } = await createAlias([member]).search(request);
      return { total, aggregations, hits: hits.map(({ cursor: _, ...hit }) => hit) };
    };
    const expected = await answerOf(await open(join(data, 'books'), { readOnly: true }));
    expect(expected.hits).not.toEqual([]);
    expect(await answerOf(remote)).toEqual(expected);
  });
});

test("a gateway's frozen answer to a follower is copied", async () => {
  const path = temporaryPath();
  await restoreIndex(`${await serving(() => readFileSync(frozen('copy-2.bin')))}/indexes/books`, path);
  expect(await documentsAt(path)).toEqual([{ id: 'b', title: 'blue hat' }]);
});
