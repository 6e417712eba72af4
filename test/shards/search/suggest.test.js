import { expect, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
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
  expect(pairs(await alias.suggest('the Big du', { field: 'title', limit: 1 }))).toEqual([['the Big dune', 2]]);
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
