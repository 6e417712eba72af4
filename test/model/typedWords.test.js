import { expect, test } from 'vitest';
import { createAlias, createMatcher } from '../../gateway/library.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { indexOf } from '../shards/indexes.js';
import { allPages, idsOf } from '../shards/reading.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { summaryOf } from './expectAgreement.js';
import { randomCatalogue } from './random/randomTyped.js';
import { TypedWords } from './scan/typedWords.js';

const AS_TYPED = { corrected: [], dropped: [] };

function setUp(count) {
  const random = seeded();
  const catalogue = randomCatalogue(random);
  return { random, catalogue, documents: random.list(count, (n) => catalogue.document(`d${n}`)) };
}

const replay = (request) => `CALLA_SEED=${SEED} replays ${JSON.stringify(request)}`;
const answerOf = (result) => ({ ...summaryOf(result), interpretation: result.interpretation });
const scanned = ({ id, name, about = [] }) => ({ id, values: [name, ...about].map((text) => text.split(' ')) });

/** Names and sentences, under any setting of `words`. */
const anyRequest = ({ random, catalogue, documents }) => ({
  ...catalogue.request(documents, random.pick([3, 4, 8])),
  words: random.pick(['auto', 'auto', 'all', 'any']),
  ...(random.chance(0.2) && { lql: 'shop=101' }),
});

test('the matches, the rung and the words left out are those of a plain scan', async () => {
  const { random, catalogue, documents } = setUp(40);
  const index = await indexOf(documents, { shards: 2 });
  const rungs = new Set();
  for (let n = 0; n < runs(250); n++) {
    const shop = random.chance(0.3) ? 101 : undefined;
    const request = { ...catalogue.request(documents), lql: shop && `shop=${shop}`, limit: 100 };
    const model = new TypedWords(documents.filter((each) => !shop || each.shop === shop).map(scanned), request);
    const { hits, total, interpretation } = await index.search(request);
    const ways = model.climb() ? [[]] : model.waysToDrop();
    const answers = ways.map((dropped) => {
      const { rung, ids } = model.climb(dropped);
      return { rung, ids: ids.sort(), total: ids.length, dropped: dropped.map(({ text }) => text) };
    });
    const rung = interpretation.corrected.length > 0 ? 'typos' : 'as typed';
    const answer = { rung, ids: idsOf(hits).sort(), total, dropped: interpretation.dropped };
    const nothing = { rung: 'as typed', ids: [], total: 0, dropped: [] };
    expect(answers.length > 0 ? answers : [nothing], replay(request)).toContainEqual(answer);
    rungs.add(answer.dropped.length > 0 ? 'left out' : rung);
  }
  expect([...rungs].sort()).toEqual(['as typed', 'left out', 'typos']);
});

test.each(['standard', 'english', 'keyword'])('the matcher agrees with an index under %s', async (analyzer) => {
  const { random, catalogue, documents } = setUp(30);
  const schema = { analyzer };
  const index = await indexOf(documents, { schema });
  for (let n = 0; n < runs(25); n++) {
    const { q: text } = catalogue.request(documents, 6);
    const words = Array.from(text.matchAll(/\S+/g), ({ 0: word, index: start }) => ({
      start,
      end: start + word.length,
      [random.pick(['quoted', 'unfinished', 'typos', 'typos'])]: random.chance(0.7),
    }));
    const query = { type: 'words', text, words, least: random.between(1, words.length) };
    const matcher = createMatcher(query, { schema });
    const { hits } = await index.search({ query, limit: 100 });
    expect(idsOf(hits).sort(), replay(query)).toEqual(idsOf(documents.filter((each) => matcher.matches(each))).sort());
  }
});

test('shards, aliases, deletes and merges change no bit of an answer, on any page', async () => {
  const world = setUp(90);
  const { random, catalogue, documents } = world;
  const churned = async (live, shards) => {
    const index = await indexOf([], { shards });
    for (let start = 0; start < live.length; start += 25) {
      await index.put(live.slice(start, start + 25).flatMap((each) => [catalogue.document(`-${each.id}`), each]));
    }
    await index.delete(live.map(({ id }) => `-${id}`));
    return index;
  };
  const [one, merged] = [await indexOf(documents), await churned(documents, 2)];
  await merged.merge();
  const members = [await churned(documents.slice(0, 2), 1), await indexOf([]), await churned(documents.slice(2), 2)];
  const layouts = [await churned(documents, 4), merged, createAlias(members)];
  for (let n = 0; n < runs(30); n++) {
    const request = { ...anyRequest(world), limit: 100 };
    const expected = answerOf(await one.search(request));
    for (const layout of layouts) expect(answerOf(await layout.search(request)), replay(request)).toEqual(expected);
    const ids = idsOf(expected.hits);
    const pages = await allPages(random.pick(layouts), { ...request, limit: Math.ceil((ids.length + 1) / 3) });
    expect(pages, replay(request)).toEqual({ forwards: ids, backwards: ids });
  }
});

