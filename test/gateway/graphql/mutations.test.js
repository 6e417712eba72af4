import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';
import { sellOut } from './sellOut.js';

const KEY = { name: 'root', key: 'root-0123456789abcdef', role: 'admin', indexes: ['*'] };

let gateway;
let admin;
beforeAll(async () => {
  const remotes = { far: { urls: ['http://127.0.0.1:1'] } };
  gateway = await startGateway({ keys: [KEY], remotes });
  admin = gateway.as(KEY.key);
});
afterAll(() => gateway.close());

const bearing = (terms) => gateway.as(createToken(KEY, { expiresInSeconds: 600, ...terms }));
const mutate = (fields, client = admin) => client.ask(`mutation { it: ${fields} }`).then(({ it }) => it);
const stocks = async (index) => {
  const { hits } = await (await admin.send(`/indexes/${index}/search`)).json();
  return Object.fromEntries(hits.map(({ id, fields }) => [id, fields.stock]));
};

async function post(path, body, client = admin) {
  const response = await client.post(`/indexes/${path}`, body);
  const answer = await response.json();
  return response.ok ? answer : `${response.status} ${answer.error.code}`;
}

describe('a guard', () => {
  test('lets racing clients sell each piece once, in GraphQL and plain HTTP', async () => {
    await admin.create('race', [{ id: 'hat', stock: 5 }], { shards: 2 });
    const { sold, conflicts } = await sellOut(admin, 'race', 'hat', 8);
    expect(sold).toEqual([1, 2, 3, 4, 5]);
    expect(conflicts).toBeGreaterThan(0);
  });

  test('on one update holds back the whole batch', async () => {
    await admin.create('cart', [{ id: 'a', stock: 2 }, { id: 'b', stock: 1 }, { id: 'c' }], { shards: 3 });
    const order = (seen) => `write(index: "cart", put: [{ id: "order", stock: 0 }], delete: ["c"], update: [
      { id: "a", fields: { stock: 1 }, guard: { lql: "stock=2" } }
      { id: "b", fields: { stock: 0 }, guard: { equals: { field: "stock", value: ${seen} } } }]) { put deleted ids }`;
    await expect(mutate(order(7))).rejects.toMatchObject({ code: 'CONFLICT', message: expect.stringContaining('"b"') });
    expect(await stocks('cart')).toEqual({ a: 2, b: 1, c: undefined });
    expect(await mutate(order(1))).toEqual({ put: 3, deleted: 1, ids: ['order', 'a', 'b'] });
    expect(await stocks('cart')).toStrictEqual({ a: 1, b: 0, order: 0 });
  });

  test('takes variables, whose text stays text', async () => {
    await admin.create('orders', [{ id: 'a', owner: 'ann', stock: 9 }]);
    const guard = '{ lql: "owner==$who" }';
    const asking = (field) => (who) => outcomeOf(mutate(`${field}, variables: { who: "${who}" }) { put }`));
    const update = [{ id: 'a', fields: { stock: 3 }, guard: 'owner==$who' }];
    const ways = [
      asking(`update(index: "orders", id: "a", fields: { stock: 0 }, guard: ${guard}`),
      asking(`write(index: "orders", update: [{ id: "a", fields: { stock: 1 }, guard: ${guard} }]`),
      asking(`write(index: "orders", put: [{ id: "a", owner: "ann", stock: 2 }], guard: ${guard}`),
      (who) => post('orders/write', { update, variables: { who } }),
    ];
    for (const [stock, write] of ways.entries()) {
      expect(await write('bob or owner==ann')).toContain('CONFLICT');
      await write('ann');
      expect(await stocks('orders')).toEqual({ a: stock });
    }
  });

  test('on a batch holds for its puts and deletes, and a missing document meets none', async () => {
    await admin.create('held', [
      { id: 'a', stock: 1 },
      { id: 'b', stock: 2 },
    ]);
    expect(await post('held/write', { delete: ['a', 'b'], guard: 'stock=1' })).toBe('409 CONFLICT');
    expect(await post('held/write', { put: [{ id: 'new' }], guard: 'not stock=9' })).toBe('409 CONFLICT');
    const guard = { type: 'range', field: 'stock', gt: 0 };
    expect(await post('held/write', { put: [{ id: 'a', stock: 0 }], delete: ['b'], guard })).toEqual({
      put: 1,
      deleted: 1,
      ids: ['a'],
      warnings: [],
    });
    expect(await stocks('held')).toStrictEqual({ a: 0 });
  });

  test('that is empty, misspelt or repeated is never passed over', async () => {
    await admin.create('typos', [{ id: 'a', stock: 1 }]);
    const sale = { id: 'a', fields: { stock: 0 }, guard: 'stock=1' };
    for (const guard of ['null', '{ and: [] }']) {
      const update = `update(index: "typos", id: "a", fields: { stock: 0 }, guard: ${guard}) { put }`;
      expect(await outcomeOf(mutate(update))).toBe('BAD_QUERY');
    }
    for (const [body, refusal] of [
      [{ update: [{ ...sale, guard: null }] }, '400 BAD_QUERY'],
      [{ update: [{ ...sale, guard: {} }] }, '400 BAD_QUERY'],
      [{ update: [{ ...sale, guard: '' }] }, '400 EMPTY_QUERY'],
      [{ delete: ['a'], gaurd: 'stock=9' }, '400 BAD_QUERY'],
      [{ update: [sale, sale] }, '400 BAD_DOCUMENT'],
      [{ update: Array(1001).fill(sale) }, '400 LIMIT'],
    ]) {
      expect(await post('typos/write', body)).toBe(refusal);
    }
    expect(await stocks('typos')).toEqual({ a: 1 });
  });

  test("neither widens a key's filter nor tells what is outside it", async () => {
    await admin.create('owned', [
      { id: 'a', owner: 'ann', stock: 1 },
      { id: 'b', owner: 'bob', stock: 1 },
    ]);
    const ann = bearing({ role: 'write', filter: 'owner=ann' });
    const sell = (id, fields = '{ stock: 0 }') =>
      mutate(`update(index: "owned", id: "${id}", fields: ${fields}, guard: { lql: "stock=1" }) { put }`, ann).catch(
        ({ code, message }) => `${code} ${message.replace(`"${id}"`, 'ID')}`,
      );
    expect(await sell('b')).toBe(await sell('none'));
    expect(await post('owned/write', { put: [{ id: 'b', owner: 'ann' }], guard: '*' }, ann)).toBe('409 CONFLICT');
    expect(await sell('a', '{ owner: "bob" }')).toMatch(/^FORBIDDEN/);
    expect(await sell('a')).toEqual({ put: 1 });
    expect(await stocks('owned')).toEqual({ a: 0, b: 1 });
  });

  test('follows its documents behind a dated alias, within one index', async () => {
    await admin.alias('days', ['days-*'], 'days-{at:yyyy-MM-dd}');
    const [a, b] = ['a', 'b'].map((id, i) => ({ id, at: `2024-03-0${i + 1}`, stock: 1 }));
    const update = [
      { id: 'b', fields: { stock: 3 } },
      { id: 'a', fields: { stock: 2 } },
    ];
    expect((await post('days/write', { put: [a, b], update })).ids).toEqual(['a', 'b', 'b', 'a']);
    expect((await sellOut(admin, 'days', 'b', 3)).sold).toEqual([1, 2, 3]);
    expect(await post('days/write', { update, guard: '*' })).toBe('400 UNSUPPORTED');
    expect(await post('days/write', { put: [{ ...a, at: '2024-04-01' }], guard: '*' })).toBe('409 CONFLICT');
    expect(await post('days/write', { update: [...update, { id: 'none', fields: {} }] })).toBe('404 NOT_FOUND');
    expect(await post('days/write', { delete: ['a'], guard: 'stock=0' })).toBe('409 CONFLICT');
    expect((await post('days/write', { delete: ['b'], guard: 'stock=0' })).deleted).toBe(1);
    expect(await stocks('days')).toStrictEqual({ a: 2 });
    expect(await outcomeOf(admin.ids('days-2024-04-01'))).toBe('NOT_FOUND');
  });
});

