import { describe, expect, test } from 'vitest';
import { books, documentsOf, failure, idsOf, open } from './support.js';

const SHIRT = { id: 's', tags: ['a', 'b'], variants: [{ size: 'm', stock: 1, stores: [{ n: 1 }] }, { size: 'l' }] };
const [M, L] = SHIRT.variants;

describe('a dotted name leads into a list', () => {
  test.each([
    [{ 'variants.0.stock': 3 }, { variants: [{ ...M, stock: 3 }, L] }],
    [{ 'variants.1': { stock: 3 } }, { variants: [M, { ...L, stock: 3 }] }],
    [{ 'variants.0.stores.0.n': 5 }, { variants: [{ ...M, stores: [{ n: 5 }] }, L] }],
    [{ 'tags.1': 'c' }, { tags: ['a', 'c'] }],
    [{ variants: [L], 'variants.0.stock': 2 }, { variants: [{ ...L, stock: 2 }] }],
    [{ 'sales.2024': 9 }, { 'sales.2024': 9 }],
    [{ 'note[1]': 9 }, { 'note[1]': 9 }],
  ])('%j', async (fields, changed) => {
    const index = await open();
    await index.put(SHIRT);
    await index.update('s', fields);
    expect(documentsOf(index)).toEqual([{ ...SHIRT, ...changed }]);
    expect(Object.keys(index.schema.fields).filter((name) => /\.[01]\b/.test(name))).toEqual([]);
  });

  test.each([
    ['s', 'variants.2.stock', 'is a list of 2, and has no element "2"'],
    ['s', 'variants.stock', 'has no element "stock"'],
    ['s', 'tags.0.x', 'is "a", which has no "x"'],
    ['bare', 'variants.0.stock', 'has no list "variants"'],
    ['bare', 'tags.0', 'has no list "tags"'],
    ['s', 'variants[0].stores[0].n', 'write "variants.0.stores.0.n"'],
    ['s', 'tags[1]', 'write "tags.1"'],
  ])('in %s, %s is refused', async (id, name, message) => {
    const index = await open();
    await index.put([SHIRT, { id: 'bare' }]);
    await expect(index.update(id, { [name]: 1 })).rejects.toMatchObject(failure('BAD_DOCUMENT', message));
  });

  test('and takes the place of a key that spells the same element', async () => {
    const index = await open();
    await index.put({ ...SHIRT, 'variants.0.stock': 2 });
    await index.update('s', { 'variants.0.stock': 3 });
    expect(documentsOf(index)).toEqual([{ ...SHIRT, variants: [{ ...M, stock: 3 }, L] }]);
    expect(await index.count('variants[size=m and stock=3]')).toBe(1);
  });
});

