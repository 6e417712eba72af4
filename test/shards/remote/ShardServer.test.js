import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { PROTOCOL_VERSION } from '../../../shards/remote/protocol.js';
import { ShardServer } from '../../../shards/remote/ShardServer.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { BOOK_SCHEMA, books } from './answers.js';

const { compiled } = compileRequest({ sort: ['price'] }, { limits: DEFAULT_LIMITS, hasField: () => true });
const PIN = { step: 'pin', index: 'books', allowPartial: false, via: [] };

let index;
beforeAll(async () => {
  index = await openIndex(undefined, { schema: BOOK_SCHEMA });
  await index.put(books(20));
});
afterAll(() => index.close());

async function post(server, call, caller) {
  const body =
    typeof call === 'string' ? call : JSON.stringify({ version: PROTOCOL_VERSION, timeoutMs: 30_000, ...call });
  const { signal } = new AbortController();
  return JSON.parse((await server.handle(body, signal, { owner: 'ann', resolve: () => index, ...caller })).body);
}

async function pinned(options) {
  const server = new ShardServer(options);
  const { pin } = (await post(server, PIN)).result;
  const query = (request, rest) => ({
    step: 'query',
    pin,
    search: 0,
    start: { request: { ...compiled, ...request }, allowPartial: false },
    statistics: [],
    page: { size: 3 },
    pageNumber: 0,
    prefetch: false,
    ...rest,
  });
  return { server, pin, query };
}

describe('a pin', () => {
  test('can be neither used nor released by another key', async () => {
    const { server, pin, query } = await pinned();
    expect(await post(server, query({}, { release: [pin] }), { owner: 'bob' })).toMatchObject({ reason: 'expired' });
    expect((await post(server, query())).result.total).toBe(20);
  });

  test('expires, and lets go of its snapshot', async () => {
    const release = vi.fn();
    const reader = index.pin();
    const server = new ShardServer({ leaseMs: 20 });
    const resolve = () => ({ pin: () => Object.create(reader, { release: { value: release } }) });
    const { pin } = (await post(server, PIN, { resolve })).result;
    await vi.waitFor(() => expect(release).toHaveBeenCalledOnce(), 10_000);
    expect(await post(server, { step: 'documents', pin, ids: [] })).toMatchObject({ reason: 'expired' });
    reader.release();
  });

  test('is refused to a key that holds too many, and not to others', async () => {
    const { server } = await pinned({ pinsPerOwner: 1 });
    expect((await post(server, PIN)).error.code).toBe('BUSY');
    expect((await post(server, PIN, { owner: 'bob' })).result.documentCount).toBe(20);
  });
});

describe('a pin that is made within a step', () => {
  const id = randomUUID();
  async function asking() {
    const { server, query } = await pinned({ pinsPerOwner: 2 });
    const { pin, layout } = (await post(server, PIN)).result;
    await post(server, { step: 'ping', release: [pin] });
    const { step: _, ...request } = { ...PIN, id, layout };
    return {
      server,
      query,
      ask: (changes, caller) => post(server, query({}, { pin: { ...request, ...changes } }), caller),
    };
  }

  test('is made once, is its key’s alone, and counts towards the limit', async () => {
    const { server, query, ask } = await asking();
    for (const _ of [1, 2]) expect((await ask()).result.total).toBe(20);
    expect(server.pinCount).toBe(2);
    expect((await ask({ id: randomUUID() })).error.code).toBe('BUSY');
    expect(await post(server, query({}, { pin: id }), { owner: 'bob' })).toMatchObject({ reason: 'expired' });
    const dramas = restrict(index, { type: 'equals', field: 'genre', value: 'drama' });
    expect((await ask({}, { owner: 'bob', resolve: () => dramas })).result.total).toBe(7);
  });

  test('is not made for another layout or a bad id', async () => {
    const { server, ask } = await asking();
    expect(await ask({ layout: 'other' })).toMatchObject({ reason: 'changed' });
    expect((await ask({ id: 'x'.repeat(1000) })).error.code).toBe('BAD_QUERY');
    expect(server.pinCount).toBe(1);
  });
});

