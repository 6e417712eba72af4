import { describe, expect, onTestFinished, test } from 'vitest';
import { createAlias, createMatcher, openIndex, restrict } from '../../gateway/library.js';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { runs, SEED, seeded } from '../support/seed.js';

const ANY = { dynamic: 'any' };

async function indexOf(documents, schema, options) {
  const index = await openIndex(undefined, { schema, ...options });
  onTestFinished(() => index.close());
  await index.put(documents);
  return index;
}

const documentsOf = (values, first = 0) => values.map((v, i) => ({ id: String(first + i), v }));
const valuesOf = ({ hits }) => hits.map(({ fields }) => fields.v);
const pairsOf = ({ buckets }) => buckets.map(({ key, count }) => [key, count]);

async function paged(searchable, request) {
  const page = await searchable.search({ ...request, limit: 3 });
  const rest = page.pageInfo.hasNextPage ? await paged(searchable, { ...request, after: page.pageInfo.endCursor }) : [];
  return [...valuesOf(page), ...rest];
}

/** In the order of a sort. */
const VALUES = [-5, 5, '9', 200, '2024-03-01T02:00:00Z', '9.0.0.1', '10.0.0.1', true, 'error 200', 'timeout'];

/** For each condition, the values that meet it. */
const CONDITIONS = {
  'v=5': [5],
  'v=200': [200, 'error 200'],
  'v=2e2': [200],
  'v>5': ['9', 200],
  'v>=a': [true, 'error 200', 'timeout'],
  'v=2024-03-01': ['2024-03-01T02:00:00Z'],
  'v<now': ['2024-03-01T02:00:00Z'],
  'v=10.0.0.0/8': ['10.0.0.1'],
  'v=true': [true],
  'contains(v, out)': ['timeout'],
};

test('however mixed values are shared among indexes, they are found, sorted and counted alike', async () => {
  const random = seeded();
  for (let run = 0; run < runs(4); run++) {
    const documents = documentsOf(random.list(30, () => random.pick(VALUES)));
    const cut = random.between(1, 4);
    const parts = [documents.slice(0, cut), documents.slice(cut)];
    const alias = createAlias(await Promise.all(parts.map((part) => indexOf(part, ANY, { shards: 2 }))));
    const all = documents.map(({ v }) => v);
    const replay = `CALLA_SEED=${SEED}`;

    for (const [lql, meeting] of Object.entries(CONDITIONS)) {
      const expected = all.filter((value) => meeting.includes(value));
      const found = valuesOf(await alias.search({ filter: parseLql(lql).query, limit: 30 }));
      expect(found, `${replay} ${lql}`).toEqual(expected);
      const matcher = createMatcher(lql, { schema: ANY });
      expect(
        all.filter((v) => matcher.matches({ v })),
        `${replay} ${lql}`,
      ).toEqual(expected);
    }
    expect(await paged(alias, { sort: ['v'] }), replay).toEqual(
      all.toSorted((a, b) => VALUES.indexOf(a) - VALUES.indexOf(b)),
    );
    const aggregations = { facet: { type: 'terms', field: 'v' }, sum: { type: 'sum', field: 'v' } };
    const { facet, sum } = (await alias.search({ aggregations })).aggregations;
    const counts = [...new Set(all)].map((value) => [value === '9' ? 9 : value, all.filter((v) => v === value).length]);
    expect(new Map(pairsOf(facet)), replay).toEqual(new Map(counts));
    expect(sum.value).toBe(all.filter((value) => VALUES.indexOf(value) < 4).reduce((a, b) => a + Number(b), 0));
  }
});

describe('an index that takes any type', () => {
  test('takes objects, points, large integers and misfits of declared fields', async () => {
    const schema = { ...ANY, fields: { n: { type: 'number' } } };
    const documents = [{ v: 1, n: 'many' }, { v: { code: 7 } }, { v: { lat: 48, lon: 2 } }, { v: 2n ** 60n + 1n }];
    const index = await indexOf(
      documents.map((document, id) => ({ id, ...document })),
      schema,
    );
    const idsOf = async (lql) => (await index.search(lql)).hits.map(({ id }) => id);
    expect(await idsOf('v.code=7')).toEqual(['1']);
    expect(await idsOf('near(v, 48, 2, 1km)')).toEqual(['2']);
    expect(await idsOf(`v=${2n ** 60n + 1n}`)).toEqual(['3']);
    expect(await idsOf('v=* and not n=*')).toEqual(['0', '2', '3']);
    expect((await index.search('_id=0')).hits[0].fields.n).toBe('many');
  });

  test('only stores the fields past its limit, and says so', async () => {
    const index = await indexOf([{ a: 'x', b: 'y', c: 'z' }], ANY, { limits: { fields: 2 } });
    expect((await index.search('a=x')).hits[0].fields).toEqual({ a: 'x', b: 'y', c: 'z' });
    expect((await index.search('c=z')).warnings).toContainEqual(expect.stringContaining('limits.fields'));
  });

  test('buckets its dates and its numbers, and keeps the counts of a ticked range', async () => {
    const index = await indexOf(documentsOf([1, '12', '2024-03-01T10:00:00Z', 'x']), ANY);
    const ranges = [
      { name: 'low', to: 10 },
      { name: 'high', from: 10 },
    ];
    const months = { type: 'histogram', field: 'v', interval: 'month' };
    expect(pairsOf((await index.search({ aggregations: { months } })).aggregations.months)).toEqual([
      ['2024-03-01T00:00:00.000Z', 1],
    ]);
    const ticked = await index.search({
      aggregations: { r: { type: 'ranges', field: 'v', ranges } },
      select: { v: [{ to: 10 }] },
    });
    expect([valuesOf(ticked), pairsOf(ticked.aggregations.r)]).toEqual([
      [1],
      [
        ['low', 1],
        ['high', 1],
      ],
    ]);
  });

  test('takes no value from a key that is named like its twin', async () => {
    const forged = [
      { id: 'first', v: 2, 'v:number': 1 },
      { id: 'later', 'v:number': [1], v: 2 },
    ];
    const index = await indexOf([...forged, { id: 'true', v: 1, 'dc:date': '2024-03-01' }], ANY);
    const idsOf = async (lql) => (await index.search(lql)).hits.map(({ id }) => id);
    expect([await idsOf('v=1'), await idsOf('"dc:date">2023')]).toEqual([['true'], ['true']]);
    expect((await index.search('v=2')).hits.map(({ fields }) => fields)).toEqual(forged);
  });

  test("keeps a filter's dates in UTC", async () => {
    const index = await indexOf(documentsOf(['2024-03-01T02:00:00Z', '2024-03-02T02:00:00Z']), ANY);
    const result = await restrict(index, parseLql('v=2024-03-01').query).search({ timeZone: 'America/Los_Angeles' });
    expect(valuesOf(result)).toEqual(['2024-03-01T02:00:00Z']);
  });
});

