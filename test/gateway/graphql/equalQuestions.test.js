// LQL, QueryInput and where give equal results for equal questions.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { runs, SEED, seeded } from '../../support/seed.js';

const WORDS = ['red', 'reed', 'green', 'blue', 'glue', 'sky'];
const TAGS = ['a', 'ab', 'B', 'x y'];
const SCHEMA = {
  fields: {
    'The Title': { type: 'text', column: true },
    tag: { type: 'keyword' },
    'unit.price': { type: 'number' },
    and: { type: 'integer' },
    sold: { type: 'boolean' },
    at: { type: 'date' },
    place: { type: 'geo' },
  },
};

const random = seeded();
const words = (most) => random.list(random.between(1, most), () => random.pick(WORDS)).join(' ');
const point = () => ({ lat: random.between(-20, 20), lon: random.between(-20, 20) });
const VALUES = {
  'The Title': () => words(2),
  tag: () => random.pick(TAGS),
  'unit.price': () => random.between(-4, 4) / 2,
  and: () => random.pick([1, 2, '9007199254740992', '9007199254740993']),
  sold: () => random.chance(0.5),
  at: () => `2024-0${random.between(1, 3)}-1${random.below(2)}`,
};

function randomDocument(n) {
  const fields = Object.entries({ ...VALUES, 'The Title': () => words(4), place: point }).filter(() =>
    random.chance(0.85),
  );
  return {
    id: `d${n}`,
    ...Object.fromEntries(fields.map(([name, make]) => [name, random.chance(0.2) ? [make(), make()] : make()])),
  };
}

const quoted = (value) => JSON.stringify(value);
const SYMBOLS = { gt: '>', gte: '>=', lt: '<', lte: '<=' };
let spellings;

/** A random question, as `[lql, QueryInput, where]`. */
function question(depth) {
  if (depth === 0 || random.chance(0.3)) return random.pick(CONDITIONS)();
  const operator = random.pick(['and', 'or', 'not']);
  const parts = random.list(operator === 'not' ? 1 : random.between(1, 3), () => question(depth - 1));
  const [lqls, inputs, wheres] = [0, 1, 2].map((form) => parts.map((part) => part[form]));
  if (operator === 'not') return [`not (${lqls[0]})`, { not: inputs[0] }, { not: wheres[0] }];
  return [lqls.map((lql) => `(${lql})`).join(` ${operator} `), { [operator]: inputs }, { [operator]: wheres }];
}

/** A condition on one of `fields`. `make` gets the field, a maker of its values, and its name in LQL. */
const on = (fields, make) => () => {
  const field = random.pick(fields);
  const [lql, input, condition] = make(field, VALUES[field], quoted(field));
  return [lql, input, { [spellings.get(field)]: condition }];
};
const ALL = Object.keys(VALUES);
const ORDERED = ['tag', 'unit.price', 'and', 'at'];
const equals = (field, value) => ({ equals: { field, value } });

