import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createAlias } from '../../shards/alias/Alias.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { searchableOf } from '../../shards/Searchable.js';
import { seeded } from '../support/seed.js';
import { allPages, collect, idsOf } from './reading.js';

export const CONTRACT_SCHEMA = {
  dynamic: false,
  fields: {
    title: { type: 'text' },
    tag: { type: 'keyword' },
    labels: { type: 'keyword' },
    price: { type: 'number' },
    stock: { type: 'integer' },
    sold: { type: 'boolean' },
    at: { type: 'date' },
    place: { type: 'geo' },
  },
};

const WORDS = ['red', 'green', 'wine', 'glass', 'table', 'tablet', 'lamp', 'oak', 'old', 'small'];

/** Many ties, missing values and repeated values, and the same on every run. */
function makeDocuments(count) {
  const random = seeded(7);
  const sometimes = (name, value) => (random.chance(0.85) ? { [name]: value } : {});
  return random.list(count, (n) => ({
    id: `d${String(n).padStart(3, '0')}`,
    title: random.list(random.between(1, 6), () => random.pick(WORDS)).join(' '),
    ...sometimes('tag', random.pick(['a', 'b', 'b', 'c', 'c', 'c', 'Ü', '😀'])),
    ...sometimes('labels', [...new Set(random.list(2, () => random.pick(['x', 'y', 'z'])))]),
    ...sometimes('price', random.between(-8, 40) / 4),
    ...sometimes('stock', random.between(1, 5)),
    ...sometimes('sold', random.chance(0.5)),
    ...sometimes('at', new Date(Date.UTC(2024, 0, random.between(1, 120), random.below(24))).toISOString()),
    ...sometimes('place', { lat: random.between(40, 55), lon: random.between(-5, 15) }),
  }));
}

const DOCUMENTS = makeDocuments(160);
const BEFORE = DOCUMENTS.slice(0, 30);
const OWN = DOCUMENTS.slice(30, 130);
const AFTER = DOCUMENTS.slice(130);

const QUERIES = [
  '*',
  'wine',
  'red or lamp or oak',
  '"red wine"',
  'tabl*',
  'tag=b and not sold=true',
  'price=[0,5) and at>=2024-02',
  'labels in (x, z) and stock>2',
  'near(place, 48, 5, 400km)',
  '_id=d050',
  'nothingatall',
];

const AGGREGATIONS = {
  terms: { type: 'terms', field: 'tag', size: 3 },
  'terms of several values': { type: 'terms', field: 'labels' },
  'terms of booleans': { type: 'terms', field: 'sold' },
  ranges: {
    type: 'ranges',
    field: 'price',
    ranges: [
      { name: 'low', to: 2 },
      { name: 'some', from: 1, to: 6 },
      { name: 'none', from: 99 },
    ],
  },
  'date ranges': { type: 'ranges', field: 'at', ranges: [{ name: 'february', from: '2024-02', to: '2024-03' }] },
  histogram: { type: 'histogram', field: 'price', interval: 2.5 },
  'date histogram': { type: 'histogram', field: 'at', interval: 'month' },
  nested: {
    type: 'terms',
    field: 'tag',
    aggregations: {
      labels: { type: 'terms', field: 'labels', aggregations: { most: { type: 'max', field: 'price' } } },
    },
  },
  ...Object.fromEntries(['count', 'min', 'max', 'sum', 'avg'].map((type) => [type, { type, field: 'price' }])),
  weightedAvg: { type: 'weightedAvg', field: 'price', weight: 'stock' },
  cardinality: { type: 'cardinality', field: 'price' },
};

/**
 * What every kind of member must do. Each answer is compared with that of one local index of the same documents, for
 * the member alone and for an alias that has it between two local indexes.
 *
 * - `open({schema, documents})` resolves to `{shard, close}`, with the documents written in order.
 * - `exactScores: false` expects the right hits of a search by score, in any order.
 * - `unsupported` names what must be refused with `UNSUPPORTED` instead: any of `suggestions`, `distinct`, `boostBy`,
 *   `explain`, `locations`, `percentiles`, or a key of `AGGREGATIONS`.
 */