test('a segment of more documents than are scored at once answers as small ones do', async () => {
  const world = setUp(300);
  const { random, documents } = world;
  const many = random.list(70_000, (n) => ({ ...(random.chance(0.02) && random.pick(documents)), id: `d${n}` }));
  const [large, small] = [await indexOf(many), await indexOf(many, { shards: 3 })];
  await large.merge();
  for (let n = 0; n < runs(12); n++) {
    const request = { ...anyRequest(world), limit: 2000, fields: [] };
    expect(answerOf(await large.search(request)), replay(request)).toEqual(answerOf(await small.search(request)));
  }
});

test('a page that is found by pruning is the start of the whole order', async () => {
  const world = setUp(1000);
  const { random, documents } = world;
  // These differ only in how often and where they have their words.
  const prose = () => random.list(random.between(16, 40), () => random.pick(['bok', 'mop', 'the', 'zz', 'zz', 'zz']));
  documents.push(...random.list(1500, (n) => ({ id: `p${n}`, name: 'zz', about: [prose().join(' ')], shop: 100 })));
  const index = await indexOf(documents, { shards: 2 });
  await index.delete(idsOf(documents.filter(() => random.chance(0.05))));
  const rankingOf = ({ hits, total, maxScore }) => ({
    total,
    maxScore,
    hits: hits.map(({ id, score }) => [id, score]),
  });
  for (let n = 0; n < runs(40); n++) {
    const { q, ...rest } = anyRequest(world);
    const typed = random.pick([
      q,
      q.slice(0, random.between(1, 6)),
      `the ${q.slice(0, 2)}`,
      `101 ${q[0]}`,
      'bok m',
      'mop',
    ]);
    const request = {
      ...rest,
      ...random.pick([
        {},
        {},
        { text: 'the' },
        { sort: ['_score', 'shop'] },
        { searchFields: ['name^0.5', 'about^3'] },
        { searchFields: ['name^0', 'about^0'] },
        { distinct: 'shop' },
        { select: { shop: [100] } },
        { text: 'the', select: { shop: [100] } },
      ]),
      q: typed,
      fields: [],
    };
    const whole = rankingOf(await index.search({ ...request, limit: documents.length }));
    const limit = random.pick([1, 10, 150, 400]);
    const page = rankingOf(await index.search({ ...request, limit }));
    expect(page, replay({ ...request, limit })).toEqual({ ...whole, hits: whole.hits.slice(0, limit) });
  }
  const ticked = { q: 'bok', text: 'mop', fields: [] };
  const selected = await index.search({ ...ticked, select: { shop: [100] } });
  const filtered = await index.search({ ...ticked, filter: { type: 'equals', field: 'shop', value: 100 } });
  expect(rankingOf(selected)).toEqual(rankingOf(filtered));
  const tied = { q: 'bok', searchFields: ['about^0'], fields: [], limit: 400 };
  const { hits } = await index.search({ ...tied, limit: documents.length });
  expect(idsOf((await index.search({ ...tied, limit: 10 })).hits)).toEqual(idsOf(hits).slice(0, 10));
  expect((await allPages(index, tied)).forwards).toEqual(idsOf(hits));
});

test('more occurrences than are gathered at once are scored as few are', async () => {
  const documents = Array.from({ length: 12 }, (_, n) => ({ id: `d${n}`, text: `${'x '.repeat(90_000 + 997 * n)}y` }));
  const one = await indexOf(documents);
  const many = createAlias(await Promise.all([0, 4, 8].map((from) => indexOf(documents.slice(from, from + 4)))));
  const request = { q: 'xx y', limit: 12, fields: [] };
  const expected = answerOf(await many.search(request));
  expect(expected.total).toBe(12);
  expect(answerOf(await one.search(request))).toEqual(expected);
});

test('documents that a filter hides have no part in the matches or the interpretation', async () => {
  const world = setUp(25);
  const { random, catalogue, documents } = world;
  // Their long names would make prose of that field, if they counted.
  const hidden = random.list(150, (n) => {
    const { id, name, about = [] } = catalogue.document(`h${n}`, 200);
    return { id, name: about.join(' '), about: name, notes: 'xxxx', shop: 7 };
  });
  const filter = { type: 'range', field: 'shop', gte: 100 };
  const views = [await indexOf(documents), await indexOf([...hidden, ...documents])].map((index) =>
    restrict(index, filter),
  );
  let reread = 0;
  for (let n = 0; n < runs(120); n++) {
    const request = {
      ...anyRequest({
        ...world,
        documents: random.pick([documents, documents, hidden.map((each) => ({ name: each.about }))]),
      }),
      limit: 100,
    };
    const [alone, amid] = (await Promise.all(views.map((view) => view.search(request)))).map(
      ({ hits, total, interpretation }) => ({ ids: idsOf(hits).sort(), total, interpretation }),
    );
    expect(amid, replay(request)).toEqual(alone);
    if (JSON.stringify(alone.interpretation) !== JSON.stringify(AS_TYPED)) reread++;
  }
  expect(reread).toBeGreaterThan(10);
});
