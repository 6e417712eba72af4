import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CORE_ROOTS } from '../../../gateway/graphql/typed/TypedSchemas.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { startGateway } from '../../support/gateway.js';

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  const fields = { n: { type: 'number' }, big: { type: 'integer' }, ok: { type: 'boolean' }, at: { type: 'geo' } };
  const document = {
    id: 'a',
    n: '12',
    big: '9007199254740993',
    ok: 'true',
    at: [2, 48],
    tags: ['x', 'y'],
    maker: { city: 'Ulm' },
  };
  await gateway.create('shop', [document], { schema: { fields } });
});
afterAll(() => gateway.close());

const rootsOf = async (client) =>
  (await client.ask('{ __type(name: "Query") { fields { name } } }')).__type.fields.map(({ name }) => name);

test("doc gives each value as its field's type, and lists gives them all", async () => {
  const { shop } = await gateway.ask(
    '{ shop { hits { doc { n big ok at { lat lon } makerCity } lists { tags n at { lat } } } } }',
  );
  expect(shop.hits).toEqual([
    {
      doc: { n: 12, big: '9007199254740993', ok: true, at: { lat: 48, lon: 2 }, makerCity: 'Ulm' },
      lists: { tags: ['x', 'y'], n: [12], at: [{ lat: 48 }] },
    },
  ]);
  await expect(gateway.ask('{ shop { hits { doc { tags } } } }')).rejects.toThrow('Select lists { tags } beside doc');
});

test('stats is one table as typed input, as LQL and over plain HTTP', async () => {
  const lql = 'stats count(), p50(n) as middle by tags, big, bin(n, 5) sort by tags desc limit 1';
  const typed = `stats: {
    figures: [{type: COUNT}, {type: PERCENTILE, field: "n", at: 50, as: "middle"}]
    by: [{field: "tags"}, {field: "big"}, {field: "n", interval: "5"}]
  }, sort: [{field: "tags", desc: true}], limit: 1`;
  const selection = '{ groups table { columns rows } }';
  const answers = await gateway.ask(`{
    a: search(index: "shop", lql: "${lql}") ${selection}
    b: search(index: "shop", ${typed}) ${selection}
    c: shop(where: {n: {gt: 1}}, ${typed}) ${selection}
  }`);
  const table = { columns: ['tags', 'big', 'n', 'count', 'middle'], rows: [['y', '9007199254740993', 10, 1, 12]] };
  expect(Object.values(answers)).toEqual(Array(3).fill({ groups: 2, table }));
  expect((await (await gateway.post('/indexes/shop/search', { lql })).json()).table).toEqual(table);
  const stats = JSON.stringify({ figures: [{ type: 'max', field: 'n' }] });
  const got = await fetch(`${gateway.url}/indexes/shop/search?${new URLSearchParams({ stats })}`);
  expect((await got.json()).table).toEqual({ columns: ['max_n'], rows: [[12]] });
});

test.each([
  'null',
  '{}',
  '{ n: null }',
  '{ n: {} }',
  '{ n: { gt: null } }',
  '{ n: { gt: $n } }',
  '{ n: { notIn: [] } }',
  '{ and: [] }',
  '{ not: {} }',
])('where: %s is an error', async (where) => {
  const query = `query ${where.includes('$') ? '($n: Float)' : ''} { shop(where: ${where}) { total } }`;
  await expect(gateway.ask(query)).rejects.toMatchObject({
    code: 'BAD_QUERY',
    message: expect.stringContaining('null or empty'),
  });
});

test('any names make a valid schema', async () => {
  for (const name of ['search', '2024', 'my-index', 'my.index', '__proto__', '_']) await gateway.create(name);
  await gateway.write('search', [
    JSON.parse('{"__proto__": 1, "名前": "a", "or": 2, "A b": 3, "a-b": 4, "constructor": 5}'),
  ]);
  const schema = buildClientSchema(await gateway.ask(getIntrospectionQuery()));
  expect(validateSchema(schema)).toEqual([]);
  const roots = Object.values(schema.getQueryType().getFields());
  expect(roots.filter(({ description }) => description.startsWith('Searches `'))).toHaveLength(7);
  const { name } = roots.find(({ description }) => description === 'Searches `search`.');
  const data = await gateway.ask(
    `query ($where: S${name.slice(1)}_Where) { it: ${name}(where: $where) { hits { doc { proto } } } }`,
    {
      where: { proto: { eq: 1 } },
    },
  );
  expect(data.it.hits).toEqual([{ doc: { proto: 1 } }]);
});