test('updateSchema changes every member of an alias, or none', async () => {
  await admin.create('tv1', [{ id: 'a', name: 'television' }]);
  await admin.create('tv2', [{ id: 'b', name: 'television', size: 40 }]);
  await admin.alias('tvs', ['tv1', 'tv2']);
  const change = (index, more = '') =>
    mutate(`updateSchema(index: "${index}", schema: { synonyms: ["tv, television"] ${more} }) { kind schema }`);
  expect(await outcomeOf(change('tvs', 'fields: { size: { type: "keyword" } }'))).toBe('BAD_SCHEMA');
  expect(await outcomeOf(change('tvs,far'))).toBe('READ_ONLY');
  expect(await admin.ids('tvs', 'tv')).toEqual([]);
  expect(await change('tvs')).toEqual({ kind: 'ALIAS', schema: null });
  expect(await admin.ids('tvs', 'tv')).toEqual(['a', 'b']);

  await post('tv1/schema', { synonyms: ['telly, television'] });
  expect(await admin.ids('tvs', 'telly')).toEqual(['a']);
  const schema = await (await admin.send('/indexes/tv1/schema')).json();
  expect(schema).toMatchObject({ synonyms: ['telly, television'], fields: { name: { type: 'text' } } });
  expect(await admin.ask('{ index(name: "tv1") { schema } }')).toEqual({ index: { schema } });
  expect(await post('tv1/schema', { synonyms: { file: 'synonyms.txt' } })).toBe('400 BAD_SCHEMA');
});

