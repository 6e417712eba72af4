import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { BOOK_SCHEMA, before, books, essence, THREE_STEPS } from './answers.js';
import { serveShards } from './serveShards.js';

async function indexOf(documents, schema = BOOK_SCHEMA) {
  const index = await openIndex(undefined, { name: 'books', schema, shards: 2 });
  await index.put(documents);
  return index;
}

async function serve(shard, options) {
  const served = await serveShards(new Map([['books', shard]]), options);
  onTestFinished(() => served.close());
  return served;
}

function remote(gateways, options) {
  const member = remoteShard({ name: 'far', index: 'books', urls: gateways.map(({ url }) => url), ...options });
  onTestFinished(() => member.close());
  return member;
}

const breakAt = (step) => (call, response) => call.step === step && Boolean(response.destroy());

/** Never answers again, pings included, once it has been sent `step`. */
function freezeAt(step) {
  let frozen = false;
  return (call) => {
    frozen ||= call.step === step;
    return frozen;
  };
}

let index;
let expected;
beforeAll(async () => {
  index = await indexOf(books(60));
  expected = essence(await index.search(THREE_STEPS));
});
afterAll(() => index.close());

describe('the cost of a search', () => {
  test('is a round trip for each step, and after the first search none for the pin, on one connection', async () => {
    const gateway = await serve(index);
    const far = remote([gateway]);
    await far.search('sea');
    expect(gateway.takeSteps()).toEqual(['pin', 'statistics', 'query']);
    await far.search('sea sort by price');
    expect(gateway.takeSteps()).toEqual(['query']);
    await far.search(THREE_STEPS);
    expect(gateway.takeSteps()).toEqual(['statistics', 'query', 'fetch']);
    expect(gateway.connections).toBe(1);
  });

  test('has the fields in it only when they have changed', async () => {
    const growing = await indexOf(books(1));
    const gateway = await serve(growing);
    const far = remote([gateway]);
    const names = async () => (await far.fields()).map(({ name }) => name);
    const first = await names();
    expect(await names()).toEqual(first);
    expect(gateway.calls.findLast(({ step }) => step === 'pin').knownFields).toBeTypeOf('string');
    await growing.put([{ id: 'new', colour: 'red' }]);
    expect(await names()).toEqual([...first, 'colour']);
  });
});

test('a call is sent again if an idle connection breaks under it', async () => {
  const gateway = await serve(index);
  const far = remote([gateway]);
  await far.count();
  gateway.intercept = (call, response) => {
    if (call.step !== 'ping') gateway.intercept = undefined;
    return Boolean(response.destroy());
  };
  expect(essence(await far.search(THREE_STEPS))).toEqual(expected);
  expect(gateway.intercept).toBeUndefined();
});

test('big integers and fields of any name come back as they were written', async () => {
  const document = JSON.parse('{"id": "a", "__proto__": {"bigints": "x"}, "text": "lone \\ud800"}');
  document.count = [1, 2n ** 63n - 1n];
  const odd = await indexOf([document], { fields: { count: { type: 'integer' } } });
  const found = await remote([await serve(odd)]).get('a');
  expect(found.count).toEqual([1, 2n ** 63n - 1n]);
  expect(Object.entries(found)).toEqual(Object.entries(await odd.get('a')));
});

test('suggestions spell stems out, and warnings know the id field', async () => {
  const schema = { id: 'sku', dynamic: false, fields: { title: { type: 'text', analyzer: 'english' } } };
  const far = remote([await serve(await indexOf([{ sku: 'a', title: 'happy families' }], schema))]);
  expect(await far.suggest('fam')).toEqual([{ text: 'families', count: 1 }]);
  expect((await far.search('sku=a')).warnings).toEqual([expect.stringContaining('holds the id')]);
});

