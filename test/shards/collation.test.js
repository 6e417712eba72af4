import { execFileSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { CollatedOrder } from '../../engine/search/top/CollatedOrder.js';
import { TopKeys } from '../../engine/search/top/TopKeys.js';
import { createAlias } from '../../shards/alias/Alias.js';
import { seeded } from '../support/seed.js';
import { errorOf, indexOf, numbered } from './indexes.js';
import { allPages, collect, idsOf } from './reading.js';

const named = (...names) => numbered(names.length, (n) => ({ name: names[n] }));
const namesOf = ({ hits }) => hits.map(({ fields }) => fields.name);
const by = (locale, more) => [{ field: 'name', locale, ...more }];

test.each([
  ['de', ['Äpfel', 'apple', 'chata', 'hrad', 'item 9', 'Item 10', 'zebra']],
  ['und', ['Äpfel', 'apple', 'chata', 'hrad', 'item 9', 'Item 10', 'zebra']],
  ['sv-FI', ['apple', 'chata', 'hrad', 'item 9', 'Item 10', 'zebra', 'Äpfel']],
  ['cs', ['Äpfel', 'apple', 'hrad', 'chata', 'item 9', 'Item 10', 'zebra']],
])('strings sort as they do in %s', async (locale, order) => {
  const names = ['zebra', 'Item 10', 'Äpfel', 'hrad', 'item 9', 'chata', 'apple'];
  const alias = createAlias([
    await indexOf(named(...names.slice(0, 3))),
    await indexOf(named(...names.slice(3)), { shards: 2 }),
  ]);
  expect(namesOf(await alias.search({ sort: by(locale) }))).toEqual(order);
  expect(namesOf(await alias.search(`sort by collate(name, ${locale}) desc`))).toEqual(order.toReversed());
});

test('the neutral order is not that of the machine', () => {
  const script = `import { collationOf } from './dist/grammar/collation.js';
    console.log(new Intl.Collator().compare('ä', 'z'), collationOf('und')('ä', 'z'));`;
  const env = { LC_ALL: 'sv_SE.UTF-8' };
  expect(String(execFileSync(process.execPath, ['--input-type=module', '-e', script], { env }))).toBe('1 -1\n');
});

test('strings that are equal in the language go by the next key, and then as they were written', async () => {
  const index = await indexOf(named('a1', 'a01', 'e\u0301', 'a001', '\u00e9'), { shards: 2 });
  const order = ['d0', 'd1', 'd3', 'd2', 'd4'];
  expect(await allPages(index, { sort: by('und'), limit: 1 })).toEqual({ forwards: order, backwards: order });
  expect(idsOf((await index.search({ sort: [...by('und'), '-n'] })).hits)).toEqual(['d3', 'd1', 'd0', 'd4', 'd2']);
});

test('of several values, the least or the greatest in the language counts', async () => {
  const index = await indexOf(named(['Zug', 'äther'], ['Berg', 'ofen']));
  expect(idsOf((await index.search({ sort: by('de') })).hits)).toEqual(['d0', 'd1']);
  expect(idsOf((await index.search({ sort: by('de', { mode: 'max' }) })).hits)).toEqual(['d1', 'd0']);
});

test.each([
  [by('german'), 'the tag of a known language'],
  [by('de_DE'), 'the tag of a known language'],
  [by(''), 'the tag of a known language'],
  [by(['de']), 'the tag of a known language'],
  [[{ field: 'n', locale: 'de' }], 'Only strings sort by a locale'],
  [[{ field: '_score', locale: 'de' }], 'has no "locale"'],
  [by('de', { near: { lat: 0, lon: 0 } }), 'has no "locale"'],
])('%j is refused', async (sort, message) => {
  const error = await errorOf((await indexOf(named('a'))).search({ sort }));
  expect(error).toMatchObject({ code: 'BAD_QUERY', message: expect.stringContaining(message) });
});

test('a cursor is of one language', async () => {
  const index = await indexOf(named('a', 'b'));
  const after = (await index.search({ sort: by('de'), limit: 1 })).pageInfo.endCursor;
  expect((await errorOf(index.search({ sort: by('sv'), after }))).code).toBe('BAD_CURSOR');
});

test('a large dictionary is sorted once it has earned it, gives the same order, and then prunes', async () => {
  const random = seeded();
  const word = () => random.list(5, () => random.pick([...'aAäbcoÖz', '0', '1', '02'])).join('');
  const documents = numbered(9000, () =>
    random.chance(0.05) ? {} : { name: random.list(random.between(1, 2), word) },
  );
  const index = await indexOf(documents, { schema: { fields: { name: { type: 'keyword' } } } });
  const { compare } = new Intl.Collator('sv', { numeric: true });
  const expected = documents
    .filter(({ name }) => name)
    .map(({ id, name }) => ({ id, key: name.toSorted(compare).at(-1) }))
    .sort((a, b) => compare(b.key, a.key))
    .concat(documents.filter(({ name }) => !name));
  const sort = by('sv', { desc: true });
  const [orders, offers] = [vi.spyOn(CollatedOrder, 'of'), vi.spyOn(TopKeys.prototype, 'offer')];
  const search = async (request) => {
    vi.clearAllMocks();
    return idsOf((await index.search({ sort, fields: [], ...request })).hits);
  };

  await search({ lql: 'n<10' });
  expect(orders).toHaveLastReturnedWith(undefined);
  expect(await search()).toEqual(idsOf(expected.slice(0, 10)));
  expect(offers.mock.calls.length).toBeGreaterThan(8000);
  expect(await search()).toEqual(idsOf(expected.slice(0, 10)));
  expect(offers.mock.calls.length).toBeLessThan(500);
  vi.restoreAllMocks();

  const order = idsOf(expected);
  expect(await allPages(index, { sort, fields: [], limit: 700 })).toEqual({ forwards: order, backwards: order });
  expect(idsOf(await collect(index.scan({ sort, fields: [] })))).toEqual(order);
});