export function shardContract(title, { open, exactScores = true, unsupported = [] }) {
  describe(`the Shard contract: ${title}`, () => {
    const opened = [];
    const subjects = {};

    const local = async (documents) => {
      const index = await openIndex(undefined, { schema: CONTRACT_SCHEMA });
      opened.push(index);
      await index.put(documents);
      return index;
    };

    beforeAll(async () => {
      const member = await open({ schema: CONTRACT_SCHEMA, documents: OWN });
      opened.push(member);
      subjects.alone = [searchableOf(member.shard), await local(OWN)];
      subjects['in an alias'] = [
        createAlias([await local(BEFORE), member.shard, await local(AFTER)]),
        await local(DOCUMENTS),
      ];
    });

    afterAll(() => Promise.all(opened.map((member) => member.close())));

    describe.each(['alone', 'in an alias'])('%s', (place) => {
      const subject = () => subjects[place][0];

      /** Expects `ask` to give the same of the member as of the local index. */
      async function expectSame(ask, feature) {
        const [actual, reference] = subjects[place];
        if (unsupported.includes(feature)) return expect(ask(actual)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
        return expect(await ask(actual)).toEqual(await ask(reference));
      }

      const ranked = ({ hits }) => (exactScores ? hits.map(({ id, score }) => [id, score]) : idsOf(hits).sort());

      test.each(QUERIES)('finds, counts and ranks %s', (lql) =>
        expectSame(async (index) => {
          const result = await index.search({ lql, limit: 200 });
          return [result.total, ranked(result), exactScores && result.maxScore, result.shards.failed];
        }),
      );

      test.each([
        [['price']],
        [['-price']],
        [['tag', '-at']],
        [[{ field: 'tag', desc: true, missing: 'first' }, 'stock']],
        [[{ field: 'labels', mode: 'max' }]],
        [['sold', '-_id']],
        [
          [
            { field: 'tag', locale: 'de', missing: 'first' },
            { field: 'labels', locale: 'und', desc: true },
          ],
        ],
      ])('sorts by %j, with ties in the order of writing', (sort) =>
        expectSame(async (index) => idsOf((await index.search({ sort, offset: 3, limit: 200 })).hits)),
      );

      test('sorts by distance', () =>
        expectSame(async (index) => {
          const sort = [{ field: 'place', near: { lat: 47.31, lon: 3.77 } }];
          return idsOf((await index.search({ sort, limit: 200 })).hits);
        }));

      test.each([[['stock']], [['-tag', 'sold']], [['_score']]])('pages by %j in both directions', async (sort) => {
        const request = { lql: 'red or wine or oak', sort };
        const whole = idsOf((await subject().search({ ...request, limit: 200 })).hits);
        const { forwards, backwards } = await allPages(subject(), { ...request, limit: 17 });
        expect(whole.length).toBeGreaterThan(50);
        expect(forwards).toEqual(whole);
        expect(backwards).toEqual(whole);
      });

      test('pages a pinned snapshot', async () => {
        const request = { sort: ['stock'], limit: 40 };
        const { forwards } = await allPages(subject(), { ...request, keepAliveMs: 2000 });
        expect(forwards).toEqual(idsOf((await subjects[place][1].search({ ...request, limit: 200 })).hits));
      });

      test('scans every match', () =>
        expectSame(async (index) => (await collect(index.scan('wine sort by price'))).map((hit) => hit.fields)));

      test.each(Object.keys(AGGREGATIONS))('aggregates: %s', (name) =>
        expectSame(async (index) => {
          const aggregations = { [name]: AGGREGATIONS[name] };
          return (await index.search({ lql: 'not lamp', timeZone: 'Asia/Tokyo', aggregations })).aggregations;
        }, name),
      );

      test('estimates percentiles within 1% of rank', async () => {
        const asking = subject().search({ aggregations: { p: { type: 'percentiles', field: 'price', at: [50] } } });
        if (unsupported.includes('percentiles')) return expect(asking).rejects.toMatchObject({ code: 'UNSUPPORTED' });
        const prices = (place === 'alone' ? OWN : DOCUMENTS).flatMap(({ price }) => price ?? []).sort((a, b) => a - b);
        const [median] = (await asking).aggregations.p.values;
        expect(median).toBeGreaterThanOrEqual(prices[Math.floor(prices.length * 0.49) - 1]);
        return expect(median).toBeLessThanOrEqual(prices[Math.ceil(prices.length * 0.51)]);
      });

      test('narrows the hits and the other facets by a selection', () =>
        expectSame(async (index) => {
          const select = { tag: ['a', 'c'], price: [{ from: 0, to: 7 }] };
          const { total, hits, aggregations } = await index.search({ lql: 'sort by _id facet tag, labels', select });
          return [total, idsOf(hits), aggregations];
        }));

      test('keeps the best hit of each group, page after page', () =>
        expectSame(async (index) => {
          const request = { distinct: 'tag', sort: ['-price'], limit: 2 };
          const { total, groups } = await index.search(request);
          return [total, groups, await allPages(index, request)];
        }, 'distinct'));

      test('lifts scores', () =>
        expectSame(
          async (index) => ranked(await index.search({ lql: 'wine', boostBy: [{ field: 'stock' }], limit: 200 })),
          'boostBy',
        ));

      test.each([[undefined], [['price', 'title']], [[]]])('fetches the fields %j', (fields) =>
        expectSame(async (index) =>
          (await index.search({ sort: ['at'], fields, limit: 30 })).hits.map((hit) => hit.fields),
        ),
      );

      test('highlights', () =>
        expectSame(async (index) => {
          const { hits } = await index.search({ lql: 'lamp sort by _id limit 40', highlight: {}, fields: [] });
          return hits.map((hit) => hit.highlights);
        }));

      test('locates matches', () =>
        expectSame(async (index) => {
          const { hits } = await index.search({ lql: 'lamp sort by _id limit 40', locations: true });
          return hits.map((hit) => hit.locations);
        }, 'locations'));

      test('explains each score', () =>
        expectSame(async (index) => {
          const { hits } = await index.search({ lql: 'red or wine', explain: true });
          return hits.map(({ score, explanation }) => Math.abs(explanation.value - score) <= (exactScores ? 0 : 1e-4));
        }, 'explain'));

      test('gets documents by id, in the order asked', () =>
        expectSame(async (index) => {
          const found = await index.getMany(['d077', 'absent', 'd002', 'd031', 'd077', 'd159']);
          return [found.map((document) => document?.fields), await index.getMany([])];
        }));

      test('suggests by frequency', () =>
        expectSame(
          async (index) => [
            await index.suggest('ta'),
            await index.suggest('ta', { filter: 'tag=b' }),
            await index.suggest('green t'),
            await index.didYouMean('grene tablett'),
            await index.didYouMean('green tablet'),
          ],
          'suggestions',
        ));

      test('shows nothing outside a filter', () =>
        expectSame(async (index) => {
          const view = restrict(index, { type: 'equals', field: 'tag', value: 'b' });
          const { total, hits, aggregations } = await view.search('sort by _id limit 200 facet tag');
          const found = await view.getMany(idsOf(DOCUMENTS));
          return [total, idsOf(hits), aggregations, found.map((document) => document?.fields)];
        }));

      test('lists its fields, and names the nearest to an unknown one', async () => {
        expect(await subject().fields()).toContainEqual(expect.objectContaining({ name: 'price', type: 'number' }));
        const { total, warnings } = await subject().search('prise>1');
        expect(total).toBe(0);
        expect(warnings).toContain('There is no field "prise". Did you mean "price"?');
      });

      test('blames a bad request on the request, even if a partial answer is allowed', async () => {
        for (const allowPartial of [false, true]) {
          await expect(subject().search({ lql: 'price>cheap', allowPartial })).rejects.toMatchObject({
            code: 'BAD_QUERY',
          });
        }
      });

      test('stops when it is cancelled or out of time', async () => {
        await expect(subject().search({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'CANCELLED' });
        const code = expect.stringMatching(/^(TIMEOUT|SHARD_FAILED)$/);
        await expect(subject().search({ lql: 'wine', timeoutMs: 0 })).rejects.toMatchObject({ code });
      });

      test('serves several searches at once from one reader', () =>
        expectSame(async (index) => {
          const reader = await index.reader();
          const results = await Promise.all(QUERIES.map((lql) => reader.search({ lql, sort: ['_id'] })));
          await reader.close();
          return results.map(({ total, hits }) => [total, idsOf(hits)]);
        }));
    });
  });
}
