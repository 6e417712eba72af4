import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomRequest } from '../../model/random/randomRequest.js';
import { randomStatsRequest } from '../../model/random/randomStats.js';
import { NOW, SCHEMA } from '../../model/schema.js';
import { homeContentOf } from '../../store/frozenContent.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { allPages, idsOf } from '../reading.js';
import { shardContract } from '../shardContract.js';

/** Lucene rounds at each level of a nested query and Calla once, so a score may differ in its last bit. */
function expectSameAnswer(actual, expected, request) {
  const replay = `CALLA_SEED=${SEED} replays ${JSON.stringify(request)}`;
  const counted = ({ total, groups, aggregations, hits }) => ({ total, groups, aggregations, length: hits.length });
  expect(counted(actual), replay).toEqual(counted(expected));
  const scores = ({ hits, maxScore }) => [maxScore ?? 0, ...hits.map(({ score }) => score)];
  const near = (score) => expect.closeTo(score, 5 - Math.log10(Math.max(1, score)));
  if (scores(actual).every((score, i) => score === scores(expected)[i]))
    expect(idsOf(actual.hits), replay).toEqual(idsOf(expected.hits));
  else expect(scores(actual), replay).toEqual(scores(expected).map(near));
}

export function homeSuite(cluster) {
  shardContract('an index that lives in OpenSearch', {
    async open({ schema, documents }) {
      const shard = await cluster.home(schema, documents);
      return { shard, close: () => shard.close() };
    },
  });

  test('the frozen home of the release answers as a local index does, and takes writes', async () => {
    const frozen = new URL('../../fixtures/opensearch-layout-1.json', import.meta.url);
    const { index, bodies } = JSON.parse(readFileSync(frozen));
    const { schema, documents } = homeContentOf(1);
    const both = [await cluster.attached(index, bodies), await cluster.local(schema, documents)];
    for (const each of both)
      await each.batch([{ update: 'd1', fields: { tag: 'b' } }, { put: { id: 'new', body: 'runs' } }]);
    const aggregations = { tags: { type: 'terms', field: 'tag' } };
    for (const lql of ['run or "red river"', 'at>2005 sort by at desc', 'serial>4611686018427387904 or price<0']) {
      const [actual, expected] = await Promise.all(both.map((each) => each.search({ lql, aggregations })));
      const answerOf = ({ hits, aggregations }) => [hits.map(({ id, fields }) => [id, fields]).sort(), aggregations];
      expect(expected.total).toBeGreaterThan(0);
      expect(answerOf(actual), lql).toEqual(answerOf(expected));
    }
  });

  test('sorts by a locale unless the matches have too many values', async () => {
    const names = (n) => Array.from({ length: 100 }, (_, i) => `item ${100 * n + i}`);
    const documents = Array.from({ length: 201 }, (_, n) => ({ id: `d${n}`, n, name: names(n) }));
    const far = await cluster.home({ fields: { name: { type: 'keyword' } } }, documents);
    const request = { sort: [{ field: 'name', locale: 'und', desc: true }], limit: 2, fields: [] };
    expect(idsOf((await far.search({ ...request, lql: 'n<200' })).hits)).toEqual(['d199', 'd198']);
    await expect(far.search(request)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('20000 values'),
    });
  });

  test('a table has more groups than a page of them, and estimates for a large one', async () => {
    const values = (n) => Array.from({ length: 120 }, (_, i) => 120 * n + i);
    const documents = Array.from({ length: 101 }, (_, n) => ({
      id: `d${n}`,
      kind: n < 100 ? 'a' : 'b',
      took: values(n),
    }));
    const far = await cluster.home({ fields: { kind: { type: 'keyword' }, took: { type: 'number' } } }, documents);
    const last = await far.search('stats count() by took sort by took desc limit 1');
    expect(last).toMatchObject({ groups: 12_120, table: { rows: [[12_119, 1]] } });
    const { table } = await far.search('stats p50(took), distinct(took) by kind');
    const near = (value, error) => expect.toSatisfy((figure) => Math.abs(figure - value) <= error);
    expect(table.rows).toEqual([
      ['a', near(6000, 120), near(12_000, 240)],
      ['b', 12_059.5, 120],
    ]);
  });

  test('a document counts once in a group, however many of its values are in it', async () => {
    const documents = [{ n: [3, 3, 4], ok: [true, true], at: ['2024-03-01T01:00Z', '2024-03-01T02:00Z'] }, {}];
    const schema = { fields: { n: { type: 'number' }, ok: { type: 'boolean' }, at: { type: 'date' } } };
    const far = await cluster.home(
      schema,
      documents.map((document, n) => ({ id: `d${n}`, ...document })),
    );
    expect((await far.search('stats count() by n, bin(n, 5) as bin, ok, bin(at, 1d)')).table.rows).toEqual([
      [3, 0, true, '2024-03-01T00:00:00.000Z', 1],
      [4, 0, true, '2024-03-01T00:00:00.000Z', 1],
      [null, null, null, null, 1],
    ]);
  });

  describe('against one local index', () => {
    const documents = randomDocuments(seeded(), 150);
    const subjects = {};
    let whole;
    beforeAll(async () => {
      vi.setSystemTime(NOW);
      whole = await cluster.local(SCHEMA, documents);
      subjects.alone = await cluster.home(SCHEMA, documents);
      const halves = [
        await cluster.home(SCHEMA, documents.slice(0, 60)),
        await cluster.local(SCHEMA, documents.slice(60)),
      ];
      subjects.mixed = createAlias(halves);
    });
    afterAll(() => vi.useRealTimers());

    test.each(['alone', 'mixed'])('random requests agree, %s', async (place) => {
      const random = seeded(SEED + place.length + place.charCodeAt(0));
      for (let run = 0; run < runs(200); run++) {
        const request = randomRequest(random);
        const answer = await subjects[place].search(request);
        if (answer.warnings.some((warning) => warning.includes('can miss matches of a sloppy phrase'))) continue;
        expectSameAnswer(answer, await whole.search(request), request);
      }
    });

    test.each(['alone', 'mixed'])('random tables agree, %s', async (place) => {
      const random = seeded(SEED + place.charCodeAt(0));
      for (let run = 0; run < runs(50); run++) {
        const request = randomStatsRequest(random);
        const { table, warnings } = await subjects[place].search(request);
        if (warnings.some((warning) => warning.includes('can miss matches of a sloppy phrase'))) continue;
        expect(table, JSON.stringify(request)).toEqual((await whole.search(request)).table);
      }
    });

    test('random sorts page the same way in a mixed alias, forwards and backwards', async () => {
      const random = seeded();
      for (let run = 0; run < runs(12); ) {
        const { sort } = randomRequest(random);
        if (sort === undefined) continue;
        const request = { sort, limit: 40, fields: [] };
        expect(await allPages(subjects.mixed, request), JSON.stringify(sort)).toEqual(await allPages(whole, request));
        run++;
      }
    });

    test.each([
      ['day', 'America/New_York'],
      ['week', 'asia/kolkata'],
      ['quarter', '-0330'],
      ['hour', 'Europe/Berlin'],
      ['90m', 'UTC'],
      ['6h', 'America/New_York'],
      ['3d', 'Europe/Berlin'],
      ['2 weeks', 'UTC'],
      ['5 months', 'Australia/Lord_Howe'],
      [86_400_000, 'UTC'],
    ])('a histogram by %s in %s has the same buckets', async (interval, timeZone) => {
      const request = { timeZone, aggregations: { h: { type: 'histogram', field: 'at', interval } } };
      expect((await subjects.mixed.search(request)).aggregations).toEqual((await whole.search(request)).aggregations);
      const binned = { timeZone, stats: { figures: [{ type: 'count' }], by: [{ field: 'at', interval }, 'absent'] } };
      expect((await subjects.mixed.search(binned)).table).toEqual((await whole.search(binned)).table);
    });

    test('only an order by score in a mixed alias is warned of', async () => {
      expect((await subjects.mixed.search('red')).warnings).toEqual([expect.stringMatching(/approximate.*"far"/)]);
      expect((await subjects.mixed.search('red sort by price')).warnings).toEqual([]);
      expect((await subjects.alone.search('red')).warnings).toEqual([]);
    });
  });

  test('any analyzer matches as it does locally', async () => {
    const schema = {
      fields: {
        code: { type: 'text', analyzer: 'code' },
        grams: { type: 'text', analyzer: 'grams' },
        whole: { type: 'text', analyzer: 'whole' },
        prose: { type: 'text', analyzer: 'english' },
      },
      analyzers: {
        code: { tokenizer: 'whitespace', filters: ['camelCase', 'lowercase'] },
        grams: { filters: ['lowercase', { type: 'edgeNgrams', min: 2, max: 4 }] },
        whole: { tokenizer: 'keyword' },
      },
      synonyms: ['tv, television'],
    };
    const documents = [
      'parseHttpHeader now',
      'Straße der Könige',
      'the king of televisions',
      'king televisions',
      'x'.repeat(300),
      '東京 tower',
    ].map((text, id) => ({ id, code: text, grams: text, whole: text, prose: text }));
    const [far, near] = [await cluster.home(schema, documents), await cluster.local(schema, documents)];
    const queries = [
      'code="http header"',
      'grams="ki of"',
      'grams=tel',
      'whole="king televisions"',
      'prose=strasse',
      'prose=tv',
    ];
    for (const lql of [...queries, 'prose="king of television"', 'code=xxxxx*', 'prose=東京']) {
      const scored = async (index) => (await index.search(lql)).hits.map(({ id, score }) => [id, score]);
      expect((await scored(near)).length, lql).toBeGreaterThan(0);
      expect(await scored(far), lql).toEqual(await scored(near));
    }
  });

  test('any string names a field, also for a member that has only the mapping to go by', async () => {
    const names = ['__proto__', 'a', 'a.b', '', '*', '_source', 'id%', 'Major Genre', 'größe', '.'];
    const document = Object.fromEntries([['id', 'x'], ...names.map((name, i) => [name, i % 2 ? i : `word${i}`])]);
    const writer = await cluster.home({}, [document]);
    const reader = cluster.member({ index: writer.indexName });
    expect(Object.entries(await reader.get('x'))).toEqual(Object.entries(document));
    for (const field of names) {
      const query = { type: 'equals', field, value: document[field] };
      const { total, aggregations } = await reader.search({
        query,
        aggregations: { [field]: { type: 'terms', field } },
      });
      expect([total, aggregations[field].buckets]).toEqual([1, [{ key: document[field], count: 1 }]]);
    }
  });

  test('suggestions spell stems out', async () => {
    const far = await cluster.home({ analyzer: 'english' }, [{ id: 1, title: 'happy families' }]);
    expect(await far.suggest('fam')).toEqual([{ text: 'families', count: 1 }]);
  });

  test('a text too long for its column is warned of', async () => {
    const far = await cluster.home({}, [{ id: 'a', note: 'short' }]);
    expect((await far.search('sort by note')).warnings).toEqual([]);
    await far.put({ id: 'b', note: 'long '.repeat(60) });
    const { warnings, aggregations } = await far.search('facet note');
    expect([aggregations.note.missing, warnings]).toEqual([1, [expect.stringContaining('longer than 256')]]);
  });

  test('what it cannot do is refused by name', async () => {
    const far = await cluster.home({}, [{ id: 'a', title: 'word' }]);
    const refusal = (message) => ({ code: 'UNSUPPORTED', message: expect.stringContaining(message) });
    const aggregations = { a: { type: 'custom', name: 'mode', field: 'title' } };
    await expect(far.search({ aggregations })).rejects.toMatchObject(refusal('custom aggregation "mode"'));
    await expect(far.search({ query: { type: 'regexp', value: 'w\\bord' } })).rejects.toMatchObject(refusal('\\b'));
    await expect(far.put({ id: 'b' }, { guard: { type: 'all' } })).rejects.toMatchObject(refusal('guard'));
    const plugins = ['data:text/javascript,export const similarities = { flat: () => () => 1 }'];
    const schema = { fields: { title: { type: 'text', similarity: 'flat' } } };
    await expect(cluster.home(schema, [], { plugins })).rejects.toMatchObject(
      refusal('"title" has a custom similarity'),
    );
  });
}
