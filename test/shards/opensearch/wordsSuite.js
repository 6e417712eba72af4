import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Deadline } from '../../../engine/search/Deadline.js';
import { ALL_FIELDS } from '../../../engine/search/words/Importance.js';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { createAlias } from '../../../shards/alias/Alias.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { runs, seeded } from '../../support/seed.js';
import { allPages, idsOf } from '../reading.js';
import { expectSameMatches, FILMS, typedQueries } from '../typedFilms.js';

const CASES = readFileSync(new URL('../../cases/search-box.jsonl', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => JSON.parse(line));

const DRAMAS = { type: 'equals', field: 'genre', value: 'Drama' };
const TEXT = { type: 'text', fields: { raw: { type: 'keyword' } } };
const FILM_MAPPING = {
  properties: {
    id: { type: 'keyword' },
    title: TEXT,
    director: TEXT,
    genre: TEXT,
    studio: TEXT,
    year: { type: 'double' },
  },
};

/** `count` words of four letters after `opening`, in order. */
const madeUp = (opening, count) =>
  Array.from(
    { length: count },
    (_, n) =>
      opening + [17_576, 676, 26, 1].map((unit) => String.fromCharCode(97 + (Math.floor(n / unit) % 26))).join(''),
  );

async function statisticsOf(shard, q, reading) {
  const deadline = new Deadline(60_000);
  const { compiled, typed } = compileRequest({ q }, { limits: DEFAULT_LIMITS, hasField: () => false });
  for (const word of typed.query.words) word.typos = true;
  const reader = await shard.pin(deadline);
  try {
    return await reader.search({ ...compiled, reading }, { deadline, allowPartial: false }).statistics();
  } finally {
    reader.release();
  }
}

export function wordsSuite(cluster) {
  test.each(CASES.map((one) => [one.name, one]))('on a home: %s', async (_, one) => {
    const { schema = {}, docs, q, request, ids, first, order, interpretation } = one;
    const [far, near] = [await cluster.home(schema, docs, { shards: 2 }), await cluster.local(schema, docs)];
    const result = await far.search({ q, ...request });
    if (ids) expect(idsOf(result.hits).sort()).toEqual(ids);
    if (order) expect(idsOf(result.hits)).toEqual(order);
    if (first) expect(result.hits[0].id).toBe(first);
    if (interpretation) expect(result.interpretation).toEqual(interpretation);
    await expectSameMatches(far, near, { q, ...request, aggregations: {} });
    await far.drop();
  });

  describe('on films', () => {
    const subjects = {};
    let near;
    beforeAll(async () => {
      near = await cluster.local({}, FILMS);
      subjects.home = await cluster.home({}, FILMS);
      subjects.mixed = createAlias([
        await cluster.home({}, FILMS.slice(0, 1500)),
        await cluster.local({}, FILMS.slice(1500)),
      ]);
    }, 120_000);

    test.each(['home', 'mixed'])('matches, facets and the reading are those of a local index: %s', async (place) => {
      for (const q of typedQueries(FILMS, seeded(), runs(72))) await expectSameMatches(subjects[place], near, { q });
    });

    test('and so they are in a restricted view, and with each option', async () => {
      const random = seeded();
      const options = [{}, { words: 'any' }, { words: 'all', typos: false }, { lql: 'year>1995' }, { sort: ['title'] }];
      for (const q of typedQueries(FILMS, random, runs(48))) {
        await expectSameMatches(restrict(subjects.home, DRAMAS), restrict(near, DRAMAS), {
          q,
          ...random.pick(options),
        });
      }
    });

    test('an attached index has the same matches, where its analyzer cuts words alike', async () => {
      const plain = FILMS.filter((film) => Object.values(film).every((value) => /^[a-z\d -]*$/i.test(value)));
      const [far, local] = [await cluster.attached({ mappings: FILM_MAPPING }, plain), await cluster.local({}, plain)];
      for (const q of typedQueries(plain, seeded(), runs(48))) await expectSameMatches(far, local, { q });
      expect((await far.search({ q: 'alien' })).hits[0].fields.title).toBe('Alien');
    });

    test.each(['home', 'mixed'])(
      'scores are near those of a local index, and said to be approximate: %s',
      async (place) => {
        for (const q of [
          'alien',
          'the godfat',
          'spiderman',
          'lord rings',
          'harry poter',
          'star wars 1977',
          'war of the worlds by spielberg',
        ]) {
          const [far, local] = [await subjects[place].search({ q }), await near.search({ q, limit: 1000 })];
          expect(far.hits[0].id, q).toBe(local.hits[0].id);
          for (const { id, score } of far.hits)
            expect(score, q).toBeCloseTo(local.hits.find((hit) => hit.id === id).score, 1);
          expect(far.warnings).toEqual([expect.stringContaining('approximate')]);
        }
      },
    );

    test('cursors, highlights and explanations work', async () => {
      const { forwards, backwards } = await allPages(subjects.home, { q: 'dragn ', limit: 4 });
      expect(forwards).toEqual(idsOf((await subjects.home.search({ q: 'dragn ', limit: 100 })).hits));
      expect(backwards).toEqual(forwards);
      const request = { q: 'spidermen 2', highlight: {}, explain: true, limit: 1 };
      const [[far], [local]] = [(await subjects.home.search(request)).hits, (await near.search(request)).hits];
      expect(far.highlights).toEqual(local.highlights);
      expect(far.explanation.value).toBe(far.score);
    });

    test('a restricted view tells of no word that only hidden films hold', async () => {
      const request = { q: 'Pira', explain: true, highlight: {}, limit: 100 };
      expect(JSON.stringify(await subjects.home.search(request))).toMatch(/pirate/i);
      expect(JSON.stringify(await restrict(subjects.home, DRAMAS).search(request))).not.toMatch(/pirate/i);
    });

    test.each([30, 100])('a question of %i words is answered in full', async (count) => {
      const random = seeded();
      const q = random.list(count, () => random.pick(FILMS).title.match(/\w*$/)[0] || 'film').join(' ');
      for (const words of ['auto', 'any', 'all']) {
        await expectSameMatches(subjects.home, near, { q, words, timeoutMs: 100_000 });
      }
    });

    test('the statistics count what a local index counts, and name no term', async () => {
      for (const [q, reading] of [['dark knigt', true], ['spiderman 2002'], ['the go']]) {
        const [far, local] = await Promise.all(
          [subjects.home, near].map((shard) => statisticsOf(restrict(shard, DRAMAS), q, reading)),
        );
        expect(far.get(ALL_FIELDS).documents).toBe(FILMS.filter(({ genre }) => genre?.includes('Drama')).length);
        expect(far).toEqual(local);
      }
    });

    test('the requests are few, however many the forms and fields', async () => {
      const proxy = await cluster.proxy();
      const far = await cluster.attached({ mappings: FILM_MAPPING }, FILMS, { urls: proxy.urls, refreshMs: 60_000 });
      await far.search('dune');
      proxy.requests.length = 0;
      expect((await far.search({ q: 'eternal sunshine spotless min' })).total).toBe(1);
      expect(proxy.requests.filter(({ path }) => path.includes('_analyze')).length).toBeLessThanOrEqual(6);
      expect(proxy.requests.filter(({ path }) => !path.includes('_analyze')).length).toBeLessThanOrEqual(6);
    });
  });

  test('a deleted document holds no word', async () => {
    const far = await cluster.home(
      {},
      [
        { id: 'a', text: 'marble table' },
        { id: 'b', text: 'marble cable' },
        { id: 'c', text: 'oak stool' },
      ],
      { shards: 1 },
    );
    await far.delete('a');
    expect((await far.search({ q: 'marble table' })).interpretation.corrected).toEqual([
      { from: 'table', to: 'cable' },
    ]);
    const query = { type: 'words', text: 'stools', words: [{ start: 0, end: 6 }] };
    expect((await far.deleteByQuery({ query })).deleted).toBe(1);
  });

  test('keywords, and fields that are not stored, are searched and read', async () => {
    const schema = {
      fields: { name: { type: 'text' }, sku: { type: 'keyword' }, notes: { type: 'text', stored: false } },
      defaultFields: ['name', 'sku', 'notes'],
    };
    const documents = [
      { id: 'a', name: 'Lamp', sku: 'KX 200 (b)', notes: 'brass lantern hook' },
      { id: 'b', name: 'Desk', sku: 'Walnut', notes: 'fire place' },
    ];
    const [far, near] = [await cluster.home(schema, documents), await cluster.local(schema, documents)];
    for (const q of ['KX 200 (b)', 'walnu', 'Walnit desk', 'lamp lantren ', 'lovely brass hoo', 'fireplace dask']) {
      expect((await far.search({ q })).total, q).toBe(1);
      await expectSameMatches(far, near, { q, aggregations: {} });
    }
  });

  describe('among very many terms', () => {
    const documents = (words, text) =>
      Array.from({ length: Math.ceil(words.length / 100) }, (_, i) => ({
        id: `d${i}`,
        text: words.slice(100 * i, 100 * i + 100).map(text),
      }));

    test('an inflection is found pages down the dictionary', async () => {
      const crowd = [...documents(madeUp('walk', 3500), String), { id: 'last', text: 'walks' }];
      const result = await (await cluster.home({}, crowd)).search({ q: 'walking ', sort: ['_id'] });
      expect(idsOf(result.hits)).toEqual(
        idsOf((await (await cluster.local({}, crowd)).search({ q: 'walking ', sort: ['_id'] })).hits),
      );
      expect(result).toMatchObject({ warnings: [], interpretation: { corrected: [] } });
      expect(idsOf(result.hits)).toContain('last');
    });

    test('a prefix has no bound, and what has one warns', async () => {
      const far = await cluster.home(
        {},
        documents(madeUp('walk', 21_000), (word) => `side ${word}`),
        { shards: 1 },
      );
      const ask = (q) => far.search({ q, sort: ['_id'], fields: [], timeoutMs: 100_000 });
      expect(await ask('wa')).toMatchObject({ total: 210, warnings: [] });
      expect((await ask('sidewa')).warnings).toEqual([
        expect.stringContaining('Some matches may be missing: "sidewa"'),
      ]);
      expect((await ask('walking ')).warnings).toEqual([expect.stringContaining('may be missing: "walking"')]);
    });
  });

  describe('attached, with a mapping of its own', () => {
    let far;
    beforeAll(async () => {
      const properties = {
        title: { type: 'text', analyzer: 'english' },
        tags: { type: 'text', index_options: 'freqs' },
        day: { type: 'date', format: 'dd/MM/yyyy' },
        path: { type: 'wildcard' },
      };
      far = await cluster.attached({ mappings: { dynamic: false, properties } }, [
        { id: 'a', title: 'The Running of the Bulls', day: '02/03/1960', tags: 'street race' },
        { id: 'b', title: ['Of mice', 'Bulls running', 'Knickerbockerglory'], day: '01/01/2020' },
      ]);
    });

    test.each([
      ['"running of the bulls"', ['a'], {}],
      ['bull runs', ['a', 'b'], {}],
      ['bullsrun', ['b'], {}],
      ['knickrebockergl', ['b'], { corrected: [{ from: 'knickrebockergl', to: 'knickerbockerglory' }] }],
      ['wonderful bulls 1960', ['a'], { dropped: ['wonderful'] }],
    ])('%s', async (q, ids, reading) => {
      const { hits, interpretation } = await far.search({
        q,
        searchFields: q.includes('1960') ? undefined : ['title'],
      });
      expect(idsOf(hits).sort()).toEqual(ids);
      expect(interpretation).toEqual({ corrected: [], dropped: [], ...reading });
    });

    test('says what a field cannot do', async () => {
      expect((await far.search({ q: 'streetrace' })).warnings).toContainEqual(
        expect.stringContaining('no positions of "tags"'),
      );
      await expect(far.search({ q: 'a', searchFields: ['path'] })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    });
  });
}
