import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openIndex, restrict } from '../../../gateway/library.js';
import { completeLql } from '../../../grammar/lql/completeLql.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';

const PRODUCTS = [
  {
    id: 'shirt',
    name: 'Red shirt',
    variants: [
      { colour: 'dark red', size: 'l', since: '2024-03-01T02:00:00Z' },
      { colour: 'light red', size: 'm', since: '2024-03-02T02:00:00Z' },
      { colour: 'blue', size: 'm' },
    ],
  },
  { id: 'sock', name: 'Red sock', variants: { colour: 'green', size: 'm' } },
  { id: 'row', name: 'From a table', 'variants.colour': 'red', 'variants.size': 's' },
  { id: 'plain', name: `İSTANBUL ΟΔΟΣ 00501 ${'long '.repeat(100)}Connection Refused` },
];

let index;
beforeAll(async () => {
  index = await openIndex(undefined);
  await index.put(PRODUCTS);
});
afterAll(() => index.close());

const idsOf = async (request, searchable = index) => (await searchable.search(request)).hits.map(({ id }) => id);

test.each([
  ['variants[red]', ['shirt', 'row']],
  ['variants[colour=red size=s]', ['row']],
  ['variants[-colour=red]', ['shirt', 'sock']],
  ['variants[*]', ['shirt', 'sock', 'row']],
  ['variants[size=~[lm] ] limit 1', ['shirt']],
  ['contains(name, "istanbul οδοσ")', ['plain']],
  ['contains(name, 00501)', ['plain']],
  ['contains(name, "ion refu")', ['plain']],
  ['contains(_id, OC)', ['sock']],
  ['contains(nuts)', []],
])('%s', async (lql, ids) => expect(await idsOf(lql)).toEqual(ids));

test('only the element that matched is highlighted', async () => {
  const { hits } = await index.search({ lql: 'variants[colour=red and size=m]', highlight: { fragments: 0 } });
  expect(hits[0].highlights).toEqual({
    'variants.colour': ['light <mark>red</mark>'],
    'variants.size': ['<mark>m</mark>'],
  });
});

test('contains marks its characters', async () => {
  const { hits } = await index.search({ lql: 'contains(name, "D SH")', highlight: {} });
  expect(hits[0].highlights).toEqual({ name: ['Re<mark>d sh</mark>irt'] });
});

test('a warning gives the whole name of an unknown field', async () => {
  const { warnings } = await index.search('variants[color=red]');
  expect(warnings).toEqual(['There is no field "variants.color". Did you mean "variants.colour"?']);
});

test("a caller's time zone does not bend a date between the brackets of a filter", async () => {
  const restricted = restrict(index, parseLql('variants[size=m and since=2024-03-01]').query);
  expect(await idsOf({ timeZone: 'America/Los_Angeles' }, restricted)).toEqual([]);
  expect(await idsOf({ lql: 'variants[size=m and since=2024-03-01]', timeZone: 'America/Los_Angeles' })).toEqual([
    'shirt',
  ]);
});

test('an index that ran its objects together says to reindex, and has contains', async () => {
  const path = fileURLToPath(new URL('../../fixtures/commit-1-segment-1.calla', import.meta.url));
  const old = await openIndex(path);
  await expect(old.search('a[b=c]')).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining('calla reindex'),
  });
  expect(await idsOf('contains(body, "N WORD639")', old)).toEqual(['d639']);
  await old.close();
});

test('mistakes are named', async () => {
  expect(() => parseLql('variants[size=m')).toThrow('expected a closing "]"');
  const query = { type: 'nested', path: 'variants', query: { type: 'ids', values: ['a'] } };
  await expect(index.search({ query })).rejects.toThrow('only a whole document has');
});

test('completion offers the short names between the brackets', () => {
  const fields = ['name', 'variants.size'].map((name) => ({ name, type: 'keyword' }));
  const { options } = completeLql('variants[', 9, fields);
  expect(options.filter(({ kind }) => kind === 'field').map(({ label }) => label)).toEqual(['size']);
});