const CONDITIONS = [
  on(ALL, (field, make, name, eq = make()) => [`${name}=${quoted(eq)}`, equals(field, eq), { eq }]),
  on(ALL, (field, make, name, ne = make()) => [`${name}!=${quoted(ne)}`, { not: equals(field, ne) }, { ne }]),
  on(ALL, (field, make, name, list = random.list(3, make)) => [
    `${name} in (${list.map(quoted)})`,
    { or: list.map((value) => equals(field, value)) },
    { in: list },
  ]),
  on(ALL, (field, make, name, list = random.list(2, make)) => [
    `${name} not in (${list.map(quoted)})`,
    { bool: { mustNot: list.map((value) => equals(field, value)) } },
    { notIn: list },
  ]),
  on([...ALL, 'place'], (field, _, name) => [`${name}=*`, { exists: field }, { exists: true }]),
  on(ALL, (field, _, name) => [`not ${name}=*`, { not: { exists: field } }, { exists: false }]),
  on(ORDERED, (field, make, name, bound = random.pick(Object.keys(SYMBOLS)), value = make()) => [
    `${name}${SYMBOLS[bound]}${quoted(value)}`,
    { range: { field, [bound]: value } },
    { [bound]: value },
  ]),
  on(ORDERED, (field, make, name, gte = make(), lt = make()) => [
    `${name}=[${quoted(gte)},${quoted(lt)})`,
    { range: { field, gte, lt } },
    { gte, lt },
  ]),
  on(['The Title'], (field, make, name, is = make()) => [
    `${name}==${quoted(is)}`,
    { equals: { field, value: is, whole: true } },
    { is },
  ]),
  on(['The Title', 'tag'], (field, _, name, value = random.pick(['a', 're'])) => [
    `${name}=${value}*`,
    { prefix: { field, value } },
    { prefix: value },
  ]),
  on(['The Title'], (field, _, name) => [`${name}=*l?e`, { wildcard: { field, value: '*l?e' } }, { wildcard: '*l?e' }]),
  on(['The Title'], (field, _, name) => [`${name}=~re+d`, { regexp: { field, value: 're+d' } }, { regexp: 're+d' }]),
  on(['The Title'], (field, _, name, value = random.pick(WORDS)) => [
    `${name}=${value}~`,
    { fuzzy: { field, value } },
    { fuzzy: value },
  ]),
  on(['The Title'], (field, _, name) => [
    `${name}=red or ${name}=sky`,
    { match: { field, text: 'red sky' } },
    { anyWords: 'red sky' },
  ]),
  on(['The Title'], (field, _, name) => [
    `${name}=red and ${name}=sky`,
    { match: { field, text: 'red sky', operator: 'AND' } },
    { allWords: 'red sky' },
  ]),
  on(['place'], (field, _, name, near = { center: point(), distance: '1500km' }) => [
    `near(${name}, ${near.center.lat}, ${near.center.lon}, 1500km)`,
    { geoDistance: { field, ...near } },
    { near },
  ]),
  on(['place'], (field, _, name, box = { topLeft: { lat: 10, lon: -5 }, bottomRight: { lat: -5, lon: 15 } }) => [
    `box(${name}, 10, -5, -5, 15)`,
    { geoBox: { field, ...box } },
    { box },
  ]),
  on(['place'], (field, _, name, points = random.list(3, point)) => [
    `polygon(${name}, ${points.flatMap(({ lat, lon }) => [lat, lon])})`,
    { geoPolygon: { field, points } },
    { polygon: points },
  ]),
  (id = `d${random.below(60)}`) => [`_id=${id}`, equals('_id', id), { _id: { eq: id } }],
];

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('things', random.list(60, randomDocument), { schema: SCHEMA, shards: 2 });
  const { __type } = await gateway.ask('{ __type(name: "Things_Doc") { fields { name description } } }');
  const stored = __type.fields.filter(({ name }) => name !== '_id');
  spellings = new Map(stored.map(({ name, description }) => [/"(.*)"/.exec(description)[1], name]));
});
afterAll(() => gateway.close());

test('the three forms of a question find the same hits, with the same scores', async () => {
  const selection = '{ total hits { id score } }';
  const operation = `query ($lql: String, $query: QueryInput, $where: Things_Where) {
    lql: search(index: "things", lql: $lql, limit: 60) ${selection}
    query: search(index: "things", query: $query, limit: 60) ${selection}
    where: things(where: $where, limit: 60) ${selection}
  }`;
  let telling = 0;
  for (let run = 0; run < runs(100); run++) {
    const [lql, query, where] = question(3);
    const data = await gateway.ask(operation, { lql, query, where });
    expect(data.query, `CALLA_SEED=${SEED}: ${lql}`).toEqual(data.lql);
    expect(data.where, `CALLA_SEED=${SEED}: ${lql}`).toEqual(data.lql);
    if (data.lql.total > 0 && data.lql.total < 60) telling++;
  }
  expect(telling).toBeGreaterThan(runs(100) / 2);
});
