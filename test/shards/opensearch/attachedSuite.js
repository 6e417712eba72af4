import { beforeAll, describe, expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { allPages, idsOf } from '../reading.js';
import { shardContract } from '../shardContract.js';

const TYPES = { number: 'double', integer: 'integer', geo: 'geo_point' };

const DEFINITION = {
  settings: { analysis: { analyzer: { folded: { tokenizer: 'standard', filter: ['lowercase', 'asciifolding'] } } } },
  mappings: {
    properties: {
      id: { type: 'keyword' },
      title: {
        type: 'text',
        analyzer: 'english',
        fields: { raw: { type: 'keyword' }, plain: { type: 'text', analyzer: 'folded' } },
      },
      body: { type: 'text' },
      maker: { properties: { city: { type: 'keyword' } } },
      serial: { type: 'long' },
      size: { type: 'byte' },
      ratio: { type: 'float' },
      day: { type: 'date', format: 'dd/MM/yyyy' },
      at: { type: 'date_nanos' },
      address: { type: 'ip' },
      network: { type: 'ip_range' },
      kind: { type: 'constant_keyword', value: 'film' },
    },
  },
};

const DOCUMENTS = [
  '{"kind":"film","id":"a","title":"The Running of the Bulls","serial":9007199254740993,"size":1,"day":"02/03/1960","at":"2024-01-01T00:00:00.000000002Z"}',
  '{"kind":"film","id":"b","title":"Bulls running","serial":9007199254740992,"ratio":1.1,"maker":{"city":"Oslo"},"at":"2024-01-01T00:00:00.000000001Z"}',
  '{"kind":"film","id":"c","title":"Café <b>society</b>","body":"Plain","size":3,"day":"01/01/2020","network":"10.0.0.0/8"}',
];

export function attachedSuite(cluster) {
  shardContract('an OpenSearch index that Calla did not make', {
    exactScores: false,
    async open({ schema, documents }) {
      const fields = Object.entries(schema.fields).map(([name, { type }]) => [
        name,
        { type: TYPES[type] ?? type, ...(type === 'text' && { fielddata: true }) },
      ]);
      const shard = await cluster.attached(
        { mappings: { dynamic: false, properties: Object.fromEntries(fields) } },
        documents,
      );
      return { shard, close: () => shard.close() };
    },
  });

  describe('with a mapping of its own', () => {
    let far;
    beforeAll(async () => {
      far = await cluster.attached(DEFINITION, DOCUMENTS);
    });

    test('has the fields whose types Calla knows', async () => {
      const types = Object.fromEntries((await far.fields()).map(({ name, type }) => [name, type]));
      expect(types).toMatchObject({
        title: 'text',
        'title.raw': 'keyword',
        'maker.city': 'keyword',
        size: 'integer',
        at: 'date',
        address: 'ip',
      });
      expect(types).not.toHaveProperty('network');
      expect((await far.get('c')).network).toBe('10.0.0.0/8');
    });

    test.each([
      ['runs', 'ab'],
      ['"running of the bull"', 'a'],
      ['"bull runs"', 'b'],
      ['title.plain=CAFÉ*', 'c'],
      ['title=CAFÉ*', 'c'],
      ['title=="Bulls running"', 'b'],
      ['title=bukl~1', 'ab'],
      ['maker.city=Oslo', 'b'],
      ['serial=9007199254740993', 'a'],
      ['size<1000 and size>1.5', 'c'],
      ['size in (1, 1000)', 'a'],
      ['ratio=1.1', 'b'],
      ['day<1970', 'a'],
      ['at>1900 and at<3000', 'ab'],
      ['at>2024-01-01T00:00:00.000000001Z', 'a'],
      ['at<1900', ''],
    ])('%s finds "%s"', async (lql, ids) => {
      expect(
        idsOf((await far.search(lql)).hits)
          .sort()
          .join(''),
      ).toBe(ids);
    });

    test.each([
      ['serial', 'bac'],
      ['-serial', 'abc'],
      ['at', 'bac'],
      ['-at', 'abc'],
      ['-day', 'cab'],
      ['-size', 'cab'],
      ['title', 'bca'],
    ])('pages by %s', async (key, ids) => {
      expect(await allPages(far, { sort: [key], limit: 1 })).toEqual({ forwards: [...ids], backwards: [...ids] });
    });

    test('pages beside a member whose values it cannot hold', async () => {
      const near = await cluster.local(
        {},
        [0.5, 1.5, 2.5, 1e30].map((size) => ({ id: size === 1e30 ? 'big' : String(size), size })),
      );
      const ids = ['0.5', 'a', '1.5', '2.5', 'c', 'big', 'b'];
      expect(await allPages(createAlias([near, far]), { sort: ['size'], limit: 1 })).toEqual({
        forwards: ids,
        backwards: ids,
      });
    });

    test('keeps the digits of a long', async () => {
      expect((await far.get('a')).serial).toBe(9007199254740993n);
      const { buckets } = (await far.search('facet serial')).aggregations.serial;
      expect(buckets.map(({ key }) => key)).toEqual([9007199254740992n, 9007199254740993n]);
    });

    test('highlights what its analyzer matched, and escapes markup', async () => {
      const { hits } = await far.search({ lql: 'societies', highlight: {} });
      expect(hits[0].highlights).toEqual({ title: ['Café &lt;b&gt;<mark>society</mark>&lt;/b&gt;'] });
    });

    test.each([
      [(index) => index.search('sort by body'), /"body"/],
      [(index) => index.search('facet kind'), /"kind"/],
      [(index) => index.search('_id=a*'), /_id/],
      [(index) => index.suggest('pl', { field: 'body' }), /"body"/],
    ])('refuses what its mapping cannot serve: %#', (ask, message) =>
      expect(ask(far)).rejects.toMatchObject({ code: 'UNSUPPORTED', message: expect.stringMatching(message) }),
    );

    test('takes writes as they are, and no schema', async () => {
      const index = await cluster.attached(DEFINITION, DOCUMENTS);
      await index.put({ id: 'd', kind: 'film', day: '31/12/1999', serial: 2n ** 62n + 1n });
      await index.update('b', { maker: { street: 'Storgata' } });
      expect(await index.get('d')).toEqual({ id: 'd', kind: 'film', day: '31/12/1999', serial: 2n ** 62n + 1n });
      expect((await index.get('b')).maker).toEqual({ city: 'Oslo', street: 'Storgata' });
      await expect(index.put({ id: 'e', kind: 'film', address: 'nowhere' })).rejects.toMatchObject({
        code: 'BAD_DOCUMENT',
      });
      await expect(cluster.member({ index: index.indexName, schema: {} }).put({ id: 'f' })).rejects.toMatchObject({
        code: 'BAD_SCHEMA',
      });
    });
  });

  describe('answers as a local index of the same values', () => {
    const dates = ['1969-12-31T23:59:59.999Z', '1970-01-01T00:00:00.000Z', '2024-03-01T10:30:00.000Z'];
    const documents = [0, 0.75, 2.5].map((n, i) => ({
      id: `d${i}`,
      ...{ float: n, half: n, scaled: n, day: dates[i], nanos: dates[i + 1], tag: ['a', 'b'].slice(0, i) },
    }));
    const properties = {
      float: { type: 'float' },
      half: { type: 'half_float' },
      scaled: { type: 'scaled_float', scaling_factor: 100 },
      day: { type: 'date' },
      nanos: { type: 'date_nanos' },
      tag: { type: 'keyword' },
    };
    let far;
    let near;
    beforeAll(async () => {
      far = await cluster.attached({ mappings: { properties } }, documents);
      near = await cluster.local({}, documents);
    });

    test.each(['float', 'half', 'scaled'])('at the bounds of a %s', async (field) => {
      const aggregations = { by: { type: 'ranges', field, ranges: [{ name: 'between', from: 0.75, to: 2.5 }] } };
      for (const bound of ['>0', '<2.5', '>=0.751', '<1e300', '=1e300']) {
        const request = { lql: `${field}${bound} sort by _id`, aggregations };
        const [actual, expected] = [await far.search(request), await near.search(request)];
        expect([idsOf(actual.hits), actual.aggregations], bound).toEqual([idsOf(expected.hits), expected.aggregations]);
      }
    });

    test.each(['day<1970', `day=${dates[0]}`])('to %s', async (lql) => {
      expect(idsOf((await far.search(lql)).hits)).toEqual(['d0']);
    });

    test.each([
      'stats count(), sum(float), p50(half), max(day), distinct(tag) by tag, bin(scaled, 0.5)',
      'stats min(scaled) by bin(nanos, 3600000), bin(day, 1d)',
    ])('to %s', async (lql) => {
      expect((await far.search(lql)).table).toEqual((await near.search(lql)).table);
    });
  });

  test('an empty keyword, which its facet offers, can be ticked and has top hits', async () => {
    const far = await cluster.attached({ mappings: { properties: { tag: { type: 'keyword' } } } }, [
      { id: 'a', tag: '' },
    ]);
    const by = { type: 'terms', field: 'tag', aggregations: { top: { type: 'topHits' } } };
    const { total, aggregations } = await far.search({ select: { tag: [''] }, aggregations: { by } });
    expect([total, idsOf(aggregations.by.buckets[0].aggregations.top.hits)]).toEqual([1, ['a']]);
  });

  test('in a mixed alias, a word that is rare only in OpenSearch does not win', async () => {
    const some = (count, title, from) => Array.from({ length: count }, (_, i) => ({ id: `${from + i}`, title }));
    const far = await cluster.attached({}, [...some(1, 'common one', 0), ...some(30, 'other one', 100)]);
    const near = await cluster.local({}, [...some(60, 'common one', 200), ...some(1, 'rare one', 300)]);
    const { hits, warnings } = await createAlias([far, near]).search('common or rare limit 3');
    expect(hits[0].id).toBe('300');
    expect(hits[1].score).toBeCloseTo(hits[2].score, 5);
    expect(warnings).toEqual([expect.stringContaining('approximate')]);
  });
}
