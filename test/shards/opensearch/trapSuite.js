import { beforeAll, describe, expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { collect, idsOf } from '../reading.js';

/** Where OpenSearch's defaults give a wrong answer without a word. Each answer is compared with a local index's. */
export function trapSuite(cluster) {
  function compared(schema, documents) {
    const pair = {};
    beforeAll(async () => {
      pair.far = await cluster.home(schema, documents, { shards: 4 });
      pair.near = await cluster.local(schema, documents);
    });
    return Object.assign(pair, {
      async expectSame(ask) {
        const expected = await ask(pair.near);
        expect(await ask(pair.far)).toEqual(expected);
        return expected;
      },
    });
  }
  const idsFor = (request) => async (index) =>
    idsOf((await index.search({ sort: ['_id'], limit: 50, ...request })).hits);

  describe('in patterns', () => {
    const values = [
      'abc',
      'ABC',
      'a1c',
      'ÉTÉ',
      'été',
      'a@c',
      'a&c',
      'a~c',
      '<1-2>',
      '^abc$',
      'a"c',
      'a\nc',
      'a😀c',
      'a\\c',
      'a*c',
      '#',
    ];
    const schema = { fields: { key: { type: 'keyword' }, text: { type: 'text' } } };
    const { expectSame } = compared(
      schema,
      values.map((value) => ({ id: value, key: value, text: value })),
    );

    test.each([
      ...[
        '^abc$',
        '(?:a|x)bc',
        '(?i)abc',
        '(?i)été',
        '[[:alpha:]]+',
        '\\p{Lu}+',
        'a\\dc',
        'a\\Wc',
        'a.c',
        '(?s)a.c',
        'a[^b]c',
      ],
      ...['a@c', 'a&c', 'a~c', '<1-2>', '#', 'a"c', 'a\\\\c', '^(abc$|#)', 'ab{0,2}c|', '[a-c]{3}', '\\^abc\\$'],
    ])('the regular expression %s', async (value) => {
      expect(await expectSame(idsFor({ query: { type: 'regexp', field: 'key', value } }))).not.toEqual([]);
    });

    test.each([
      ['wildcard', 'key', 'a?c'],
      ['wildcard', 'key', 'a\\*c'],
      ['wildcard', 'text', 'É?É'],
      ['prefix', 'text', 'ÉT'],
      ['regexp', 'text', 'ÉT[A-Z]'],
      ['prefix', '_id', 'a'],
    ])('the %s on %s %s', async (type, field, value) => {
      expect(await expectSame(idsFor({ query: { type, field, value } }))).not.toEqual([]);
    });
  });

  describe('in small things', () => {
    const schema = {
      fields: { n: { type: 'integer' }, x: { type: 'number' }, at: { type: 'date' }, text: { type: 'text' } },
    };
    const { expectSame } = compared(schema, [
      { id: 'none', text: ['one <i>two</i>', 'three'] },
      { id: 'most', n: 2n ** 63n - 1n, x: Number.MAX_VALUE, at: '9999-12-31T23:59:59.999999999Z', text: '!!!' },
      { id: 'least', n: -(2n ** 63n), x: -Number.MAX_VALUE, at: '0001-01-01T00:00:00.000000001Z', text: 'more' },
      { id: 'next', n: 2n ** 63n - 2n, x: 0.3, at: '0001-01-01T00:00:00Z', text: 'other words' },
      { id: 'none2', text: 'uno due' },
    ]);

    test.each(['n', 'x', 'at', 'absent'])('extreme and missing values of %s sort apart', async (field) => {
      for (const desc of [false, true]) {
        for (const missing of ['first', 'last']) await expectSame(idsFor({ sort: [{ field, desc, missing }] }));
      }
    });

    test.each([
      'n=9223372036854775806',
      'n>9223372036854775806',
      'n<1e30',
      'at>0001-01-01T00:00:00.000000000Z',
      'at=9999',
      'text=*',
    ])('%s is exact', (lql) => expectSame(idsFor({ lql })));

    test('documents and facets keep every digit', () =>
      expectSame(async (index) => [await index.get('most'), (await index.search('facet n, at')).aggregations]));

    test('a histogram puts 0.3 in the bucket of 0.3', () =>
      expectSame(
        async (index) =>
          (await index.search({ aggregations: { h: { type: 'histogram', field: 'x', interval: 0.1 } } })).aggregations,
      ));

    const most = { type: 'ids', values: ['most'] };
    test.each([
      [{ should: [] }, 0],
      [{ filter: [{ type: 'all' }], should: [most], minShould: 1 }, 1],
      [{ filter: [{ type: 'all' }], should: [most] }, 5],
      [{ should: [most], minShould: 0 }, 5],
      [{ should: [most], minShould: 2 }, 0],
      [{ mustNot: [most] }, 4],
    ])('the bool %j matches %i', async (clauses, count) => {
      expect(await expectSame(idsFor({ query: { type: 'bool', ...clauses } }))).toHaveLength(count);
    });

    test('a phrase does not span two values', async () => {
      expect(await expectSame(idsFor({ lql: '"two three"~500' }))).toEqual([]);
    });

    test.each([
      { type: 'phrase', field: 'text', text: 'one i' },
      {
        type: 'multiPhrase',
        field: 'text',
        terms: [
          ['one', 'uno'],
          ['i', 'due'],
        ],
      },
    ])('a $type scores by all shards, also those without its words', async (query) => {
      const scores = await expectSame(async (index) => (await index.search({ query })).hits.map(({ score }) => score));
      expect(scores).not.toEqual([]);
    });

    test('a word of any length can be searched for', () =>
      expectSame(idsFor({ text: `${'x'.repeat(40_000)} two`, sort: undefined })));

    test('a highlight escapes markup', async () => {
      const highlights = await expectSame(
        async (index) => (await index.search({ lql: 'two', highlight: {} })).hits[0].highlights,
      );
      expect(highlights.text).toEqual(['one &lt;i&gt;<mark>two</mark>&lt;/i&gt;']);
    });
  });

  describe('past its caps', () => {
    const COUNT = 12_000;
    const letter = (n) => String.fromCharCode(97 + (n % 26));
    const documents = Array.from({ length: COUNT }, (_, i) => ({
      id: `d${i}`,
      word: `wo${letter(i)}${letter(Math.floor(i / 26))}`,
      // Counts that are nearly equal, so that no shard's own top ten is the whole's.
      tag: `t${(i * i) % 211}`,
      key: `k${i % 11_000}`,
      n: (i * 7919) % COUNT,
    }));
    const schema = {
      dynamic: false,
      fields: { word: { type: 'text' }, tag: { type: 'keyword' }, key: { type: 'keyword' }, n: { type: 'number' } },
    };
    const pair = compared(schema, documents);
    const { expectSame } = pair;
    const aggregated = (aggregation) => async (index) =>
      (await index.search({ aggregations: { a: aggregation } })).aggregations.a;

    test('totals and fuzzy expansions are whole', async () => {
      expect(await expectSame((index) => index.count())).toBe(COUNT);
      expect(await expectSame((index) => index.count('woaa~2'))).toBe(COUNT);
    });

    test('the last page of the window knows that more follows', () =>
      expectSame(async (index) => {
        const { hits, pageInfo } = await index.search({ sort: ['tag'], offset: 9990, count: false });
        return [idsOf(hits), pageInfo.hasNextPage];
      }));

    test('a scan through ties loses nothing', () =>
      expectSame(async (index) => idsOf(await collect(index.scan({ sort: ['tag'], fields: [] })))));

    test.each(['tag', 'key'])('the facet of %s is exact', (field) => expectSame(aggregated({ type: 'terms', field })));

    test('groups are counted exactly', () =>
      expectSame(async (index) => (await index.search({ distinct: 'key' })).groups));

    test.each(['key', 'n'])('the cardinality of %s merges with a local one', async (field) => {
      const ask = aggregated({ type: 'cardinality', field });
      const alone = await expectSame(ask);
      expect(await ask(createAlias([pair.far, pair.near]))).toEqual(alone);
    });

    test('percentiles of many values are within 1% of rank', async () => {
      const far = await cluster.home(
        schema,
        documents.map(({ id, n }) => ({ id, n })),
        { shards: 1 },
      );
      const at = [0, 1, 50, 99, 100];
      const { values } = await aggregated({ type: 'percentiles', field: 'n', at })(far);
      for (const [i, percent] of at.entries()) expect(Math.abs(values[i] / COUNT - percent / 100)).toBeLessThan(0.01);
    });

    test('a list of values is one clause, and too many clauses are a limit by name', async () => {
      const numbers = Array.from({ length: 3000 }, (_, i) => 2 * i);
      expect(await expectSame((index) => index.count({ lql: 'n in $numbers', variables: { numbers } }))).toBe(3000);
      const text = numbers
        .slice(0, 1100)
        .map((n) => `w${n}`)
        .join(' ');
      await expect(pair.far.search({ text })).rejects.toMatchObject({
        code: 'LIMIT',
        message: expect.stringContaining('max_clause_count'),
      });
    });
  });
}
