import { describe, expect, test } from 'vitest';
import { createAlias, createMatcher } from '../../../../gateway/library.js';
import { CallaError } from '../../../../grammar/CallaError.js';
import { LONGEST_TYPED_TEXT, MOST_TYPED_WORDS } from '../../../../grammar/text/parseTyped.js';
import { searchableOf } from '../../../../shards/Searchable.js';
import { LentReader } from '../../../../shards/SharedReader.js';
import { runs, SEED, seeded } from '../../../support/seed.js';
import { errorOf } from '../../indexes.js';
import { allPages, collect, idsOf } from '../../reading.js';
import { AS_TYPED, catalogueOf } from './ask.js';

const DESKS = [
  { name: 'Walnut desk', maker: 'Acme', sold: 101 },
  { name: 'Walnut desk with drawers', maker: 'Acme', sold: 9000 },
  { name: 'Desk of old dark walnut', maker: 'Nordic', sold: 300 },
  { name: 'Walnut chair', maker: 'Nordic', sold: 500 },
  { name: 'Steel desk', maker: 'Other', sold: 700 },
];

describe.each([
  ['as typed', 'walnut desk'],
  ['with typos', 'walnt desk'],
  ['with a word left out', 'lovely walnut desk'],
  ['in a sentence', 'is there a walnt desk'],
])('words read %s', (_, q) => {
  const open = () => catalogueOf(DESKS, undefined, { shards: 2 });
  const idsFor = async (request) => idsOf((await (await open()).search(q, request)).hits);
  const BEST_FIRST = ['0', '1', '2'];

  test('are paged, scanned and counted', async () => {
    const { index } = await open();
    expect(await allPages(index, { q, limit: 1 })).toEqual({ forwards: BEST_FIRST, backwards: BEST_FIRST });
    expect(idsOf(await collect(index.scan({ q })))).toEqual(BEST_FIRST);
    expect([await index.count({ q }), await idsFor({ offset: 2 })]).toEqual([3, ['2']]);
  });

  test('keep their reading in a pinned snapshot', async () => {
    const { index, search } = await open();
    const first = await search(q, { limit: 1, keepAliveMs: 5000 });
    await index.put([{ id: 'new', name: 'Lovely walnt desk' }]);
    const rest = await search(q, { after: first.pageInfo.endCursor });
    expect([idsOf(rest.hits), rest.interpretation]).toEqual([['1', '2'], first.interpretation]);
  });

  test('are sorted, grouped and lifted', async () => {
    expect(await idsFor({ sort: ['-sold'] })).toEqual(['1', '2', '0']);
    expect(await idsFor({ distinct: 'maker' })).toEqual(['0', '2']);
    expect((await idsFor({ boostBy: [{ field: 'sold' }] }))[0]).toBe('1');
  });

  test('are explained by parts that make the score', async () => {
    const { hits } = await (await open()).search(q, { explain: true });
    expect(hits).toHaveLength(3);
    for (const { score, explanation } of hits) {
      const [boost, tier, fit] = explanation.details.map(({ value }) => value);
      expect(explanation.value).toBe(score);
      expect(boost * (tier + fit / (1 + fit))).toBeCloseTo(score, 6);
    }
  });

  test.each(['pin', 'statistics', 'query', 'fetch'])('outlive a member that fails to %s, if allowed', async (step) => {
    const [{ index }, other] = [await open(), await catalogueOf(['Walnut desk'])];
    const fail = () => Promise.reject(new CallaError('UNAVAILABLE', 'It is down.'));
    const pin = (deadline) => {
      const reader = other.index.pin(deadline);
      const search = (...asked) => Object.assign(reader.search(...asked), { [step]: fail });
      return Object.assign(new LentReader(reader, reader), { search });
    };
    const alias = createAlias([searchableOf({ name: 'failing', pin: step === 'pin' ? fail : pin }), index]);
    const { hits, shards, interpretation } = await alias.search({ q, allowPartial: true });
    expect([idsOf(hits), shards.failed]).toEqual([BEST_FIRST, 1]);
    expect(interpretation).toEqual((await index.search({ q })).interpretation);
    expect((await errorOf(alias.search({ q }))).message).toContain('It is down.');
  });
});

test('a cursor belongs to its words', async () => {
  const { search } = await catalogueOf(DESKS);
  const after = (await search('walnut', { limit: 1 })).pageInfo.endCursor;
  expect(await errorOf(search('desk', { after }))).toMatchObject({ code: 'BAD_CURSOR' });
});

test('a result has an interpretation only with `q`', async () => {
  expect(await (await catalogueOf(DESKS)).index.search({ text: 'walnut' })).not.toHaveProperty('interpretation');
});

test('a guess is no ground to delete', async () => {
  const { index } = await catalogueOf(DESKS);
  expect(await errorOf(index.deleteByQuery({ q: 'walnut', lql: 'desk' }))).toMatchObject({ code: 'BAD_QUERY' });
  expect(await index.count()).toBe(DESKS.length);
});