test('members that disagree on a type are sorted and aggregated together, in an alias of aliases too', async () => {
  const lists = [[502, 200], ['timeout', '200'], ['2024-03-01T00:00:00.000Z'], [200]];
  const [a, b, c, d] = await Promise.all(lists.map((values, i) => indexOf(documentsOf(values, 10 * i))));
  for (const alias of [createAlias([a, b, c, d]), createAlias([createAlias([a, b]), c, d])]) {
    expect(await paged(alias, { sort: ['-v'] })).toEqual([502, 200, 200, lists[2][0], 'timeout', '200']);
    const aggregations = { facet: { type: 'terms', field: 'v' }, max: { type: 'max', field: 'v' } };
    const { facet, max } = (await alias.search({ aggregations })).aggregations;
    expect(pairsOf(facet)).toEqual([
      [200, 3],
      [lists[2][0], 1],
      [502, 1],
      ['timeout', 1],
    ]);
    expect(max.value).toBe(502);
    await expect(alias.search({ distinct: 'v' })).rejects.toThrow('cannot be compared');
  }
});

describe('a facet of members that disagree on a type', () => {
  const typed = (type, values, first) =>
    indexOf(
      documentsOf(values, first).map((document) => ({ ...document, at: [1, 0] })),
      { fields: { v: { type }, at: { type: 'vector', dimensions: 2 } } },
    );
  const facet = { type: 'terms', field: 'v', size: 20, aggregations: { top: { type: 'topHits' } } };
  const topOf = async (alias, request) => {
    const { aggregations, warnings } = await alias.search({ ...request, aggregations: { facet } });
    expect(warnings).toEqual([]);
    return new Map(aggregations.facet.buckets.map(({ key, aggregations }) => [key, valuesOf(aggregations.top)]));
  };

  test('has the top hits of each value as it is spelt', async () => {
    const noon = '2024-03-01T12:00:00.000Z';
    const [a, b, c, d] = [
      await typed('number', [1, 2024], 0),
      await typed('keyword', ['1', '1.0', '2024-03-01', 'timeout', '10.0.0.0/8'], 10),
      await typed('date', [noon], 20),
      await typed('boolean', [true], 30),
    ];
    const alone = [2024, '1.0', '2024-03-01', 'timeout', '10.0.0.0/8', noon, true].map((value) => [value, [value]]);
    for (const alias of [createAlias([a, b, c, d]), createAlias([createAlias([a, c]), b, d])])
      expect(await topOf(alias)).toEqual(new Map([[1, [1, '1']], ...alone]));
  });

  test('has those of whole values where a keyword stands beside text', async () => {
    const alias = createAlias([await typed('keyword', ['Red'], 0), await indexOf(documentsOf(['Red', 'red hat'], 10))]);
    expect(Object.fromEntries(await topOf(alias))).toEqual({ Red: ['Red', 'Red'], 'red hat': ['red hat'] });
  });

  test('can be ticked by what only one of them could hold', async () => {
    const alias = createAlias([await typed('number', [5], 0), await typed('date', ['2024-03-01'], 10)]);
    for (const [ticked, values] of [
      [[{ from: '2024-01-01' }], ['2024-03-01']],
      [
        [5, '2024-03-01T00:00:00.000Z'],
        [5, '2024-03-01'],
      ],
    ]) {
      for (const nearest of [undefined, { field: 'at', vector: [1, 0], k: values.length }]) {
        const result = await alias.search({ select: { v: ticked }, nearest });
        expect([valuesOf(result), result.warnings]).toEqual([values, []]);
      }
    }
  });

  test('sorts integers beside fractions as numbers, whichever member comes first', async () => {
    const [a, b, c] = [
      await typed('integer', [2], 0),
      await typed('keyword', ['x'], 10),
      await typed('number', [1.5], 20),
    ];
    for (const alias of [createAlias([a, b, c]), createAlias([b, a, c]), createAlias([c, b, a])]) {
      expect(await alias.fields()).toContainEqual(expect.objectContaining({ name: 'v:number', type: 'number' }));
      expect(await paged(alias, { sort: ['v'] })).toEqual([1.5, 2, 'x']);
    }
  });

  test('under a filter warns of the long values that the filter shows', async () => {
    const alias = createAlias([await typed('number', [5], 0), await indexOf(documentsOf(['x'.repeat(300)], 10))]);
    const warningsFor = async (id) =>
      (await restrict(alias, { type: 'ids', values: [id] }).search('* facet v')).warnings;
    expect([await warningsFor('0'), await warningsFor('10')]).toEqual([[], [expect.stringContaining('longer than')]]);
  });
});
