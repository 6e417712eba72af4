import { describe, expect, onTestFinished, test } from 'vitest';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { createAlias } from '../../shards/alias/Alias.js';
import { remoteShard } from '../../shards/remote/RemoteShard.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { runs, seeded } from '../support/seed.js';
import { expectHiding } from './hiddenFields.js';
import { errorOf, indexOf } from './indexes.js';
import { idsOf } from './reading.js';
import { serveShards } from './remote/serveShards.js';

const hiding = (shard, hiddenFields, lql) => restrict(shard, { hiddenFields, filter: lql && parseLql(lql).query });
const found = async (view, request) => idsOf((await view.search(request)).hits);
const namesOf = async (view) => (await view.fields()).map(({ name }) => name);

async function behindGateway(shard) {
  const served = await serveShards(new Map([['far', shard]]));
  const far = remoteShard({ name: 'far', urls: [served.url] });
  onTestFinished(() => far.close().then(() => served.close()));
  return Object.assign(far, { served });
}

const local = (schema, documents) => indexOf(documents, { schema, shards: 2 });
const halves = async (schema, documents, second = (shard) => shard) =>
  createAlias([await local(schema, documents.slice(0, 20)), await second(await local(schema, documents.slice(20)))]);

test.each([
  ['an index', local, 6],
  ['an alias', halves, 2],
  ['an alias with a remote member', (schema, documents) => halves(schema, documents, behindGateway), 2],
])('%s answers as if it had never had the fields', async (_, make, rounds) => {
  const random = seeded();
  for (let round = 0; round < runs(rounds); round++)
    await expectHiding(random, make, { reads: 35, isFiltered: round % 2 === 1 });
});

describe.each([
  ['here', (shard) => shard],
  ['behind a gateway', behindGateway],
])('%s', (_, placed) => {
  const long = `${'filler '.repeat(50)}needle`;

  test('elements keep their other fields, and one that has none is not there', async () => {
    const index = await indexOf([
      { id: 'a', variants: [{ cost: 1 }, { colour: 'red', cost: 2 }, { colour: 'blue', note: long }] },
      { id: 'b', variants: [{ cost: 3 }, { cost: 4 }] },
      { id: 'c', variants: [{}], 'variants.cost': 5 },
    ]);
    const view = hiding(await placed(index), ['variants.cost']);
    expect((await view.search()).hits.map((hit) => hit.fields)).toEqual([
      { id: 'a', variants: [{ colour: 'red' }, { colour: 'blue', note: long }] },
      { id: 'b' },
      { id: 'c' },
    ]);
    expect(await found(view, 'variants[cost>0]')).toEqual([]);
    expect(await found(view, 'variants[not colour=red]')).toEqual(['a']);
    expect(await found(view, 'variants[colour=blue and contains(note, "needle")]')).toEqual(['a']);
  });

  test('twins go with their field', async () => {
    const documents = [9, 'n/a', 2].map((cost, n) => ({ id: `d${n}`, cost, at: { lat: n, lon: 1 } }));
    const view = hiding(await placed(await indexOf(documents, { schema: { dynamic: 'any' } })), ['cost', 'at.lat']);
    expect(await namesOf(view)).toEqual(['id']);
    expect(await found(view, { query: { type: 'exists', field: 'cost:number' } })).toEqual([]);
    expect(await found(view, { sort: ['cost:number'] })).toEqual(['d0', 'd1', 'd2']);
  });

  test('a composite goes unless it excepts them, whether or not they exist', async () => {
    const fields = {
      all: { type: 'text', from: ['*'] },
      open: { type: 'text', from: ['*'], except: ['inner'] },
      names: { type: 'text', from: ['name*'] },
    };
    const index = await indexOf([{ id: 'a', name: 'lamp', inner: { note: 'dud' } }], { schema: { fields } });
    const shard = await placed(index);
    for (const hidden of ['inner', 'inner.note', 'inner.absent', 'inner.*']) {
      const view = hiding(shard, [hidden]);
      expect((await namesOf(view)).filter((name) => name in fields)).toEqual(['open', 'names']);
      expect([await found(view, 'all=dud'), await found(view, 'open=lamp')]).toEqual([[], ['a']]);
    }
    expect(await namesOf(hiding(shard, ['inner*']))).toEqual(['names', 'id', 'name']);
  });

  test('a filter reads what its own view and those around it hide, but not what was hidden from it', async () => {
    const documents = [0, 1, 2, 3].map((n) => ({ id: `d${n}`, a: n % 2, b: n >> 1 }));
    const inner = await placed(hiding(await indexOf(documents), ['a'], 'a=1'));
    expect(await found(hiding(inner, ['a', 'b'], 'b=1'), {})).toEqual(['d3']);
    expect(await found(hiding(hiding(inner, ['b'], 'b=0'), ['b']), {})).toEqual(['d1']);
    expect(await found(hiding(inner, ['b'], 'a=1'), {})).toEqual([]);
  });

  test('a filter on a hidden date stays in UTC, and warns of nothing', async () => {
    const schema = { fields: { memo: { type: 'text', indexed: false } } };
    const index = await indexOf([{ id: 'a', at: '2024-03-01T23:00:00Z' }], { schema });
    const view = hiding(await placed(index), ['at', 'memo'], 'at=2024-03-01 or memo=x');
    expect(await view.search({ timeZone: 'Asia/Tokyo' })).toMatchObject({ total: 1, warnings: [] });
  });
});

