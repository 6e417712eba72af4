// The property of hidden fields: a view without them answers as an index that never had them, whatever they hold.
import { expect } from 'vitest';
import { restrict } from '../../shards/restricted/restrict.js';
import { randomDocuments } from '../model/random/randomDocument.js';
import { randomRequest } from '../model/random/randomRequest.js';
import { randomStatsRequest } from '../model/random/randomStats.js';
import { randomWords } from '../model/random/values.js';
import { SCHEMA as MODEL_SCHEMA } from '../model/schema.js';
import { SEED } from '../support/seed.js';
import { collect } from './reading.js';

const VECTOR = { type: 'vector', dimensions: 3 };
const SCHEMA = { ...MODEL_SCHEMA, fields: { ...MODEL_SCHEMA.fields, looks: VECTOR, taste: VECTOR } };

/** What is hidden, with the fields of `SCHEMA` that go with it. `ALWAYS` goes too: the filter reads `rank`. */
const CHOICES = [
  [['body'], []],
  [['tag'], ['heading']],
  [['title'], ['heading']],
  [['heading', 'notes'], []],
  [['maker'], ['maker.city']],
  [['maker.city', 'at'], []],
  [['s*'], ['shelf', 'serial', 'sold']],
  [['price', 'client', 'code'], []],
  [['place.lat'], ['place']],
];

const ALWAYS = ['rank', 'taste'];

const randomId = (random) => `d${random.below(60)}`;
const randomVector = (random) => random.list(3, () => random.between(1, 9));
const without = (object, isGone) => Object.fromEntries(Object.entries(object).filter(([name]) => !isGone(name)));

function randomSearch(random) {
  const request = randomRequest(random);
  // The recency of a date would differ between two searches.
  request.boostBy &&= request.boostBy.filter(({ halfLife }) => halfLife === undefined);
  const words = () => randomWords(random, random.between(1, 3));
  const names = () => random.list(2, () => random.pick(Object.keys(SCHEMA.fields)));
  const typed = [() => ({}), () => ({ q: `${words()}x` }), () => ({ q: `${words()} ${random.below(20)}` })];
  return {
    ...request,
    ...random.pick([...typed, () => ({ text: `${words()} ${names()[0]}:${words()}` })])(),
    ...(random.chance(0.3) && { highlight: random.chance(0.5) ? {} : { fields: names() }, locations: true }),
    ...(random.chance(0.2) && { fields: [...names(), 'prise', 'maker'] }),
    ...(random.chance(0.15) && { pin: random.list(2, () => randomId(random)) }),
    explain: random.chance(0.3),
  };
}

const READS = [
  ...Array.from({ length: 6 }, () => (random) => ['search', randomSearch(random)]),
  (random) => ['search', randomStatsRequest(random)],
  (random) => {
    const { sort, aggregations } = randomRequest(random);
    const best = { type: 'topHits', size: 2, sort: sort ?? ['-rank'] };
    const terms = { type: 'terms', field: random.pick(['code', 'sold', 'tag']), aggregations: { best } };
    return ['search', { limit: 0, aggregations: { ...aggregations, best, terms } }];
  },
  (random) => ['search', { like: { id: randomId(random) }, explain: true }],
  (random) => {
    const from = random.chance(0.5) ? { id: randomId(random) } : { vector: randomVector(random) };
    const nearest = { field: random.pick(['looks', 'taste']), ...from };
    return ['search', { nearest, fields: ['looks', 'taste'], q: random.pick([undefined, randomWords(random, 1)]) }];
  },
  (random) => ['suggest', randomWords(random, 1).slice(0, 2), { field: random.pick([undefined, 'tag', 'body']) }],
  (random) => ['didYouMean', `${randomWords(random, 1)}x`],
  (random) => ['getMany', random.list(3, () => randomId(random))],
  (random) => ['scan', { query: randomRequest(random).query, sort: ['price', '_id'] }],
  () => ['fields'],
];

async function answerOf(shard, [method, ...args], serve) {
  try {
    if (method === 'scan') return await collect(shard.scan(...args));
    if (method !== 'search') return await shard[method](...args);
    return { ...(await serve(shard, args[0])), tookMs: 0 };
  } catch ({ code, message }) {
    return { code, message };
  }
}

/**
 * `make(schema, documents)` gives a member of the kind under test, always of one name. With `isFiltered`, the view's
 * filter reads a hidden field, and the other index gets the same documents by their ids. The keys in `ignoring` are not compared.
 */
export async function expectHiding(random, make, options) {
  const { reads, isFiltered, ignoring = [], serve = (shard, request) => shard.search(request) } = options;
  const chosen = random.list(2, () => random.pick(CHOICES));
  const hiddenFields = [...ALWAYS, ...chosen.flatMap(([names]) => names)];
  const gone = new Set([...ALWAYS, ...chosen.flat(2)]);
  const documents = randomDocuments(random, 50).map((document) => ({
    ...document,
    looks: randomVector(random),
    taste: randomVector(random),
  }));
  const lacking = await make(
    {
      ...SCHEMA,
      fields: without(SCHEMA.fields, (name) => gone.has(name)),
      defaultFields: SCHEMA.defaultFields.filter((name) => !gone.has(name.split('^')[0])),
    },
    documents.map((document) => without(document, (name) => gone.has(name) || gone.has(`${name}.city`))),
  );
  const ids = documents.filter(({ rank }) => rank >= 6).map(({ id }) => id);
  const expected = isFiltered ? restrict(lacking, { type: 'ids', values: ids }) : lacking;
  const filter = isFiltered ? { type: 'bool', mustNot: [{ type: 'range', field: 'rank', lt: 6 }] } : undefined;
  const view = restrict(await make(SCHEMA, documents), { filter, hiddenFields });

  const compared = (answer) =>
    JSON.parse(
      JSON.stringify({ answer }, (key, value) =>
        ignoring.includes(key) ? undefined : typeof value === 'bigint' ? String(value) : value,
      ),
    );
  let found = 0;
  for (let n = 0; n < reads; n++) {
    const read = random.pick(READS)(random);
    const replay = `CALLA_SEED=${SEED} ${JSON.stringify({ hiddenFields, isFiltered, read })}`;
    const answer = await answerOf(view, read, serve);
    expect(compared(answer), replay).toEqual(compared(await answerOf(expected, read, serve)));
    found += answer?.hits?.length ?? 0;
  }
  expect(found).toBeGreaterThan(0);
}