describe('updating by query', () => {
  test('keeps the order of the matches across shards and steps, and generated ids', async () => {
    const index = await open({ shards: 2 });
    const { ids } = await index.put(books(40).map(({ year }) => ({ year, filler: '-'.repeat(150_000) })));
    expect(await index.updateByQuery('year<35', { old: true })).toEqual({ put: 35, deleted: 0, ids: [], refused: [] });
    expect(idsOf(index)).toEqual([...ids.slice(35), ...ids.slice(0, 35)]);
    expect(await index.count('old=true')).toBe(35);
  });

  test('changes nothing if one match refuses, unless that one is skipped', async () => {
    const index = await open();
    await index.put([SHIRT, { id: 'bare' }, { ...SHIRT, id: 't' }]);
    const { generation } = index.snapshot;
    const update = (options) => index.updateByQuery('*', { fresh: 1, 'variants.1.stock': 4 }, options);
    await expect(update()).rejects.toMatchObject(failure('BAD_DOCUMENT', '"bare"'));
    expect(index.snapshot.generation).toBe(generation);
    expect(await update({ onBad: 'skip' })).toMatchObject({ put: 2, refused: [{ position: 1 }] });
    expect([idsOf(index), await index.count('variants.stock=4')]).toEqual([['bare', 's', 't'], 2]);
  });

  test('reaches only what is inside the guard, and moves nothing out of it', async () => {
    const index = await open({ schema: { fields: { owner: { type: 'keyword' } } } });
    await index.put([
      { id: 'bob', owner: 'bob' },
      { ...SHIRT, owner: 'ann' },
    ]);
    const guard = { type: 'term', field: 'owner', value: 'ann' };
    // Bob's document would refuse this, and so give itself away.
    expect(await index.updateByQuery('*', { 'tags.0': 'z' }, { guard })).toMatchObject({ put: 1 });
    const before = documentsOf(index);
    for (const [owner, strictGuard] of [
      ['bob', false],
      [['ann', 'bob'], true],
    ]) {
      await expect(index.updateByQuery('*', { owner }, { guard, strictGuard })).rejects.toMatchObject(
        failure('FORBIDDEN'),
      );
    }
    expect(documentsOf(index)).toEqual(before);
  });

  test.each([
    [{}, { a: 1 }, failure('EMPTY_QUERY', 'To update everything')],
    [{ q: 'tales' }, { a: 1 }, failure('BAD_QUERY', 'no ground to update')],
    ['* limit 1', { a: 1 }, failure('BAD_QUERY', 'every match')],
    ['* limit 10', { a: 1 }, failure('BAD_QUERY', 'every match')],
    ['* stats count()', { a: 1 }, failure('BAD_QUERY', 'every match')],
    ['sort by year', { a: 1 }, failure('EMPTY_QUERY', 'needs a condition')],
    ['year=99', [1], failure('BAD_DOCUMENT', 'not an object')],
    ['*', { id: 'same' }, failure('BAD_DOCUMENT', 'its id would change')],
  ])('refuses %j with %j', async (condition, fields, error) => {
    const index = await open();
    await index.put(books(2));
    await expect(index.updateByQuery(condition, fields)).rejects.toMatchObject(error);
    expect(documentsOf(index)).toEqual(books(2));
  });
});

describe('onlyIf', () => {
  test('sees the writes that wait for the same commit', async () => {
    const index = await open();
    const stocked = index.put({ id: 'hat', stock: 1 });
    const sales = ['ann', 'bob'].map((buyer) => index.update('hat', { stock: 0, buyer }, { onlyIf: 'stock=1' }));
    const outcomes = await Promise.allSettled([stocked, ...sales]);
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual([undefined, undefined, 'CONFLICT']);
    expect(documentsOf(index)).toEqual([{ id: 'hat', stock: 0, buyer: 'ann' }]);
  });

  test('of an operation holds beside that of its batch, and onBad skips what meets either not', async () => {
    const index = await open();
    await index.put([1, 2, 3].map((n) => ({ id: `d${n}`, n })));
    const operations = ['d1', 'd2', 'd3'].map((id) => ({ delete: id, onlyIf: 'n<3' }));
    const { refused } = await index.batch([...operations, { put: { n: 4 } }], { onlyIf: 'n>1', onBad: 'skip' });
    expect(refused.map(({ position, code }) => `${position} ${code}`)).toEqual([
      '0 CONFLICT',
      '2 CONFLICT',
      '3 BAD_DOCUMENT',
    ]);
    expect(documentsOf(index).map(({ id }) => id)).toEqual(['d1', 'd3']);
  });

  test.each([
    ['variants[size=m and stok=1]', 'There is no field "variants.stok".'],
    ['variants.0.stock=1', 'There is no field "variants.0.stock"'],
    ['_id=s and variants[size=m and stock=2]', 'Read it again.'],
  ])('%s fails, and says: %s', async (onlyIf, message) => {
    const index = await open();
    await index.put(SHIRT);
    await expect(index.delete('s', { onlyIf })).rejects.toMatchObject(failure('CONFLICT', message));
  });

  test('is never passed over', async () => {
    const index = await open();
    await index.put({ id: 'a' });
    await expect(index.delete('a', { onlyIf: null })).rejects.toMatchObject({ code: 'BAD_QUERY' });
    await expect(index.deleteByQuery('*', { onlyIf: 'n=1' })).rejects.toMatchObject({ code: 'BAD_CONFIG' });
    expect(index.documentCount).toBe(1);
  });
});