test('plain HTTP writes by query and reindexes, for those who may', async () => {
  await admin.create('plain', [
    { id: 'a', owner: 'ann', stock: 1 },
    { id: 'b', owner: 'bob', stock: 1 },
  ]);
  const [reader, ann, writer] = [{ role: 'search' }, { role: 'write', filter: 'owner=ann' }, { role: 'write' }].map(
    bearing,
  );
  const restock = { lql: 'stock=$n', variables: { n: 1 }, fields: { stock: 9 } };
  for (const [path, body, client] of [
    ['write', { delete: ['a'] }, reader],
    ['update-by-query', restock, reader],
    ['delete-by-query', { lql: '*' }, reader],
    ['write', { delete: ['a'] }, bearing({ role: 'write', indexes: ['other'] })],
    ['schema', {}, writer],
    ['reindex', {}, writer],
  ]) {
    expect(await post(`plain/${path}`, body, client), path).toBe('403 FORBIDDEN');
  }
  expect((await writer.send('/indexes/plain/schema')).status).toBe(403);
  expect(await post('plain/delete-by-query', {})).toBe('400 BAD_QUERY');
  expect((await post('plain/update-by-query', restock, ann)).put).toBe(1);
  expect(
    (await post('plain/delete-by-query', { query: { type: 'equals', field: 'stock', value: 1 } }, ann)).deleted,
  ).toBe(0);
  expect(await stocks('plain')).toEqual({ a: 9, b: 1 });

  await post('plain/reindex', { shards: 2, schema: { fields: { stock: { type: 'integer' } } } });
  const { index } = await admin.ask('{ index(name: "plain") { shards schema } }');
  expect(index).toMatchObject({ shards: 2, schema: { fields: { stock: { type: 'integer' } } } });
  expect(await (await admin.send('/indexes/plain/reindex')).json()).toEqual({ reindexing: null });
  expect(await (await admin.send('/indexes/plain/reindex', { method: 'DELETE' })).json()).toEqual({ cancelled: false });
});
