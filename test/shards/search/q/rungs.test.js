import { describe, expect, test } from 'vitest';
import { PASSAGE_WORDS } from '../../../../grammar/Query.js';
import { AS_TYPED, catalogueOf } from './ask.js';

const FURNITURE = ['Oak desk', 'Oak chair', 'Steel desk with a lamp', 'Red oak table lamp', 'Pine shelf', 'Walnut bed'];

describe('with typos', () => {
  test.each([
    ['dsek ', 'desk'],
    ['walnt ', 'walnut'],
    ['wallnut ', 'walnut'],
    ['Valnut ', 'walnut'],
    ['wakn', 'walnut'],
    ['wardorbr ', 'wardrobe'],
    ['coffetable ', 'coffee table'],
    ['ward rpbe ', 'wardrobe'],
    ['привте ', 'привет'],
  ])('%j is read as %j', async (q, to) => {
    const { read } = await catalogueOf(['Desk', 'Walnut', 'Wardrobe', 'Coffee table', 'Привет']);
    expect(await read(q)).toEqual({ corrected: [{ from: q.trim(), to }], dropped: [] });
  });

  test.each(['oek ', 'wakmut ', '"walnt"'])('%j is too short, too far or quoted', async (q) => {
    expect(await (await catalogueOf(FURNITURE)).found(q)).toEqual([]);
  });

  test('a correction is tried before a word is left out', async () => {
    expect(await (await catalogueOf(['Oak desk', 'Oak', 'Disk'])).found('oak disk')).toEqual(['Oak desk']);
  });

  test('`typos: false` skips the rung', async () => {
    const { found, read } = await catalogueOf(FURNITURE);
    expect(await found('walnt', { typos: false })).toEqual([]);
    expect(await read('walnt bed', { typos: false })).toEqual({ corrected: [], dropped: ['walnt'] });
  });
});

describe('the last word', () => {
  test('is a prefix unless space follows it, and no other word is', async () => {
    const { found } = await catalogueOf(['Car', 'Carpet', 'Red carpet', 'Red car']);
    expect(await found('red car')).toEqual(['Red carpet', 'Red car']);
    for (const q of ['red car ', 'red car\n', 'red car\u3000', 'car red', 'red "car"']) {
      expect(await found(q), q).toEqual(['Red car']);
    }
  });

  test('is whole under `typeahead: false`, with typos too', async () => {
    const { found } = await catalogueOf(['Gladiator']);
    for (const q of ['gladi', 'gladeat']) {
      expect([await found(q), await found(q, { typeahead: false })]).toEqual([['Gladiator'], []]);
    }
  });
});

describe('with words left out', () => {
  test('as few go as may be, wherever they stand', async () => {
    const { found, read } = await catalogueOf(FURNITURE);
    expect(await found('Lovely oak, cheap desk')).toEqual(['Oak desk']);
    expect(await read('Lovely oak, cheap desk')).toEqual({ corrected: [], dropped: ['Lovely', 'cheap'] });
    expect((await read('walnut table lamp')).dropped).toEqual(['walnut']);
  });

  test('the commoner word goes', async () => {
    const { read } = await catalogueOf(FURNITURE);
    for (const q of ['oak shelf', 'shelf oak']) expect((await read(q)).dropped).toEqual(['oak']);
  });

  test('the rest have typos only if they need them', async () => {
    const { found, read } = await catalogueOf(['Oak table', 'Oak cable']);
    expect(await found('lovely oak table')).toEqual(['Oak table']);
    expect(await read('lovely oak tabel')).toEqual({
      corrected: [{ from: 'tabel', to: 'table' }],
      dropped: ['lovely'],
    });
  });

  test('a phrase, or a number, goes whole', async () => {
    const { read } = await catalogueOf(['Oak desk for 24,500']);
    expect((await read('oak "steel desk"')).dropped).toEqual(['steel desk']);
    expect((await read('desk 24,700')).dropped).toEqual(['24,700']);
  });

  test.each(['lovely', 'lovely cheap', 'a lovely'])('%j is never left out altogether', async (q) => {
    const { search } = await catalogueOf(FURNITURE);
    expect(await search(q)).toMatchObject({ total: 0, interpretation: AS_TYPED });
  });
});

