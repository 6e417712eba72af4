import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { errorOf, indexOf } from '../indexes.js';
import { BOOK_SCHEMA, books, essence, THREE_STEPS } from './answers.js';
import { serveShards } from './serveShards.js';

const bookIndex = (count, from, options) => indexOf(books(count, from), { schema: BOOK_SCHEMA, ...options });

async function serve(shard) {
  const shards = new Map([['books', shard]]);
  const served = await serveShards(shards);
  onTestFinished(() => served.close());
  return Object.assign(served, { shards });
}

/** A member that has answered `request` before. */
async function acquainted(gateways, request = THREE_STEPS) {
  const far = remoteShard({ name: 'far', index: 'books', urls: gateways.map(({ url }) => url), failoverMs: 200 });
  onTestFinished(() => far.close());
  await far.search(request);
  for (const gateway of gateways) gateway.takeSteps();
  return far;
}

async function expectSame(far, near, request = THREE_STEPS) {
  expect(essence(await far.search(request))).toEqual(essence(await near.search(request)));
}

const breakAt = (step) => (call, response) => call.step === step && Boolean(response.destroy());

/** Makes a gateway name no abilities, and refuse what the release cannot read. */
function putBackToRelease(gateway) {
  const { handle } = gateway;
  gateway.handle = async (body, ...rest) => {
    const { pin, guessed } = JSON.parse(body);
    const reply = await (await handle(typeof pin === 'object' || guessed ? '{' : body, ...rest)).json();
    delete reply.result?.abilities;
    return Response.json(reply);
  };
}

describe('round trips', () => {
  test.each([
    ['words asked before', 'sea', ['query']],
    ['other words', 'wolf', ['statistics', 'query']],
    ['a sort by a field', 'wolf sort by price', ['query']],
    ['a search that may be partial', { lql: 'sea', allowPartial: true }, ['statistics', 'query']],
    ['a snapshot to keep', { lql: 'sea', keepAliveMs: 1000 }, ['pin', 'statistics', 'query']],
  ])('for %s', async (_, request, steps) => {
    const index = await bookIndex(30);
    const gateway = await serve(index);
    await expectSame(await acquainted([gateway], 'sea'), index, request);
    expect(gateway.takeSteps()).toEqual(steps);
  });

  test('are as few through an alias, a filter and hidden fields, whose statistics are kept apart', async () => {
    const index = await bookIndex(30);
    const gateway = await serve(index);
    const far = await acquainted([gateway], 'sea');
    const restrictions = [{ filter: { type: 'range', field: 'price', gt: 2 } }, { hiddenFields: ['title'] }];
    for (const steps of [['statistics', 'query'], ['query']]) {
      for (const restriction of restrictions) {
        await expectSame(restrict(createAlias([far]), restriction), restrict(index, restriction), 'sea');
        expect(gateway.takeSteps()).toEqual(steps);
      }
    }
  });

  test('are not wasted on a member that keeps changing, and are spared again when it rests', async () => {
    const index = await bookIndex(30);
    const gateway = await serve(index);
    const far = await acquainted([gateway], 'sea');
    const stepsAfter = async (documents) => {
      await index.put(documents);
      await expectSame(far, index, 'sea');
      return gateway.takeSteps().join(' ');
    };
    expect(await stepsAfter(books(1, 30))).toBe('query pin statistics query');
    expect(await stepsAfter(books(1, 31))).toBe('statistics query');
    expect(await stepsAfter(books(1, 32))).toBe('statistics query');
    expect(await stepsAfter([])).toBe('statistics query');
    expect(await stepsAfter([])).toBe('query');
  });
});

describe('a wrong guess does not show', () => {
  test('when one member of two has had a write', async () => {
    const parts = [await bookIndex(20), await bookIndex(20, 20)];
    const gateways = [await serve(parts[0]), await serve(parts[1])];
    const far = createAlias([await acquainted([gateways[0]]), await acquainted([gateways[1]])]);
    await parts[1].put([{ id: 'b20', title: 'wolf wolf wolf', genre: 'drama' }]);
    await expectSame(far, createAlias(parts));
    await vi.waitFor(() => expect(gateways.map(({ server }) => server.pinCount)).toEqual([0, 0]), 10_000);
  });

  test.each([false, true])('when a field is new, with allowPartial %s', async (allowPartial) => {
    const index = await bookIndex(20);
    const far = await acquainted([await serve(index)]);
    await index.put([{ id: 'new', colour: 'red' }]);
    await expectSame(createAlias([far, await bookIndex(0)]), index, { text: 'colour:red', allowPartial });
  });

  test('when the fields that were known would refuse the request unsent', async () => {
    const gateway = await serve(
      await indexOf([{ price: 'high' }], { schema: { fields: { price: { type: 'keyword' } } } }),
    );
    const near = await bookIndex(5);
    const alias = createAlias([await acquainted([gateway], {}), near]);
    expect(await errorOf(alias.search({ distinct: 'price' }))).toMatchObject({ code: 'BAD_QUERY' });
    gateway.shards.set('books', await bookIndex(5, 5));
    expect(await alias.count({ distinct: 'price' })).toBe(10);
  });

  test('when the gateway has learnt what it was too old for', async () => {
    const index = await bookIndex(20);
    const gateway = await serve(index);
    const { handle } = gateway;
    gateway.handle = async (...call) => new Response((await (await handle(...call)).text()).replace('"q",', ''));
    const alias = createAlias([await acquainted([gateway])]);
    gateway.handle = handle;
    await expectSame(alias, index, { q: 'wolf' });
  });

  test('when the name stands for more shards', async () => {
    const gateway = await serve(await bookIndex(20));
    const far = await acquainted([gateway]);
    gateway.shards.set('books', await bookIndex(20, 0, { shards: 3 }));
    expect((await far.search(THREE_STEPS)).shards.total).toBe(3);
  });

  test('when the gateway is put back to the release', async () => {
    const index = await bookIndex(20);
    const gateway = await serve(index);
    const far = await acquainted([gateway]);
    putBackToRelease(gateway);
    await expectSame(far, index);
    gateway.takeSteps();
    await expectSame(far, index);
    expect(gateway.takeSteps()).toEqual(['pin', 'statistics', 'query', 'fetch']);
  });
});

