import { deepEqual, equal, rejects } from 'node:assert/strict';
import { past, times } from '../inputs.js';

const words = (count) => times(count, (n) => `w${n}`).join(' ');

export const cases = {
  '10,000 sparse fields over 20,000 documents': {
    heapMb: 384,
    async run(index) {
      for (let from = 0; from < 20_000; from += 10_000) {
        await index.put(times(10_000, (n) => ({ [`f${n}`]: `w${(from + n) % 7000}` })));
      }
      await rejects(index.put([{ f1: 'w1' }, { oneMore: 1 }]), past('fields'));
      await index.merge();
      equal(await index.count(), 20_000);
      equal(await index.count('w1'), 3);
      equal(await index.count({ text: words(10) }), 30);
      for (const request of [{ text: words(4000) }, words(4000), `"${words(4000)}"`, 'w1* '.repeat(4000)]) {
        await rejects(index.search(request), past('clauses'));
      }
    },
  },

  'a batch of 100,000, whole or not at all': {
    heapMb: 384,
    options: { shards: 4 },
    async run(index) {
      const documents = times(100_000, (n) => ({ id: n, n }));
      await rejects(index.put([...documents, { n: 'none' }]), { code: 'BAD_DOCUMENT' });
      equal(index.documentCount, 0);
      equal((await index.put(documents)).put, 100_000);
      equal((await index.delete(times(75_000, (n) => n))).deleted, 75_000);
      equal(await index.count('n>=75000'), 25_000);
    },
  },

  '100,000 writes that nobody awaits': {
    heapMb: 384,
    async run(index) {
      for (let n = 0; n < 100_000; n++) index.put({ id: n % 60_000, n });
      await index.flush();
      equal(await index.count('n>=40000'), 60_000);
      equal(await index.count(), 60_000);
    },
  },

  'scans, pages and buckets over 100,000 groups': {
    heapMb: 256,
    options: { shards: 3 },
    async run(index) {
      await index.put(times(150_000, (n) => ({ n, group: n % 100_000 })));
      const request = { distinct: 'group', sort: ['n'], fields: ['n'] };
      let [seen, after] = [0];
      for await (const { fields, cursor } of index.scan(request)) {
        equal(fields.n, seen++);
        if (seen === 99_999) after = cursor;
      }
      equal(seen, 100_000);
      const { hits, groups } = await index.search({ ...request, after });
      deepEqual([hits.map(({ fields }) => fields.n), groups], [[99_999], 100_000]);
      equal((await index.search({ ...request, offset: 9999, limit: 1 })).hits[0].fields.n, 9999);

      const median = { type: 'percentiles', field: 'n', at: [50] };
      const aggregations = { all: { type: 'histogram', field: 'group', interval: 1, aggregations: { median } } };
      equal((await index.search({ lql: 'group<65536', aggregations })).aggregations.all.buckets.length, 65_536);
      await rejects(index.search({ lql: 'group<=65536', aggregations }), past('buckets'));
    },
  },

  'the longest list of values, many times over': {
    heapMb: 256,
    async run(index) {
      await index.put(times(1000, (n) => ({ n })));
      const variables = { v: times(65_536, (n) => n * 2) };
      equal(await index.count({ lql: 'n in $v', variables }), 500);
      equal(await index.count({ lql: 'n in $v or n in $v or n in $v', variables }), 500);
      await rejects(index.count({ lql: 'n in $v '.repeat(4000), variables }), past('queryLength'));
    },
  },
};
