// What a filtered or listed key could learn from errors, warnings and names, or push into another's view.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { hashedSpelling } from '../../../gateway/graphql/typed/Spellings.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

const keyOf = (name, rest) => ({ name, key: `${name}-0123456789abcdef`, role: 'write', indexes: ['*'], ...rest });
const keys = {
  root: keyOf('root', { role: 'admin' }),
  ann: keyOf('ann', { filter: 'owner=ann', strictFilter: true }),
  bob: keyOf('bob', { filter: 'owner=bob' }),
  signer: keyOf('signer', { strictFilter: true }),
  listed: keyOf('listed', { indexes: ['my_books', 'my_films', 'front'] }),
};
const schema = { fields: { owner: { type: 'keyword' } } };
const UPDATE =
  'mutation ($index: String!, $id: ID!, $fields: JSON!) { update(index: $index, id: $id, fields: $fields) { put } }';

let gateway;
const as = (name) => gateway.as(keys[name].key);
beforeAll(async () => {
  gateway = await startGateway({ keys: Object.values(keys) });
  await as('root').create('notes', [{ id: 'a', owner: 'ann' }], { schema });
  await as('root').create('day-2020', [{ id: 'twin', owner: 'bob', at: '2020' }], { schema });
  await as('root').create('day-2021', [{ id: 'a', owner: 'ann', at: '2021' }], { schema });
  await as('root').alias('days', ['day-{at:yyyy}']);
});
afterAll(() => gateway.close());

describe.each([
  ['key', () => as('ann')],
  [
    "key's token",
    () => gateway.as(createToken(keys.signer, { expiresInSeconds: 600, role: 'write', filter: 'owner=ann' })),
  ],
])('a strict %s', (_, client) => {
  const upload = async (index, document) => {
    const response = await client().send(`/indexes/${index}/documents?format=jsonl`, {
      method: 'POST',
      body: JSON.stringify(document),
    });
    if (!response.ok) throw (await response.json()).error;
  };
  test.each([
    ['a put', (index, owner) => client().write(index, [{ id: 'p', owner, at: '2021' }])],
    ['an update', (index, owner) => client().ask(UPDATE, { index, id: 'a', fields: { owner } })],
    ['an upload', (index, owner) => upload(index, { id: 'u', owner, at: '2021' })],
  ])("gets nothing into another's view by %s", async (_, write) => {
    for (const index of ['notes', 'days']) {
      expect(await outcomeOf(write(index, ['ann', 'bob']))).toBe('FORBIDDEN');
      expect(await outcomeOf(write(index, ['ann', 'ann']))).toBe('ok');
    }
    expect(await as('bob').ids('notes,days')).toEqual(['twin']);
  });

  test('makes no dated index for a write that is refused', async () => {
    expect(await outcomeOf(client().write('days', [{ owner: ['ann', 'bob'], at: '2030' }]))).toBe('FORBIDDEN');
    expect(await outcomeOf(as('root').ids('day-2030'))).toBe('NOT_FOUND');
  });
});

test('an update through a dated alias passes over a hidden document of the same id', async () => {
  const update = (id) => as('ann').ask(UPDATE, { index: 'days', id, fields: { seen: true } });
  const messageOf = (id) => update(id).catch(({ message }) => message.replace(id, 'ID'));
  expect(await messageOf('twin')).toBe(await messageOf('nobody'));
  await as('ann').write('days', [{ id: 'twin', owner: 'ann', at: '2021' }]);
  expect(await update('twin')).toEqual({ update: { put: 1 } });
});

test.each([
  ['sort', { sort: ['note'] }],
  ['distinct', { distinct: 'note' }],
  ['a facet', { aggregations: { notes: { type: 'terms', field: 'note' } } }],
])('with %s, only those who see an over-long value are warned of it', async (_, request) => {
  const documents = [
    { id: 'short', owner: 'ann', note: 'brief' },
    { id: 'long', owner: 'bob', note: 'word '.repeat(500) },
  ];
  await as('root').write('notes', documents);
  const warningsOf = async (name) => (await (await as(name).post('/indexes/notes/search', request)).json()).warnings;
  expect(await warningsOf('ann')).toEqual([]);
  expect(await warningsOf('bob')).toEqual([expect.stringContaining('are longer than')]);
});

test('typed roots are spelt, and answer, alike whether or not a hidden index has taken the spelling', async () => {
  for (const name of ['my-books', 'my_books', 'my_films']) await as('root').create(name, [{ id: name }]);
  const rootsOf = async (name) => {
    const { __type } = await as(name).ask('{ __type(name: "Query") { fields { name } } }');
    return __type.fields.map((field) => field.name).filter((field) => field.startsWith('my'));
  };
  const kept = await rootsOf('root');
  expect(kept).toEqual(['myBooks', hashedSpelling('my_books'), 'myFilms']);
  expect(await rootsOf('listed')).toEqual(['myBooks', 'myFilms']);
  for (const [index, plain] of Object.entries({ my_books: 'myBooks', my_films: 'myFilms' })) {
    for (const spelling of [plain, hashedSpelling(index)]) {
      expect(await as('listed').ask(`{ found: ${spelling} { hits { id } } }`)).toEqual({
        found: { hits: [{ id: index }] },
      });
    }
  }
});

test('a write that cannot go through an alias names no hidden alias behind it', async () => {
  await as('root').alias('secret', ['notes']);
  await as('root').alias('front', ['secret'], 'secret');
  await expect(as('listed').write('front', [{}])).rejects.toMatchObject({
    code: 'FORBIDDEN',
    message: expect.not.stringContaining('secret'),
  });
});