test("the schema's own words take no name from an index or a field", async () => {
  const words = ['edges', 'node', 'lists', 'doc', 'some', 'one', 'service', 'entities'];
  const document = Object.fromEntries(words.map((word) => [word, word]));
  for (const name of ['service', 'entities']) {
    await gateway.create(name, [{ 'Some.part': 1, ...document }]);
    const where = words.map((word) => `${word}: { eq: "${word}" }`);
    const { found } = await gateway.ask(`{ found: ${name}(where: { ${where} }) { hits { doc { ${words} } } } }`);
    expect(found.hits).toEqual([{ doc: document }]);
  }
  // No index is spelt with a leading "_" and a letter, so that is how a new root must be named.
  expect(CORE_ROOTS.filter((root) => !/^_[a-z]/.test(root)).join(' ')).toBe(
    'search document indexes index suggest didYouMean parseLql completeLql viewer',
  );
});

test('a root follows new fields, and a spelling outlives later fields, a swap and a restart', async () => {
  const data = temporaryFolder();
  const query = '{ live { hits { doc { title } } } }';
  let own = await startGateway({ data });
  await own.create('v1', [{ n: 1 }]);
  await own.alias('live', ['v1']);
  await expect(own.ask(query)).rejects.toThrow('Cannot query field "title"');
  await own.write('v1', [{ Title: 'old' }]);
  expect((await own.ask(query)).live.hits).toContainEqual({ doc: { title: 'old' } });

  await own.create('v2', [{ title: 'another field', Title: 'new' }]);
  await own.alias('live', ['v2']);
  await own.close();
  own = await startGateway({ data });
  expect((await own.ask(query)).live.hits).toEqual([{ doc: { title: 'new' } }]);
  await own.close();
  removeFolder(data);
});

test.each([
  [false, []],
  [['sh*'], ['shop', '_entities']],
])('typedRoots: %j', async (typedRoots, expected) => {
  const other = await startGateway({ data: gateway.folder, typedRoots });
  const roots = await rootsOf(other);
  await other.close();
  expect(roots.slice(roots.indexOf('_service') + 1)).toEqual(expected);
});

test('nested and contains are in query and where', async () => {
  const variants = (...pairs) => pairs.map(([colour, size]) => ({ colour, size }));
  await gateway.create('shirts', [
    { id: 'a', variants: variants(['red', 'l'], ['blue', 'm']) },
    { id: 'b', variants: variants(['red', 'm'], ['blue', 'l']) },
  ]);
  const inner = '{ and: [{ contains: { field: "colour", text: "ED" } }, { lql: "size=m" }] }';
  const answer = await gateway.ask(`{
    where: shirts(where: { _one: { variantsColour: { contains: "ED" }, variantsSize: { eq: "m" } } }) { hits { id } }
    query: shirts(query: { nested: { path: "variants", query: ${inner} } }) { hits { id } }
  }`);
  expect(answer).toEqual({ where: { hits: [{ id: 'b' }] }, query: { hits: [{ id: 'b' }] } });
  await expect(gateway.ask('{ shirts(where: { _one: { _id: { eq: "a" } } }) { total } }')).rejects.toThrow(
    'no one object',
  );
});

