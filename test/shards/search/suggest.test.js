import { describe, expect, test } from 'vitest';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import { createAlias } from '../../../shards/alias/Alias.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { errorOf, indexOf } from '../indexes.js';

const schema = {
  defaultFields: ['title', 'note'],
  fields: { title: { type: 'text' }, note: { type: 'text' }, city: { type: 'keyword' } },
};
const BOOKS = [
  { id: 'a', title: 'Dune', note: 'dune and dust', year: 1965, city: 'New York' },
  { id: 'b', title: 'Dune Messiah', year: 1969, city: 'New York' },
  { id: 'c', title: 'Dubliners', note: 'dust', year: 1914, city: 'Newark' },
  { id: 'd', title: 'Düsseldorf', note: 'dust tune', year: 2001 },
];

const pairs = (suggestions) => suggestions.map(({ text, count }) => [text, count]);

test('completions come by documents across members, each document counted once', async () => {
  const alias = createAlias([await indexOf(BOOKS.slice(0, 2), { schema }), await indexOf(BOOKS.slice(2), { schema })]);
  expect(pairs(await alias.suggest('DÜ'))).toEqual([
    ['dust', 3],
    ['dune', 2],
    ['dubliners', 1],
    ['dusseldorf', 1],
  ]);
  expect(pairs(await alias.suggest('Messiah, du', { field: 'title', limit: 1 }))).toEqual([['Messiah, dune', 1]]);
  expect(await alias.suggest('the Big du', { field: 'title' })).toEqual([]);
  expect(pairs(await alias.suggest('New ', { field: 'city' }))).toEqual([['New York', 2]]);
  expect(await alias.suggest('dune ')).toEqual([]);
});

test('only live documents that pass the filter count', async () => {
  const index = await indexOf(BOOKS, { schema, shards: 2 });
  await index.delete(['c']);
  expect(pairs(await index.suggest('du'))).toEqual([
    ['dune', 2],
    ['dust', 2],
    ['dusseldorf', 1],
  ]);
  expect(pairs(await index.suggest('du', { filter: 'year<1966' }))).toEqual([
    ['dune', 1],
    ['dust', 1],
  ]);
  expect(await index.suggest('du', { filter: { type: 'none' } })).toEqual([]);
});

test('corrections come by edits, then by documents', async () => {
  const index = await indexOf(BOOKS, { schema });
  expect(pairs(await index.suggest('tune', { kind: 'correct' }))).toEqual([
    ['tune', 1],
    ['dune', 2],
  ]);
  expect(await index.didYouMean('Dnue, mesiah & Düsseldorf 1965 xyzzy')).toBe('dune, messiah & Düsseldorf 1965 xyzzy');
  expect(await index.didYouMean('Dune Messiah')).toBeUndefined();
  expect(await index.didYouMean('New Yrok', { field: 'city' })).toBe('New York');
});

test('a stemmed word or a stop word is spelled rightly', async () => {
  const english = { fields: { body: { type: 'text', analyzer: 'english' } } };
  const index = await indexOf([{ body: 'she runs with rings' }], { schema: english });
  expect(await index.didYouMean('the running ring')).toBeUndefined();
});

test('a stem is shown as a word', async () => {
  const english = { analyzer: 'english', fields: { body: { type: 'text' } } };
  const index = await indexOf([{ body: ['Libraries', 'Happy people'] }, { body: 'a library' }], { schema: english });
  expect(pairs(await index.suggest('libr'))).toEqual([['library', 2]]);
  expect(pairs(await index.suggest('happy'))).toEqual([['happy', 1]]);
  expect(await index.didYouMean('happpi peple')).toBe('happy people');
});

test('a completion runs past a stem, to a word that occurs', async () => {
  const english = { analyzer: 'english', fields: { body: { type: 'text' } } };
  const bodies = [...Array(20).fill('she runs'), 'Running water', 'a runner', 'the Libraries', 'happiness'];
  const index = await indexOf(
    bodies.map((body, i) => ({ id: `d${100 + i}`, body })),
    { schema: english, shards: 2 },
  );
  expect(pairs(await index.suggest('runn'))).toEqual([
    ['running', 21],
    ['runner', 1],
  ]);
  expect(pairs(await index.suggest('water runni'))).toEqual([['water running', 1]]);
  expect(pairs(await index.suggest('happine'))).toEqual([['happiness', 1]]);
  expect(await index.suggest('runnel')).toEqual([]);
  for (const field of [undefined, 'body']) {
    expect(pairs(await index.suggest('the librarie', { field }))).toEqual([['the libraries', 1]]);
  }
});

test('a stem of a composed field is no reason to offer what nobody wrote', async () => {
  const fields = { title: { type: 'text' }, stems: { type: 'text', analyzer: 'english', from: ['title'] } };
  const index = await indexOf([{ title: 'Happy libraries' }], { schema: { fields } });
  expect(pairs(await index.suggest('libr'))).toEqual([['libraries', 1]]);
  expect(pairs(await index.suggest('hap', { field: 'stems' }))).toEqual([['happy', 1]]);
});

