import { describe, expect, test } from 'vitest';
import { catalogueOf } from './ask.js';

/** They are written in the opposite order, so that a tie does not pass. */
async function expectOrder(q, items, request, schema) {
  const { ranked } = await catalogueOf(items.toReversed(), schema);
  expect(await ranked(q, request)).toEqual(items.map((item) => item.name ?? item));
}

const LONG = 'that we have kept for years in the old shed behind the house by the river';

describe('best first', () => {
  test('all the words before some', () =>
    expectOrder('red oak desk', [`Desks in red, or oaks ${LONG}`, `Oak ${LONG}, and a desk`, 'Red'], { words: 'any' }));

  test('the very word before its inflections, and those before its completions', () =>
    expectOrder('star', ['Star', 'Stars', 'Starling']));

  test('the very word before its inflections, however long its field', () =>
    expectOrder('battery ', ['Battery', 'Battery pack', `A battery ${LONG}`, 'Batteries']));

  test('the very word before its synonyms', () =>
    expectOrder('couch', ['Blue couch', 'Blue sofa'], {}, { synonyms: ['couch, sofa'] }));

  test('the very word before the compounds that hold it', () =>
    expectOrder('fahrrad ', ['Rotes Fahrrad mit Korb', 'Kinderfahrrad'], {}, { language: 'german' }));

  test('as it was typed before the same letters parted otherwise', async () => {
    await expectOrder('starwars', ['Starwars', 'Star Wars']);
    await expectOrder('star wars', ['Star Wars', 'Starwars']);
  });

  test('inflections and completions before corrections', () =>
    expectOrder('marbel table', ['Marble table', 'Marble tables', 'Marble tablet', 'Marble cable']));

  test('one slip before a slip in the first letter, or two', async () => {
    await expectOrder('bolder ', ['Boulder', 'Folder']);
    await expectOrder('carpentor ', ['Carpenter', 'Carpentier']);
  });

  test('side by side before scattered, and in order before reversed', () =>
    expectOrder('red wine', ['Old dry red wine glass', 'Old red dry wine glass', 'Old wine dry glass red']));

  test('side by side in a long field before scattered in a short one', () =>
    expectOrder('red wine', [`Some red wine ${LONG}`, 'Wine in red box']));

  test('in one field before two', () =>
    expectOrder('red wine', [
      { name: 'Dry red wine', about: 'Good' },
      { name: 'Dry red ale', about: 'Wine' },
    ]));

  test('a short field that the words fill before a long one', () =>
    expectOrder('alien', ['Alien', 'Alien Nation', 'Alien vs. Predator: Requiem']));

  test('a name before a description that says the word more often', () =>
    expectOrder('kettle', [
      { name: 'Steel kettle with a whistle', about: `It boils water ${LONG} ${LONG}` },
      { name: 'Descaler', about: `Kettle care for any kettle or kettle lid ${LONG} ${LONG}` },
    ]));

  test('a field that starts with the words before one that ends with them', () =>
    expectOrder('iron', ['Iron Man', 'Cast Iron']));

  test('stop words count in the order', async () => {
    await expectOrder('the thing', ['The Thing', 'Thing']);
    await expectOrder('man on fire', ['Man on Fire', 'Man of Fire']);
  });

  test('of a question, the rare words count most', () =>
    expectOrder('how do I descale a steel kettle', ['Descale kettle', 'Steel kettle lid', 'Steel kettle with base']));
});

describe('`searchFields`', () => {
  const BOOKS = [
    { name: 'London', author: 'Rutherfurd' },
    { name: 'Fang', author: 'London' },
  ];

  test('boosts decide between fields', async () => {
    await expectOrder('london', BOOKS, { searchFields: ['name^2', 'author'] });
    await expectOrder('london', BOOKS.toReversed(), { searchFields: ['name', 'author^2'] });
    await expectOrder(
      'london',
      BOOKS.toReversed(),
      {},
      {
        defaultFields: ['name', 'author^2'],
        fields: { name: { type: 'text' }, author: { type: 'text' } },
      },
    );
  });

  test('no boost puts some of the words before all', () =>
    expectOrder('white fang', [{ name: 'Both', about: 'Fang, white' }, { name: 'Fang' }], {
      words: 'any',
      searchFields: ['name^1000', 'about^0'],
    }));
});

describe('highlights mark what matched', () => {
  test.each([
    ['spiderman', 'Spider-Man, a man and a spider', '[Spider]-[Man], a man and a spider'],
    ['otter box', 'OtterBox case', '[OtterBox] case'],
    ['battery ', 'Two batteries, and batter', 'Two [batteries], and batter'],
    ['red car', 'Redder red carpet', 'Redder [red] [carpet]'],
    ['iphone', 'iPhone, the phone', '[iPhone], the phone'],
    ['harry poter', 'Harry Potter will marry', '[Harry] [Potter] will marry'],
    ['lovely oak', 'Oak desk', '[Oak] desk'],
    ['"red wine"', 'Red box of red wine', 'Red box of [red] [wine]'],
    [
      'the end of the road',
      'Of all, the end of the road is the best',
      'Of all, [the] [end] [of] [the] [road] is the best',
    ],
    ['vitamin a', 'An apple has vitamin A and a peel', 'An apple has [vitamin] [A] and a peel'],
    ['the who', 'Who is the best', '[Who] is [the] best'],
    ['nyc', 'New flats in New York City', 'New flats in [New] [York] [City]'],
    ['京都', '東京の都と京都', '東京の都と[京都]'],
  ])('%j in %j', async (q, text, marked) => {
    const { search } = await catalogueOf([text], { synonyms: ['nyc, new york city'] });
    const { hits } = await search(q, { highlight: { fragments: 0 } });
    expect(hits[0].highlights).toEqual({ text: [marked.replaceAll('[', '<mark>').replaceAll(']', '</mark>')] });
  });

  test.each([
    ['alone', {}],
    ['pinned', { pin: ['0'] }],
    ['with nearest', { nearest: { field: 'place', vector: [1, 0] } }],
  ])('and no correction of a word that another field has as typed: %s', async (_, more) => {
    const { search } = await catalogueOf([{ name: 'Harry Potter', about: 'They marry', place: [1, 0] }], {
      fields: { place: { type: 'vector', dimensions: 2 } },
    });
    const [{ highlights, locations }] = (await search('harry poter', { ...more, highlight: {}, locations: true })).hits;
    expect(Object.keys(highlights)).toEqual(['name']);
    expect(locations.map(({ term }) => term)).toEqual(['harry', 'potter']);
  });
});