test.each(['query', 'fetch'])('a write that comes before the %s step is all in the answer or all out', async (step) => {
  for (const earlier of [THREE_STEPS, 'tale']) {
    const index = await bookIndex(30);
    const gateway = await serve(index);
    const far = await acquainted([gateway], earlier);
    const before = essence(await index.search(THREE_STEPS));
    gateway.intercept = async (call) => void (call.step === step && (await index.delete(['b1', 'b5', 'b17'])));
    const answer = essence(await far.search(THREE_STEPS));
    const isFirstCall = step === 'query' && earlier === THREE_STEPS;
    expect(answer).toEqual(isFirstCall ? essence(await index.search(THREE_STEPS)) : before);
  }
});

describe('a gateway that fails a call that rests on guesses', () => {
  test.each(['query', 'fetch'])('is replaced by its replica at %s', async (step) => {
    const index = await bookIndex(30);
    const [first, second] = [await serve(index), await serve(index)];
    const far = await acquainted([first, second]);
    first.intercept = breakAt(step);
    await expectSame(far, index);
    expect(second.takeSteps().filter((each) => each === 'pin')).toHaveLength(1);
  });

  test.each([
    ['lags', () => bookIndex(25)],
    ['has another field', () => indexOf([...books(30), { id: 'new', colour: 'red' }], { schema: BOOK_SCHEMA })],
    ['lags, and is of the release', () => bookIndex(25), putBackToRelease],
  ])('leaves the whole answer to a replica that %s', async (_, open, change) => {
    const replica = await open();
    const [first, second] = [await serve(await bookIndex(30)), await serve(replica)];
    change?.(second);
    const request = 'sea or colour=red';
    const far = await acquainted([first, second], request);
    first.intercept = () => true;
    await expectSame(far, replica, request);
  });

  test('fails the search by name, or adds nothing to the scores of a partial one', async () => {
    const near = await bookIndex(4, 100);
    for (const allowPartial of [false, true]) {
      const gateway = await serve(await bookIndex(30));
      const alias = createAlias([await acquainted([gateway]), near]);
      await gateway.close();
      const search = alias.search({ ...THREE_STEPS, allowPartial });
      if (allowPartial)
        expect(essence(await search)).toEqual({ ...essence(await near.search(THREE_STEPS)), failed: 1 });
      else
        await expect(search).rejects.toMatchObject({ code: 'SHARD_FAILED', message: expect.stringMatching(/"far"/) });
    }
  });

  test('is named when it is late, though another member’s guesses were never checked', async () => {
    const gateways = [await serve(await bookIndex(30)), await serve(await bookIndex(30, 30))];
    const alias = createAlias([await acquainted([gateways[0]]), await acquainted([gateways[1]], 'tale')]);
    gateways[1].intercept = ({ step }) => step !== 'ping';
    const error = await errorOf(alias.search({ ...THREE_STEPS, timeoutMs: 100 }));
    expect(error).toMatchObject({ code: 'SHARD_FAILED', message: expect.stringContaining('"far"') });
    expect(gateways[0].takeSteps()).toEqual([]);
  });

  test('gets its pin back, though the reply was lost', async () => {
    const gateway = await serve(await bookIndex(30));
    const far = await acquainted([gateway]);
    const { handle } = gateway;
    gateway.handle = (...call) => handle(...call).then(() => new Response('', { status: 502 }));
    expect(await errorOf(far.search(THREE_STEPS))).toMatchObject({ code: 'SHARD_FAILED' });
    await vi.waitFor(() => expect(gateway.server.pinCount).toBe(0), 10_000);
  });

  test.each([
    ['TIMEOUT', () => ({ timeoutMs: 50 })],
    ['CANCELLED', () => ({ signal: AbortSignal.timeout(50) })],
  ])('is not asked again after %s', async (code, limit) => {
    const gateway = await serve(await bookIndex(30));
    const far = await acquainted([gateway]);
    gateway.intercept = ({ step }) => step !== 'ping';
    expect(await errorOf(far.search({ ...THREE_STEPS, ...limit() }))).toMatchObject({ code });
    expect(gateway.takeSteps()).not.toContain('pin');
  });
});

test.each([undefined, {}, { urls: ['http://127.0.0.1:1'] }, { name: 7, urls: ['http://127.0.0.1:1'] }])(
  '%j names no member, and is refused',
  (options) => {
    const refusal = { code: 'BAD_CONFIG', message: expect.stringContaining('"name"') };
    expect(() => remoteShard(options)).toThrow(expect.objectContaining(refusal));
  },
);