describe('pins', () => {
  test('keep writes between the steps out of a search', async () => {
    const changing = await indexOf(books(60));
    const far = remote([await serve(changing)]);
    const wipe = () => changing.delete(books(60).map(({ id }) => id));
    expect(essence(await createAlias([before('query', wipe, far)]).search(THREE_STEPS))).toEqual(expected);
    expect(await far.count()).toBe(0);
  });

  test('are given back after a search', async () => {
    const gateway = await serve(index);
    await remote([gateway]).search('sea');
    await vi.waitFor(() => expect(gateway.server.pinCount).toBe(0), 10_000);
  });

  test('outlive their lease while a reader is open', async () => {
    const changing = await indexOf(books(5));
    const reader = await remote([await serve(changing, { leaseMs: 800 })]).reader();
    await changing.put(books(5, 5));
    await sleep(1200);
    expect(await reader.count()).toBe(5);
  });

  test('that were lost are made anew, and a reader that had used them says so', async () => {
    const gateway = await serve(index);
    const reader = await remote([gateway]).reader();
    expect((await reader.search('sea')).warnings).toEqual([]);
    gateway.server.close();
    const { total, warnings } = await reader.search('sea');
    expect(total).toBe(60);
    expect(warnings).toEqual([expect.stringContaining('"far" lost its snapshot')]);
  });
});

describe.each(['pin', 'statistics', 'query', 'fetch'])('a gateway that fails at %s', (step) => {
  test.each([
    ['breaks', breakAt],
    ['freezes', freezeAt],
  ])('is replaced by its replica when it %s, and then left to rest', async (_, fault) => {
    const [first, second] = [await serve(index), await serve(index)];
    first.intercept = fault(step);
    const far = remote([first, second], { failoverMs: 200 });
    expect(essence(await far.search(THREE_STEPS))).toEqual(expected);
    expect(first.takeSteps()).toContain(step);
    await far.search('sea');
    expect(first.takeSteps()).toEqual([]);
  });

  test('fails the search by name, or with allowPartial is named as missing', async () => {
    const gateway = await serve(index);
    gateway.intercept = breakAt(step);
    const alias = createAlias([remote([gateway]), await indexOf(books(4, 100))]);
    const failure = { code: 'SHARD_FAILED', message: expect.stringMatching(/"far".*the connection broke/) };
    await expect(alias.search(THREE_STEPS)).rejects.toMatchObject(failure);
    const { total, shards } = await alias.search({ ...THREE_STEPS, allowPartial: true });
    expect(total).toBe(4);
    expect(shards.errors).toMatchObject([{ shard: 'far' }]);
  });
});

describe('replicas', () => {
  test('are not asked because a search is slow', async () => {
    const [slow, spare] = [await serve(index), await serve(index)];
    slow.intercept = (call) => call.step === 'query' && sleep(1300, false);
    expect(await remote([slow, spare], { failoverMs: 1000 }).count('sea')).toBe(60);
    expect(slow.calls.map(({ step }) => step)).toContain('ping');
    expect(spare.calls).toEqual([]);
  });

  test('that lag are used with a warning before any match is known, and refused after', async () => {
    const [first, lagging] = [await serve(index), await serve(await indexOf(books(50)))];
    first.intercept = breakAt('query');
    const early = await remote([first, lagging]).search(THREE_STEPS);
    expect(early).toMatchObject({ total: 50, warnings: [expect.stringContaining('may differ')] });
    first.intercept = breakAt('fetch');
    await expect(remote([first, lagging]).search(THREE_STEPS)).rejects.toThrow(/holds other documents/);
  });

  test('take over a scan with no hit lost or repeated', async () => {
    const many = await indexOf(books(1500));
    const [first, second] = [await serve(many), await serve(many)];
    const ids = [];
    for await (const { id } of remote([first, second]).scan({ fields: [] })) {
      if (ids.push(id) === 300) await first.close();
    }
    expect(ids).toEqual(books(1500).map(({ id }) => id));
  });

  test('are not asked about a bad query', async () => {
    const [first, second] = [await serve(index), await serve(index)];
    await expect(remote([first, second]).search('price>cheap')).rejects.toMatchObject({ code: 'BAD_QUERY' });
    expect(second.calls).toEqual([]);
  });
});