const FILMS = [
  { title: 'Jaws', by: 'Steven Spielberg' },
  { title: 'Duel', by: 'Steven Spielberg' },
  { title: 'Space Sports', by: 'Steven Lee' },
  { title: 'Space Spies', by: 'Steven Lee' },
  { title: 'Space Spoof', by: 'Steven Lee' },
  { title: 'Space Spam', by: 'Steven Lee' },
  { title: 'Water', by: 'Spike Lee' },
  { title: 'The Bow', by: 'Spike Lee' },
  { title: 'Spider-Man Returns', by: 'Sam Raimi' },
  { title: 'OtterBox House', by: 'Steven Spender', hidden: true },
  { title: 'Gladiator House' },
  { title: 'Hose' },
  { title: 'Red House' },
].map((film, i) => ({ id: `f${i}`, ...film }));

describe.each([
  ['one shard', () => indexOf(FILMS)],
  ['three shards', () => indexOf(FILMS, { shards: 3 })],
  [
    'an alias',
    async () => createAlias(await Promise.all([0, 1].map((n) => indexOf(FILMS.filter((_, i) => i % 2 === n))))),
  ],
])('on %s', (_, open) => {
  test('a suggestion occurs with the earlier words, and those that follow them come first', async () => {
    const films = await open();
    expect(pairs(await films.suggest('Steven sp', { limit: 4 }))).toEqual([
      ['Steven spielberg', 2],
      ['Steven spender', 1],
      ['Steven space', 4],
      ['Steven spam', 1],
    ]);
    expect(pairs(await films.suggest('spike lea', { kind: 'correct' }))).toEqual([['spike lee', 2]]);
    expect(await films.suggest('spike lee sp')).toEqual([]);
    expect(pairs(await films.suggest('spider-ma'))).toEqual([['spider-man', 1]]);
    expect(pairs(await films.suggest('spiderman ret'))).toEqual([['spiderman returns', 1]]);
    expect(await films.suggest('spiderman ret', { field: 'by' })).toEqual([]);
  });

  test('didYouMean offers only text that has matches, and nothing for text that has some', async () => {
    const films = await open();
    const offers = {
      'stevn spielbreg': 'steven spielberg',
      'spiderman retruns': 'spiderman returns',
      'Gladeat!': 'gladiator!',
      'gladiator hose': 'gladiator house',
      'jaws spilbreg': 'jaws spielberg',
      'spike lea': 'spike lee',
      hosue: 'house',
      'otter box': undefined,
      spiderman: undefined,
      gladia: undefined,
      spielber: 'spielberg',
      'watr bow': undefined,
      'jaws duel': undefined,
    };
    for (const [text, offer] of Object.entries(offers)) expect(await films.didYouMean(text), text).toBe(offer);
  });

  test('neither draws on a hidden document', async () => {
    const view = restrict(await open(), parseLql('not hidden=true').query);
    expect((await view.suggest('steven spe')).concat(await view.suggest('otter box ho'))).toEqual([]);
    for (const text of ['otter box', 'otterbx house', 'steven spendr']) {
      expect(await view.didYouMean(text), text).toBeUndefined();
    }
    expect(await view.didYouMean('gladeat', { filter: 'jaws or house' })).toBe('gladiator');
  });

  test('a filter keeps its default fields when a field is named', async () => {
    const films = await open();
    expect(await films.didYouMean('spielbreg', { field: 'by', filter: 'jaws' })).toBe('spielberg');
    expect(await restrict(films, parseLql('jaws').query).didYouMean('spielbreg', { field: 'by' })).toBe('spielberg');
  });
});

describe('more terms than fit a page', () => {
  const open = async () => {
    const codes = (from) => Array.from({ length: 3000 }, (_, i) => `c${from + 2 * i}`);
    const keyword = { schema: { fields: { code: { type: 'keyword' } } }, shards: 2 };
    const members = [1, 2].map((from) => indexOf([{ code: codes(from) }, { code: 'c999' }, { code: 'z' }], keyword));
    return createAlias(await Promise.all(members));
  };

  test('are summed exactly across members', async () => {
    expect(pairs(await (await open()).suggest('', { field: 'code', limit: 3 }))).toEqual([
      ['c999', 3],
      ['z', 2],
      ['c1', 1],
    ]);
  });

  test('give the thread back between pages, so a signal stops them', async () => {
    const alias = await open();
    const stop = new AbortController();
    let turns = 0;
    const turn = () => (++turns < 3 ? setImmediate(turn) : stop.abort());
    const suggesting = alias.suggest('', { field: 'code', signal: stop.signal });
    setImmediate(turn);
    expect(await errorOf(suggesting)).toMatchObject({ code: 'CANCELLED' });
  });
});

test.each([
  [{ field: 'titel' }, 'Did you mean "title"?'],
  [{ field: 'year' }, 'no words to suggest'],
  [{ limit: -1 }, 'limit'],
  [{ kind: 'guess' }, 'kind'],
])('refuses %j', async (options, words) => {
  const index = await indexOf(BOOKS, { schema });
  expect(await errorOf(index.suggest('du', options))).toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringContaining(words),
  });
});