test('no request can see past the hiding, over the shard protocol either', async () => {
  const view = hiding(await indexOf([{ id: 'a', cost: 1 }]), ['cost']);
  const query = { type: 'bool', filter: [{ type: 'exists', field: 'cost' }], seesPast: 1 };
  expect(await errorOf(view.search({ query }))).toMatchObject({ code: 'BAD_QUERY' });

  const { served, ...far } = await behindGateway(view);
  const call = async (body) => {
    const sent = JSON.stringify({ version: 1, timeoutMs: 5000, ...body });
    return (await fetch(`${served.url}/shard`, { method: 'POST', body: sent })).json();
  };
  const { result } = await call({ step: 'pin', index: far.name, allowPartial: false, via: [] });
  expect(JSON.stringify(result.fields)).not.toContain('cost');
  const ask = (search, seesPast, hidings) => {
    const request = { now: 0, query: { ...query, seesPast }, selections: [], sort: ['_id'], boostBy: [] };
    const page = { statistics: [], page: { size: 1 }, pageNumber: 0, prefetch: true };
    return call({ step: 'query', pin: result.pin, search, start: { request, allowPartial: false, hidings }, ...page });
  };
  expect((await ask(0, 1)).error.code).toBe('BAD_QUERY');
  expect((await ask(1, 2, [['x']])).error.code).toBe('BAD_QUERY');
  expect((await ask(2, 1, [['x']])).result.total).toBe(0);
});

test('nor can one blind the filter by which typed words are counted', async () => {
  const view = restrict(await indexOf([{ name: 'plan', secret: true }]), parseLql('not secret=true').query);
  const words = { type: 'words', text: 'plan', words: [{ start: 0, end: 4 }] };
  const query = { type: 'bool', must: [words], hides: ['secret'] };
  expect(await errorOf(view.search({ query }))).toMatchObject({ code: 'BAD_QUERY' });
});

test('a vector goes with the text that it is made from', async () => {
  const module = 'data:text/javascript,export const embed = (texts) => texts.map((text) => [text.length, 1]);';
  const made = (from) => ({ type: 'vector', dimensions: 2, from, embedder: 'length' });
  const schema = { fields: { open: made(['name']), inner: made(['name', 'memo']) } };
  const index = await indexOf([{ id: 'a', name: 'lamp', memo: 'dud', open: [4, 1], inner: [8, 1] }], {
    schema,
    embedders: { length: { module } },
  });
  const view = hiding(index, ['memo']);
  expect(await namesOf(view)).toEqual(['open', 'id', 'name']);
  const nearTo = (field) => view.search({ nearest: { field, vector: [4, 1] }, fields: ['open', 'inner'] });
  expect((await nearTo('open')).hits).toMatchObject([{ fields: { open: [4, 1] } }]);
  expect(Object.keys((await nearTo('open')).hits[0].fields)).toEqual(['open']);
  expect(await nearTo('inner')).toMatchObject({ hits: [], warnings: [expect.stringContaining('no field "inner"')] });
});

test('a gateway that is too old to hide fields is not asked', async () => {
  const far = await behindGateway(await indexOf([{ id: 'a', cost: 1 }]));
  const { handle } = far.served;
  far.served.handle = async (...args) => {
    const reply = await (await handle(...args)).json();
    return Response.json({ ...reply, result: { ...reply.result, abilities: undefined } });
  };
  const view = hiding(far, ['cost']);
  for (const read of [() => view.search(), () => view.get('a'), () => view.suggest('a')]) {
    expect(await errorOf(read())).toMatchObject({ code: 'UNSUPPORTED' });
  }
  expect(await far.get('a')).toEqual({ id: 'a', cost: 1 });
});

test('a pinned snapshot serves no view that hides other fields', async () => {
  const index = await indexOf([{ cost: 1 }, { cost: 2 }]);
  const after = (await index.search({ limit: 1, keepAliveMs: 5000 })).pageInfo.endCursor;
  expect(await errorOf(hiding(index, ['cost']).search({ after }))).toMatchObject({ code: 'BAD_CURSOR' });
});

test.each([
  [{}, 'BAD_QUERY'],
  [{ hiddenField: ['cost'] }, 'BAD_QUERY'],
  [{ hiddenFields: ['cost'], filtre: { type: 'all' } }, 'BAD_CONFIG'],
  [{ hiddenFields: 'cost' }, 'BAD_CONFIG'],
  [{ hiddenFields: ['*.cost'] }, 'BAD_CONFIG'],
  [{ hiddenFields: ['cost'], filter: null }, 'BAD_QUERY'],
])('%j would not restrict as it was meant to, and is refused', async (restriction, code) => {
  const index = await indexOf([]);
  expect(() => restrict(index, restriction)).toThrow(expect.objectContaining({ code }));
});