test('only matches that were given can be fetched', async () => {
  const { server, pin, query } = await pinned();
  const { matches } = (await post(server, query())).result;
  expect(matches.map((match) => match.address)).toEqual([undefined, undefined, undefined]);
  const fetch = (places) => post(server, { step: 'fetch', pin, search: 0, statistics: [], places });
  expect((await fetch([[0, 2]])).result.hits).toMatchObject([{ id: 'b14' }]);
  expect(await fetch([[0, 3]])).toMatchObject({ reason: 'expired' });
});

describe('a call is checked like any request', () => {
  const nested = (depth) => (depth === 0 ? { type: 'all' } : { type: 'bool', must: [nested(depth - 1)] });

  test.each([
    [{ query: { type: 'trem' } }, {}, 'BAD_QUERY'],
    [{ query: { type: 'regexp', value: '(' } }, {}, 'BAD_QUERY'],
    [{ query: nested(100) }, {}, 'LIMIT'],
    [{ selections: [{ field: 'genre', query: nested(100) }] }, {}, 'LIMIT'],
    [{ lql: 'sea' }, {}, 'BAD_QUERY'],
    [{ sort: [] }, {}, 'BAD_QUERY'],
    [{ now: 'today' }, {}, 'BAD_QUERY'],
    [{ timeZone: 'Mars/Olympus' }, {}, 'BAD_QUERY'],
    [{ limit: 1e6 }, {}, 'LIMIT'],
    [{ boostBy: [{ field: 'price', weight: -1 }] }, {}, 'BAD_QUERY'],
    [{ aggregations: { a: { type: 'terms' } } }, {}, 'BAD_QUERY'],
    [{}, { page: { size: 1e9 } }, 'LIMIT'],
    [{ distinct: 'genre' }, { page: { size: 1e9 } }, 'LIMIT'],
    [{}, { page: { size: -1 } }, 'BAD_QUERY'],
    [{}, { page: { size: 1, past: { keys: [{}], tie: 'all' } } }, 'BAD_QUERY'],
    [{}, { page: { size: 1, past: { keys: [], tie: 'all' } } }, 'BAD_CURSOR'],
    [{}, { statistics: [['title', -1, 0, []]] }, 'BAD_QUERY'],
    [{}, { step: 'constructor' }, 'BAD_QUERY'],
    [{}, { version: 0 }, 'BAD_QUERY'],
  ])('%#', async (request, rest, code) => {
    const { server, query } = await pinned();
    expect((await post(server, query(request, rest))).error.code).toBe(code);
  });

  test.each(['', 'null', '[]', '{'])('%j is no call', async (body) => {
    expect(await post(new ShardServer(), body)).toMatchObject({
      version: PROTOCOL_VERSION,
      error: { code: 'BAD_QUERY' },
    });
  });
});

test('an internal error reaches the log and not the caller', async () => {
  const onError = vi.fn();
  const fault = new TypeError('/secret/path');
  const reply = await post(new ShardServer(), PIN, { resolve: () => Promise.reject(fault), onError });
  expect(onError).toHaveBeenCalledWith(fault);
  expect(reply.error).toEqual({ code: 'INTERNAL', message: expect.not.stringContaining('secret') });
});

test.each([
  { type: 'fuzzy', field: 'text', value: 'plan' },
  { type: 'bool', should: [{ type: 'match', text: 'plan', fuzziness: 1 }] },
])('the statistics of $type name no word that a filter hides', async (query) => {
  const notes = await openIndex();
  await notes.put([
    { owner: 'ann', text: 'plans' },
    { owner: 'bob', text: 'plans clan' },
  ]);
  const server = new ShardServer();
  const caller = { resolve: () => restrict(notes, { type: 'equals', field: 'owner', value: 'ann' }) };
  const { pin } = (await post(server, PIN, caller)).result;
  const request = compileRequest({ query }, { limits: DEFAULT_LIMITS, hasField: () => true }).compiled;
  const { result } = await post(server, {
    step: 'statistics',
    pin,
    search: 0,
    start: { request, allowPartial: false },
  });
  expect(result.statistics.flatMap(([, , , terms]) => terms)).toEqual([['plans', 2]]);
  server.close();
  await notes.close();
});