describe('stopping', () => {
  /** A member whose query step waits until it is told to stop. */
  function stalling() {
    const seen = {};
    const shard = {
      name: 'books',
      pin(deadline) {
        const search = (_, options) => ({
          async query() {
            seen.remainingMs = options.deadline.remainingMs;
            try {
              for (;;) await sleep(5, options.deadline.check());
            } catch (error) {
              seen.code = error.code;
              throw error;
            }
          },
        });
        return Object.create(index.pin(deadline), { search: { value: search } });
      },
    };
    return { shard, seen };
  }

  test('the deadline travels along', async () => {
    const { shard, seen } = stalling();
    const search = remote([await serve(shard)]).search({ sort: ['price'], timeoutMs: 1000 });
    await expect(search).rejects.toMatchObject({ code: 'TIMEOUT' });
    expect(seen.remainingMs).toBeLessThan(1000);
  });

  test('a cancellation travels through two gateways', async () => {
    const { shard, seen } = stalling();
    const far = remote([await serve(remote([await serve(shard)]))]);
    const caller = new AbortController();
    const search = far.search({ sort: ['price'], signal: caller.signal });
    await vi.waitFor(() => expect(seen.remainingMs).toBeDefined(), 10_000);
    caller.abort();
    await expect(search).rejects.toMatchObject({ code: 'CANCELLED' });
    await vi.waitFor(() => expect(seen.code).toBe('CANCELLED'), 10_000);
  });

  test('a partial search that is late before it begins blames no member', async () => {
    const search = createAlias([index, remote([await serve(index)])]).search({ timeoutMs: 0, allowPartial: true });
    await expect(search).rejects.toMatchObject({ code: 'TIMEOUT' });
  });

  test('a frozen gateway without a replica ends the search at its deadline', async () => {
    const gateway = await serve(index);
    gateway.intercept = freezeAt('query');
    const search = createAlias([index, remote([gateway])]).search({ timeoutMs: 300 });
    await expect(search).rejects.toMatchObject({ code: 'SHARD_FAILED', message: expect.stringContaining('"far"') });
  });
});

describe('a loop of aliases', () => {
  async function loop() {
    const [here, there] = [createAlias([index]), createAlias([index])];
    const gateways = [await serve(here), await serve(there)];
    here.add(remote([gateways[1]], { name: 'there' }));
    there.add(remote([gateways[0]], { name: 'here' }));
    return { here, gateways };
  }

  test('is refused, and leaves nothing pinned', async () => {
    const { here, gateways } = await loop();
    await expect(here.search('sea')).rejects.toThrow(/form a loop/);
    expect(gateways.map(({ server }) => server.pinCount)).toEqual([0, 0]);
  });

  test('counts no document twice with allowPartial', async () => {
    const { total, shards } = await (await loop()).here.search({ allowPartial: true });
    expect(total).toBe(60);
    expect(shards.errors).toEqual([{ shard: 'there', message: expect.stringContaining('form a loop') }]);
  });

  test('is not seen in two ways to one gateway', async () => {
    const end = remote([await serve(index)]);
    const middle = await serve(createAlias([end]));
    expect(await createAlias([remote([middle]), remote([middle], { name: 'other' })]).count()).toBe(120);
  });
});

describe('a wrong address', () => {
  const answering = (status, body) => (_, response) => Boolean(response.writeHead(status).end(body));

  test.each([
    [answering(200, '<html>'), /not that of a Calla gateway/],
    [answering(302, ''), /HTTP 302/],
    [answering(401, '{}'), /Check the member's key/],
    [answering(400, '{"version": 99, "error": {"message": ""}}'), /version 99.*Upgrade the older/],
    [answering(200, '{"version": 1, "result": {}}'), /did not name the fields/],
  ])('is explained: %#', async (intercept, message) => {
    const gateway = Object.assign(await serve(index), { intercept });
    await expect(remote([gateway]).count()).rejects.toMatchObject({
      code: 'SHARD_FAILED',
      message: expect.stringMatching(message),
    });
  });

  test('names the index that is not there', async () => {
    await expect(remote([await serve(index)], { index: 'films' }).count()).rejects.toThrow(/no index "films"/);
  });

  test.each([[[]], [['localhost:4000']], [['http://me:secret@127.0.0.1']]])('%j is refused at once', (urls) => {
    const refusal = { code: 'BAD_CONFIG', message: expect.not.stringContaining('secret') };
    expect(() => remoteShard({ name: 'far', urls })).toThrow(expect.objectContaining(refusal));
  });
});
