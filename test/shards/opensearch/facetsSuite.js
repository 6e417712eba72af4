import { expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomTopHitsRequest } from '../../model/random/randomRequest.js';
import { SCHEMA } from '../../model/schema.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { numbered } from '../indexes.js';
import { allPages, idsOf } from '../reading.js';

/** Scores and the names of indexes differ, so top hits go by id and only their ids are compared. */
const sortedById = (_, value) => (value?.type === 'topHits' ? { ...value, sort: ['-rank', '_id'] } : value);
const withIds = (key, value) => (key === 'hits' ? idsOf(value) : value);
const through = (replacer, value) => JSON.parse(JSON.stringify(value, replacer));

export function facetsSuite(cluster) {
  test('top hits, pin and like agree with a local index', async () => {
    const random = seeded();
    const documents = randomDocuments(random, 80);
    const whole = await cluster.local(SCHEMA, documents);
    const mixed = createAlias([
      await cluster.home(SCHEMA, documents.slice(0, 50)),
      await cluster.local(SCHEMA, documents.slice(50)),
    ]);
    const anyId = () => random.pick(documents).id;
    for (let run = 0; run < runs(12); run++) {
      const { aggregations, select, distinct, timeZone } = through(sortedById, randomTopHitsRequest(random));
      const request = { aggregations, select, distinct, timeZone, sort: ['price', '_id'], pin: random.list(6, anyId) };
      if (run % 2 === 0) request.like = { id: anyId() };
      const answers = [await mixed.search(request), await whole.search(request)];
      const [actual, expected] = answers.map(({ total, groups, hits, aggregations }) =>
        through(withIds, { total, groups, hits, aggregations }),
      );
      expect(actual, `CALLA_SEED=${SEED} replays ${JSON.stringify(request)}`).toEqual(expected);
    }
    const pinned = { q: 'red', pin: random.list(4, anyId), limit: 15, fields: [] };
    const { forwards: ids, backwards } = await allPages(mixed, pinned);
    expect(backwards).toEqual(ids);
    expect(ids.slice(0, 1)).toEqual(pinned.pin.slice(0, 1));
    expect(ids.toSorted()).toEqual((await allPages(whole, pinned)).forwards.toSorted());
  });

  test('buckets that are not returned do not count towards the cluster’s limit', async () => {
    const schema = { fields: { user: { type: 'keyword' } } };
    const users = (n) => Array.from({ length: 230 }, (_, i) => `u${(17 * n + i) % 5000}`);
    const documents = numbered(300, (n) => ({ user: users(n) }));
    const [far, near] = [await cluster.home(schema, documents), await cluster.local(schema, documents)];
    const sum = { type: 'sum', field: 'n' };
    const inner = { type: 'terms', field: 'user', size: 2, aggregations: { sum } };
    for (const by of [
      { type: 'terms', field: 'n', size: 3, aggregations: { inner } },
      { ...inner, order: { by: 'sum', desc: true }, search: 'u4' },
    ]) {
      const request = { limit: 0, aggregations: { by } };
      expect((await far.search(request)).aggregations).toEqual((await near.search(request)).aggregations);
    }
  });

  test.each([
    ['float', {}],
    ['scaled_float', { scaling_factor: 100 }],
  ])('a %s has the digits that were written', async (type, options) => {
    const prices = [19.99, 0.07, 19.99, 1.1, 0.57];
    const documents = prices.map((price, n) => ({ id: `d${n}`, price }));
    const far = await cluster.attached({ mappings: { properties: { price: { type, ...options } } } }, documents);
    const later = documents.map(({ id, price }) => ({ id: `later-${id}`, price }));
    const mixed = createAlias([await cluster.local({}, later), far]);
    const field = 'price';
    const aggregations = {
      terms: { type: 'terms', field, aggregations: { top: { type: 'topHits', size: 4, sort: ['price'], fields: [] } } },
      least: { type: 'min', field },
      kinds: { type: 'cardinality', field },
      steps: { type: 'histogram', field, interval: 0.01 },
    };
    const whole = await cluster.local({}, [...later, ...documents]);
    const request = { aggregations, select: { price: [19.99, { lte: 0.07 }] }, distinct: field, sort: ['price'] };
    const [actual, expected] = [await mixed.search(request), await whole.search(request)].map(
      ({ total, groups, aggregations }) => through(withIds, { total, groups, aggregations }),
    );
    expect(actual).toEqual(expected);
    expect(actual.aggregations.terms.buckets[0]).toMatchObject({ key: 19.99, count: 4 });
    for (const sort of [['price'], ['-price']]) {
      expect(await allPages(mixed, { sort, limit: 1 })).toEqual(await allPages(whole, { sort, limit: 1 }));
    }
  });
}