test('a matcher, which sees one document at a time, takes the words as typed', () => {
  const matching = (q) => DESKS.filter((desk) => createMatcher({ q }).matches(desk)).map(({ name }) => name);
  expect([matching('walnuts 500 cha'), matching('walnt')]).toEqual([['Walnut chair'], []]);
});

describe('any text', () => {
  test.each([
    [{ q: 5 }, 'BAD_QUERY', 'q'],
    [{ q: 'desk', words: 'most' }, 'BAD_QUERY', 'words'],
    [{ q: 'x'.repeat(LONGEST_TYPED_TEXT + 1) }, 'LIMIT', `${LONGEST_TYPED_TEXT} characters`],
    [{ q: 'x '.repeat(MOST_TYPED_WORDS + 1) }, 'LIMIT', `${MOST_TYPED_WORDS} words`],
    [{ query: { type: 'words', text: 'x', words: [{ start: 0, end: 2 }] } }, 'BAD_QUERY', 'past the end'],
  ])('that is refused names its fault, case %#', async (request, code, cause) => {
    const { index } = await catalogueOf(DESKS);
    expect(await errorOf(index.search(request))).toMatchObject({ code, message: expect.stringContaining(cause) });
  });

  test.each([
    ['a quote that never closes, among apostrophes', `"${"x'".repeat(500)}`],
    ['opening quotes', '« „ ‘'.repeat(3000)],
    ['one word', 'x'.repeat(LONGEST_TYPED_TEXT)],
    ['accents', `x${'\u0301'.repeat(LONGEST_TYPED_TEXT - 1)}`],
    ['one number', `1${',000'.repeat(4000)}`],
    ['one phrase', `"${'walnut '.repeat(1000)}"`],
    ['the most words', 'walnt '.repeat(MOST_TYPED_WORDS)],
  ])('at the limits gets an answer: %s', async (_, q) => {
    const { search } = await catalogueOf(DESKS);
    expect(await search(q, { highlight: {} })).toMatchObject({ shards: { failed: 0 } });
  });

  const PIECES = [
    ...['desk', 'The', 'of', 'É', 'e\u0301', 'ß', 'İ', 'ﬁ', "n't", 's', 'C', '0', '12', '000', '٣', '½', '²', 'Ⅳ'],
    ...['北京', 'タワー', 'ｶﾞ', 'ー', '々', '서울', 'ㅌ', 'ㄅㄆ', 'ไทย', 'مدرسة', 'ـ', 'ज़ि', 'שלום', 'мир', '𝒳', '𠮷'],
    ...['🍕', '❤️', '👍🏽', '🇩🇪', 'x\u200d', 'x\u00ad', '\ud800', '\0', '\n', ' ', ' ', ' ', ' ', ' '],
    ...`"'’ʼ«»“”.,-_+#*~=:%&<>\\`,
  ];

  test.each(['standard', 'english', 'german', 'whitespace', 'keyword'])(
    'finds itself as typed, under %s',
    async (analyzer) => {
      const random = seeded();
      const texts = random.list(runs(80), () => random.list(random.between(1, 7), () => random.pick(PIECES)).join(''));
      texts.push("an'tㄅㄆ");
      // A word that every analyzer keeps, so that there is something to find.
      const items = texts.map((text, n) => ({ text: `item ${text}`.trimEnd(), n }));
      const { search } = await catalogueOf(items, { analyzer });
      for (const { text, n } of items) {
        const { total, interpretation } = await search(text, { lql: `n=${n}`, words: 'all', highlight: {} });
        expect({ total, interpretation }, `CALLA_SEED=${SEED} replays ${JSON.stringify(text)}`).toEqual({
          total: 1,
          interpretation: AS_TYPED,
        });
      }
    },
  );
});

test('the places of split words count against the memory of a request', async () => {
  const { search } = await catalogueOf(['x '.repeat(40_000)], undefined, { limits: { requestMemory: 1 << 20 } });
  expect((await search('xx ', { fields: [] })).total).toBe(1);
  expect(await errorOf(search('xx '.repeat(8), { fields: [] }))).toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining('for its query'),
  });
});

test('a default field that looks like a mistake is warned of, and one that is yet to come is not', async () => {
  const product = { title: 'Oak desk', brand: 'Acme', category: { top: 'Office' } };
  const warningsOf = async (defaultFields, request) =>
    (await (await catalogueOf([product], { defaultFields })).search('oak', request)).warnings;
  expect(await warningsOf(['title', 'barnd^2', 'category', 'category.*', 'subtitle', 'summary'])).toEqual([
    expect.stringMatching(/defaultFields names "barnd", which is not a field.* Did you mean "brand"\?/),
    expect.stringMatching(/"category", which is not a field.* such as "category.top"/),
    expect.stringMatching(/"category\.\*", which is not a field.* such as "category.top"/),
  ]);
  expect(await warningsOf(['summary'])).toEqual([expect.stringContaining('"summary", which is not a field')]);
  expect(await warningsOf(['barnd'], { searchFields: ['title'] })).toEqual([]);
  expect((await (await catalogueOf([], { defaultFields: ['title'] })).search('oak')).warnings).toEqual([]);
});
