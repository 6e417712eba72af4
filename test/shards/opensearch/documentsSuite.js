import { beforeAll, describe, expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { ORDERS_SCHEMA, randomCustomer, randomOrdersQuery } from '../../model/random/randomOrders.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { expectHiding } from '../hiddenFields.js';
import { allPages, idsOf } from '../reading.js';

const NESTED = ['orders', 'orders.lines'];
const refusal = (message, code = 'UNSUPPORTED') => ({ code, message: expect.stringContaining(message) });
const documentsOf = (values) => values.map((v, i) => ({ id: `d${String(i).padStart(2, '0')}`, v }));
const found = async (index, lql) => idsOf((await index.search(`${lql} sort by _id`)).hits);

async function expectSame(far, near, request) {
  const answerOf = async (index) => {
    const { hits, total, groups, aggregations } = await index.search({ sort: ['_id'], limit: 100, ...request });
    return { ids: idsOf(hits), total, groups, aggregations };
  };
  expect(await answerOf(far), `CALLA_SEED=${SEED} ${JSON.stringify(request)}`).toEqual(await answerOf(near));
}

export function documentsSuite(cluster) {
  describe('hidden fields', () => {
    test.each([false, true])('a home answers as if it had never had them; filtered: %s', (isFiltered) => {
      const make = ({ fields: { looks, taste, ...fields }, ...schema }, documents) =>
        cluster.home({ ...schema, fields }, documents, { shards: 1 });
      // A cursor holds the time of a write, and an explanation the filter, which the two do not share.
      const ignoring = ['cursor', 'startCursor', 'endCursor', 'explanation'];
      return expectHiding(seeded(SEED + isFiltered), make, { reads: runs(40), isFiltered, ignoring });
    });

    test('an attached index hides their multi-fields and copies, and the filter that reads them', async () => {
      const memo = { type: 'text', copy_to: 'all', fields: { raw: { type: 'keyword' } } };
      const properties = { name: { type: 'text' }, memo, all: { type: 'text' } };
      const far = await cluster.attached({ mappings: { dynamic: false, properties } }, [
        { id: 'a', name: 'lamp', memo: 'dud' },
      ]);
      const view = restrict(far, { hiddenFields: ['memo'], filter: { type: 'equals', field: 'memo', value: 'dud' } });
      expect((await view.fields()).map(({ name }) => name)).toEqual(['name']);
      expect(await found(view, 'dud or all=dud or memo.raw=dud')).toEqual([]);
      const { hits } = await view.search({ lql: 'lamp', explain: true, highlight: {} });
      expect(idsOf(hits)).toEqual(['a']);
      expect(JSON.stringify(hits)).not.toMatch(/memo|dud/);
    });
  });

  describe('objects in arrays', () => {
    const documents = seeded().list(60, (n) => randomCustomer(seeded(SEED + n), `d${n}`));
    let near;
    beforeAll(async () => {
      near = await cluster.local({ ...ORDERS_SCHEMA, nested: ['orders'] }, documents);
    });

    test('a home answers random conditions as a local index', async () => {
      const far = await cluster.home({ ...ORDERS_SCHEMA, nested: NESTED }, documents);
      const random = seeded();
      for (let run = 0; run < runs(80); run++) await expectSame(far, near, { query: randomOrdersQuery(random) });
    });

    test('so does an attached index, by its nested mappings', async () => {
      const text = { type: 'text', fields: { raw: { type: 'keyword' } } };
      const lines = { type: 'nested', properties: { sku: { type: 'keyword' }, n: { type: 'double' }, remark: text } };
      const orders = { type: 'nested', properties: { city: { type: 'keyword' }, note: text, lines } };
      const far = await cluster.attached({ mappings: { dynamic: false, properties: { orders } } }, documents);
      for (const lql of [
        'orders[city=* and lines[n>3 and not sku=*]]',
        'orders[lines.n=1 and lines.n=2]',
        'orders.lines[n=1 and contains(remark, "E")]',
        'orders[not lines[n<3]]',
        'orders.lines.n=1 and orders.lines.n=5',
        'orders.note=red',
      ]) {
        expect((await near.search(lql)).total, lql).toBeLessThan(documents.length);
        await expectSame(far, near, { lql });
      }
      expect((await far.search('orders.note=red')).maxScore).toBeGreaterThan(0);
      await expect(far.search('facet orders.city')).rejects.toMatchObject(refusal('nested documents'));
    });

    test('a path takes dynamic fields, must be declared, and stays as it is', async () => {
      const parts = [{ a: 1, b: 'x' }, { a: 2 }];
      const far = await cluster.home({ nested: ['parts'] }, [{ id: 'a', parts, others: parts }]);
      await far.put({ id: 'b', parts: { a: 2, b: 'x', c: true } });
      expect(await found(far, 'parts[a=2 and b=x]')).toEqual(['b']);
      expect(await found(far, 'parts[a=1 or c=true]')).toEqual(['a', 'b']);
      await expect(far.search('others[a=1]')).rejects.toMatchObject(refusal('has "others" under "nested"'));
      await expect(far.updateSchema({ nested: ['others'] })).rejects.toMatchObject(refusal('"nested"', 'BAD_SCHEMA'));
      const attached = await cluster.attached({}, [{ id: 'a', parts }]);
      await expect(attached.search('parts[a=1]')).rejects.toMatchObject(refusal('the type "nested"'));
    });
  });

  test('contains reads values of any length, in any case', async () => {
    const documents = documentsOf(['ΟΔΟΣ İzmir', `${'word '.repeat(9000)}Connection refused`, ['ion', 'refu'], 404]);
    const schema = { fields: { v: { type: 'text', column: true } } };
    const mappings = { properties: { v: { type: 'text', fields: { raw: { type: 'keyword', ignore_above: 256 } } } } };
    for (const far of [await cluster.home(schema, documents), await cluster.attached({ mappings }, documents)]) {
      expect(await found(far, 'contains(v, "οσ iZ")')).toEqual(['d00']);
      expect(await found(far, 'contains(v, "ION refu")')).toEqual(['d01']);
      expect(await found(far, 'not contains(v, "efu")')).toEqual(['d00', 'd03']);
      expect(await found(far, 'contains(v, "40") or contains(_id, "D02")')).toEqual(['d02', 'd03']);
    }
  });

  test('a day is bucketed in the zone of the request, and counted with its midnight', async () => {
    const documents = documentsOf(['2024-03-01', '2024-03-01T00:00:00Z', ['2024-03-02', '2024-03-02T00:00:00Z']]);
    const [far, near] = [await cluster.home({}, documents), await cluster.local({}, documents)];
    const aggregations = {
      days: { type: 'histogram', field: 'v', interval: 'day' },
      first: { type: 'ranges', field: 'v', ranges: [{ name: 'first', from: '2024-03-01', to: '2024-03-02' }] },
      values: { type: 'terms', field: 'v' },
      distinct: { type: 'cardinality', field: 'v' },
    };
    for (const timeZone of ['UTC', 'America/Los_Angeles', 'Asia/Tokyo'])
      await expectSame(far, near, { aggregations, timeZone });
  });

  test('a home that takes any type answers as a local index, also to a member that has only the mapping', async () => {
    const values = [-5, '9', 200, '200', '2024-03-01', '9.0.0.1', '10.0.0.1', true, 'error 200', { lat: 48, lon: 2 }];
    const documents = documentsOf(values);
    const [home, near] = [
      await cluster.home({ dynamic: 'any' }, documents),
      await cluster.local({ dynamic: 'any' }, documents),
    ];
    const far = cluster.member({ index: home.indexName });
    const aggregations = { facet: { type: 'terms', field: 'v' }, sum: { type: 'sum', field: 'v' } };
    for (const lql of ['v=200', 'v=5', 'v>5', 'v=2024-03-01', 'v=10.0.0.0/8', 'v=true', 'v=*', 'near(v, 48, 2, 1km)'])
      await expectSame(far, near, { lql, aggregations, timeZone: 'America/Los_Angeles' });
    for (const sort of [['v'], ['-v']])
      expect(await allPages(far, { sort, limit: 4 })).toEqual(await allPages(near, { sort, limit: 4 }));
  });

  test('the addresses of an attached index merge with local ones', async () => {
    const values = ['10.0.0.1', '9.0.0.1', '::1', '2001:db8::', undefined, ['2001:db8::a:1', '10.2.0.0']];
    const documents = documentsOf([...values, ...values]);
    const schema = { fields: { v: { type: 'ip' } } };
    const attached = await cluster.attached({ mappings: { properties: schema.fields } }, documents.slice(0, 6));
    const far = createAlias([attached, await cluster.local(schema, documents.slice(6))]);
    const near = await cluster.local(schema, documents);
    const aggregations = { facet: { type: 'terms', field: 'v' }, distinct: { type: 'cardinality', field: 'v' } };
    for (const lql of ['v=*', 'v=10.0.0.0/8', 'v in (9.0.0.1, "::1")', 'v>9.0.0.1', 'v="2001:db8::/32"'])
      await expectSame(far, near, { lql, aggregations });
    await expectSame(far, near, { distinct: 'v' });
    for (const sort of [['v'], ['-v']])
      expect(await allPages(far, { sort, limit: 3 })).toEqual(await allPages(near, { sort, limit: 3 }));
  });
}
