import { getEventListeners } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { CallaError } from '../../../grammar/CallaError.js';
import { createAlias } from '../../../shards/alias/Alias.js';
import { searchableOf } from '../../../shards/Searchable.js';
import { LentReader } from '../../../shards/SharedReader.js';
import { errorOf, indexOf } from '../indexes.js';
import { idsOf } from '../reading.js';

const STEPS = ['pin', 'statistics', 'query', 'fetch'];
const FAULTS = {
  throws: () => {
    throw new CallaError('CORRUPT', 'A file is damaged.');
  },
  rejects: () => Promise.reject(new CallaError('IO', 'The disk is gone.')),
  freezes: () => new Promise(() => {}),
};

/** A real index that does `fault` in place of one step, and counts the readers that it has out. */
async function member(name, step, fault, given) {
  const index = given ?? (await indexOf([{ id: name, text: 'word', tag: name }], { name }));
  const shard = {
    name,
    pinned: 0,
    pin: (deadline) => (step === 'pin' ? fault(() => pin(deadline)) : pin(deadline)),
  };
  const pin = (deadline) => {
    const inner = index.pin(deadline);
    shard.pinned++;
    const release = () => {
      shard.pinned--;
      inner.release();
    };
    const search = (request, options) => {
      const real = inner.search(request, options);
      return Object.fromEntries(STEPS.slice(1).map((name) => [name, name === step ? fault : real[name].bind(real)]));
    };
    return Object.assign(new LentReader(inner, { release }), { search });
  };
  return shard;
}

describe.each(STEPS.flatMap((step) => Object.keys(FAULTS).map((fault) => [fault, step])))(
  'a member that %s in %s',
  (fault, step) => {
    const request = { lql: 'word facet tag', timeoutMs: fault === 'freezes' ? 20_000 : undefined };

    /** Runs the search on a fake clock, so that a deadline passes only while it is waiting. */
    async function search(members, allowPartial, more) {
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
      try {
        const outcome = createAlias(members)
          .search({ ...request, allowPartial, ...more })
          .catch((error) => error);
        await vi.advanceTimersByTimeAsync(20_010);
        return await outcome;
      } finally {
        vi.useRealTimers();
      }
    }

    const three = async () => [await member('a'), await member('bad', step, FAULTS[fault]), await member('c')];

    test('fails the search by name, and leaves nothing pinned', async () => {
      const members = await three();
      expect(await search(members, false)).toMatchObject({
        code: 'SHARD_FAILED',
        message: expect.stringContaining('"bad"'),
      });
      expect(members.map(({ pinned }) => pinned)).toEqual([0, 0, 0]);
    });

    test('is left out entirely with allowPartial, in a nested alias too', async () => {
      const [a, bad, c] = await three();
      const inner = createAlias([bad, c]);
      const opaque = { name: 'inner', pin: (deadline, allowPartial) => inner.pin(deadline, allowPartial) };
      for (const members of [
        [a, bad, c],
        [a, opaque],
      ]) {
        const { hits, total, aggregations, shards } = await search(members, true);
        expect([idsOf(hits), total, aggregations.tag.buckets.map(({ key }) => key)]).toEqual([
          ['a', 'c'],
          2,
          ['a', 'c'],
        ]);
        expect(shards).toEqual({
          total: 3,
          successful: 2,
          failed: 1,
          errors: [{ shard: 'bad', message: expect.any(String) }],
        });
      }
      expect([a, bad, c].map(({ pinned }) => pinned)).toEqual([0, 0, 0]);
    });

    test('is asked once by all the searches that make one answer, and `like` does without its document', async () => {
      const faulty = vi.fn(FAULTS[fault]);
      const members = [await member('a'), await member('bad', step, faulty), await member('c')];
      const tags = { type: 'terms', field: 'tag', aggregations: { top: { type: 'topHits' } } };
      const { aggregations, shards } = await search(members, true, { lql: 'word', aggregations: { tags } });
      expect(aggregations.tags.buckets.map((bucket) => idsOf(bucket.aggregations.top.hits))).toEqual([['a'], ['c']]);
      expect([shards.failed, faulty.mock.calls.length]).toEqual([1, 1]);
      if (step === 'statistics') return;
      expect(await search(members, true, { like: { id: 'bad' } })).toMatchObject({ hits: [], shards: { failed: 1 } });
      expect(faulty).toHaveBeenCalledTimes(2);
    });

    test('fails the search if it is the only one', async () => {
      expect(await search([await member('bad', step, FAULTS[fault])], true)).toMatchObject({ code: 'SHARD_FAILED' });
    });
  },
);

test.each(STEPS)('a member frozen in %s cannot hold a search past its signal or timeout', async (step) => {
  const frozen = await member('frozen', step, FAULTS.freezes);
  const controller = new AbortController();
  const searching = createAlias([frozen, await member('b')]).search({
    lql: 'word',
    signal: controller.signal,
    allowPartial: true,
  });
  setImmediate(() => controller.abort());
  expect(await errorOf(searching)).toMatchObject({ code: 'CANCELLED' });
  expect(await errorOf(searchableOf(frozen).search({ lql: 'word', timeoutMs: 20 }))).toMatchObject({ code: 'TIMEOUT' });
});

test('a reader that arrives after the deadline is released', async () => {
  let arrive;
  const late = await member('late', 'pin', (pin) => new Promise((resolve) => (arrive = () => resolve(pin()))));
  await errorOf(createAlias([late]).search({ timeoutMs: 10 }));
  arrive();
  expect(late.pinned).toBe(1);
  await vi.waitFor(() => expect(late.pinned).toBe(0));
});

test('a reader opened without a member answers only searches that allow it', async () => {
  const reader = await createAlias([await member('a'), await member('bad', 'pin', FAULTS.rejects)]).reader({
    allowPartial: true,
  });
  expect((await reader.search({ allowPartial: true })).shards.failed).toBe(1);
  for (const read of [() => reader.search(), () => reader.get('bad'), () => reader.suggest('wo')]) {
    expect(await errorOf(read())).toMatchObject({ code: 'SHARD_FAILED' });
  }
  await reader.close();
});

test('members that wait for one signal are one listener, which Node does not take for a leak', async () => {
  const controller = new AbortController();
  const freezes = vi.fn(FAULTS.freezes);
  const members = await Promise.all(Array.from({ length: 12 }, (_, n) => member(`day${n}`, 'query', freezes)));
  const failure = errorOf(createAlias(members).search({ signal: controller.signal }));
  await vi.waitFor(() => expect(freezes).toHaveBeenCalledTimes(12));
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort();
  expect(await failure).toMatchObject({ code: 'CANCELLED' });
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
});

test('an internal error keeps its text for the log', async () => {
  const cause = new TypeError('at /srv/secret/path');
  const error = await errorOf(createAlias([await member('bad', 'query', () => Promise.reject(cause))]).search());
  expect(error.message).not.toContain('secret');
  expect(error.cause).toBe(cause);
});

test('the vector to be near comes from the next member, if the first that has it fails to give it', async () => {
  const schema = { fields: { v: { type: 'vector', dimensions: 2 } } };
  const documents = ['x', 'y'].map((id) => ({ id, v: [1, 0] }));
  const bad = await member('bad', 'fetch', FAULTS.throws, await indexOf(documents, { name: 'bad', schema }));
  const alias = createAlias([bad, await indexOf(documents, { schema })]);
  const { hits, shards } = await alias.search({ nearest: { field: 'v', id: 'x' }, allowPartial: true });
  expect([idsOf(hits), shards.errors.map(({ shard }) => shard)]).toEqual([['y'], ['bad']]);
});