describe('objects', () => {
  beforeAll(() =>
    gateway.create('coats', [
      {
        id: 'a',
        maker: { city: 'Ulm', tags: ['old', 'small'], site: { floor: 2 } },
        variants: [
          {
            colour: 'red',
            size: 'l',
            stock: [
              { shop: 'x', n: 0 },
              { shop: 'y', n: 5 },
            ],
          },
          { size: 'xl' },
          { colour: 'blue', size: 'm', stock: [{ shop: 'x', n: 1 }] },
        ],
      },
      { id: 'b', maker: { site: { floor: 1 } }, 'maker.city': 'Bonn', variants: { colour: 'red', size: 'm' } },
      { id: 'c', 'Qty. sold': 1 },
    ]),
  );

  test('keep their shape, however they were written', async () => {
    const { coats } = await gateway.ask(`{ coats(orderBy: [{ _id: ASC }]) { warnings hits {
      doc { makerCity maker { city site { floor } lists { tags } } } lists { variants { colour } } } } }`);
    expect(coats.warnings).toEqual([]);
    expect(coats.hits.map(({ doc, lists }) => ({ ...doc, ...lists }))).toEqual([
      {
        makerCity: 'Ulm',
        maker: { city: 'Ulm', site: { floor: 2 }, lists: { tags: ['old', 'small'] } },
        variants: [{ colour: 'red' }, { colour: null }, { colour: 'blue' }],
      },
      {
        makerCity: 'Bonn',
        maker: { city: 'Bonn', site: { floor: 1 }, lists: { tags: [] } },
        variants: [{ colour: 'red' }],
      },
      { makerCity: null, maker: null, variants: [] },
    ]);
    await expect(gateway.ask('{ coats { hits { doc { variants { size } } } } }')).rejects.toThrow('lists { variants }');
    await expect(gateway.ask('{ coats { hits { doc { qty { sold } } } } }')).rejects.toThrow('Cannot query field');
  });

  test.each([
    ['maker: { site: { floor: { gt: 1 } } }', ['a']],
    ['variants: { colour: { eq: "red" }, size: { eq: "m" } }', ['a', 'b']],
    ['variants: { some: { colour: { eq: "red" }, size: { eq: "m" } } }', ['b']],
    ['variants: { some: { some: { colour: { eq: "red" }, not: { size: { eq: "m" } } } } }', ['a']],
    ['variants: { not: { some: { colour: { exists: false } } } }', ['b', 'c']],
    ['variants: { some: { colour: { eq: "red" }, stock: { shop: { eq: "x" }, n: { gt: 0 } } } }', ['a']],
    ['variants: { some: { colour: { eq: "red" }, stock: { some: { shop: { eq: "x" }, n: { gt: 0 } } } } }', []],
    ['variants: { stock: { some: { shop: { eq: "x" }, n: { gt: 0 } } } }', ['a']],
  ])('where: { %s }', async (where, ids) => {
    const { coats } = await gateway.ask(`{ coats(where: { ${where} }, orderBy: [{ _id: ASC }]) { hits { id } } }`);
    expect(coats.hits.map(({ id }) => id)).toEqual(ids);
  });

  test('go by the name of a field that they have replaced', async () => {
    await gateway.create('remade', [{ maker: 'Fell' }]);
    await gateway.ask('{ remade { total } }');
    await gateway.ask('mutation { dropIndex(name: "remade") }');
    await gateway.create('remade', [{ maker: { city: 'Ulm' } }, { maker: { city: 'Bonn' } }]);
    const { remade } = await gateway.ask(
      '{ remade(where: { maker: { city: { eq: "Ulm" } } }) { hits { doc { maker { city } kept: maker_f4ee { city } } } } }',
    );
    expect(remade.hits).toEqual([{ doc: { maker: { city: 'Ulm' }, kept: { city: 'Ulm' } } }]);
  });

  test('take no spelling from a field, and their members keep theirs', async () => {
    await gateway.create('clash', [{ box: { Size: 1, some: 2, lists: 3, constructor: 4 }, Box: 'flat', some: 5 }]);
    const { fields } = (await gateway.ask('{ __type(name: "Clash_Doc") { fields { name description } } }')).__type;
    const { name } = fields.find(({ description }) => description === 'The object "box".');
    await gateway.write('clash', [{ box: { size: 9 } }]);
    const { clash } = await gateway.ask(
      `{ clash(where: { some: { eq: 5 } }) { hits { doc { box it: ${name} { size } } } } }`,
    );
    expect(clash.hits).toEqual([{ doc: { box: 'flat', it: { size: 1 } } }]);
    expect(validateSchema(buildClientSchema(await gateway.ask(getIntrospectionQuery())))).toEqual([]);
  });
});