describe('`words`', () => {
  test('"all" corrects, and leaves nothing out even of a sentence', async () => {
    const { found } = await catalogueOf(FURNITURE);
    const words = 'all';
    expect(await found('oak dsek', { words })).toEqual(['Oak desk']);
    expect(await found('oak shelf', { words })).toEqual([]);
    expect(await found('a lamp for the red table', { words })).toEqual(['Red oak table lamp']);
    expect(await found('a lamp for the red pine table', { words })).toEqual([]);
  });

  test('"any" matches on any word but a stop word', async () => {
    const { found } = await catalogueOf(FURNITURE);
    expect(await found('chair with shelf', { words: 'any' })).toEqual(['Oak chair', 'Pine shelf']);
  });

  test('"any" tells the words that it corrected from those that nothing has', async () => {
    const { found, read } = await catalogueOf(FURNITURE);
    const q = 'shelv oak lovely desk walnt';
    expect(await found(q, { words: 'any' })).toEqual(FURNITURE);
    expect(await read(q, { words: 'any' })).toEqual({
      corrected: [
        { from: 'shelv', to: 'shelf' },
        { from: 'walnt', to: 'walnut' },
      ],
      dropped: ['lovely'],
    });
  });

  test('"auto" takes documents that lack some words of a sentence, after those that lack none', async () => {
    const { ranked, read } = await catalogueOf(['Oak lamp', 'Lamp', 'An old red lamp of oak for your table or desk']);
    expect(await ranked('red oak table lamp')).toHaveLength(1);
    expect(await ranked('a red oak table lamp')).toEqual(['An old red lamp of oak for your table or desk', 'Oak lamp']);
    expect(await read('a red oak table lamp')).toEqual(AS_TYPED);
  });

  test('a code is no sentence, however many parts it has', async () => {
    const { found, read } = await catalogueOf(['SK-12-7-XL-RED', 'SK-12-8-XL-RED', 'SK-30-9-S-RED']);
    for (const q of ['SK-12-7-XL-RED', ' sk/12.7-xl-red ']) expect(await found(q), q).toEqual(['SK-12-7-XL-RED']);
    expect(await found('SK-12-7-XL-BLUE')).toEqual(['SK-12-7-XL-RED']);
    expect((await read('SK-12-7-XL-BLUE')).dropped).toEqual(['BLUE']);
    expect(await found('sk 12 7 xl red')).toHaveLength(3);
  });

  test('a sentence climbs the same rungs', async () => {
    const { found, read } = await catalogueOf(['Harry Potter', 'Poter Road', 'Pine shelf']);
    expect(await found('what is it with harry poter')).toEqual(['Harry Potter']);
    expect(await found('what is a nice cheap shelf')).toEqual(['Pine shelf']);
    expect((await read('what is a nice cheap shelf')).dropped).toEqual(['nice', 'cheap']);
  });
});

test('of a pasted passage, only the first unknown words are corrected', async () => {
  const { read } = await catalogueOf(FURNITURE);
  const droppedAfter = async (count) => (await read(`oak desk ${'zzzz '.repeat(count)}walnt`)).dropped.at(-1);
  expect([await droppedAfter(PASSAGE_WORDS - 1), await droppedAfter(PASSAGE_WORDS)]).toEqual(['zzzz', 'walnt']);
});

describe('the rung', () => {
  const SHOPS = [
    { text: 'Marble table', shop: 'x' },
    { text: 'Marble cable', shop: 'y' },
    { text: 'Marble', shop: 'z' },
  ];
  const inShop = (value) => ({ type: 'equals', field: 'shop', value });

  test.each([
    ['lql', (shop) => ({ lql: `shop=${shop}` })],
    ['text', (shop) => ({ text: `shop:${shop}` })],
    ['query', (shop) => ({ query: inShop(shop) })],
    ['filter', (shop) => ({ filter: inShop(shop) })],
  ])('is chosen among the documents that pass `%s`', async (_, only) => {
    const { read } = await catalogueOf(SHOPS);
    expect(await Promise.all([...'xyz'].map((shop) => read('marble table', only(shop))))).toEqual([
      AS_TYPED,
      { corrected: [{ from: 'table', to: 'cable' }], dropped: [] },
      { corrected: [], dropped: ['table'] },
    ]);
  });

  test.each([
    ['marble table', { x: 1 }],
    ['marble fable', { x: 1, y: 1 }],
    ['lovely marble', { x: 1, y: 1, z: 1 }],
  ])('of %j, and its facets, do not change with a tick', async (q, counts) => {
    const { search } = await catalogueOf(SHOPS);
    const aggregations = { shop: { type: 'terms', field: 'shop' } };
    const plain = await search(q, { aggregations });
    const ticked = await search(q, { aggregations, select: { shop: ['z'] } });
    expect(Object.fromEntries(plain.aggregations.shop.buckets.map(({ key, count }) => [key, count]))).toEqual(counts);
    expect(ticked.aggregations.shop.buckets).toEqual(expect.arrayContaining(plain.aggregations.shop.buckets));
    expect([ticked.total, ticked.interpretation]).toEqual([counts.z ?? 0, plain.interpretation]);
  });

  test.each([{ limit: 0 }, { offset: 5 }])('does not change for an empty page, with %j', async (page) => {
    const { read } = await catalogueOf(SHOPS);
    expect(await read('table', { ...page, count: false })).toEqual(AS_TYPED);
    expect((await read('tabel', { ...page, count: false })).corrected).toHaveLength(1);
  });

  test('is not held by a deleted document', async () => {
    const { index, found } = await catalogueOf(SHOPS);
    await index.delete(['0']);
    expect(await found('table')).toEqual(['Marble cable']);
  });
});

test.each(['', ' \t\n', '""', '-'])('%j narrows nothing', async (q) => {
  const { search, found } = await catalogueOf(FURNITURE);
  expect(await search(q)).toMatchObject({ total: FURNITURE.length, interpretation: AS_TYPED });
  expect(await found(q, { lql: 'pine' })).toEqual(['Pine shelf']);
});
