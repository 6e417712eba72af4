import { fieldsOfType } from '../schema.js';
import { randomLiteral, randomQuery } from './randomQuery.js';
import { randomPoint } from './values.js';

const SORTABLE = [
  '_score',
  '_id',
  'title',
  ...fieldsOfType('keyword', 'number', 'integer', 'boolean', 'date', 'geo', 'ip'),
];
const STRINGS = ['_id', 'title', ...fieldsOfType('keyword')];
const FACETS = ['title', ...fieldsOfType('keyword', 'number', 'boolean')];
const NUMBERS = fieldsOfType('number');

function randomSort(random) {
  const field = random.pick(SORTABLE);
  if (field === '_score') return field;
  if (field !== 'place' && random.chance(0.4)) return random.pick([field, `-${field}`]);
  const sort = { field, desc: random.chance(0.5) };
  if (random.chance(0.4)) sort.missing = random.pick(['first', 'last']);
  if (random.chance(0.4)) sort.mode = random.pick(['min', 'max']);
  if (STRINGS.includes(field) && random.chance(0.6)) sort.locale = random.pick(['und', 'de', 'sv']);
  // Off the documents' grid, so that two points are equally far only if they are the same.
  if (field === 'place') sort.near = { lat: randomPoint(random).lat + 1.37, lon: randomPoint(random).lon + 2.11 };
  return sort;
}

function randomBounds(random, field, low = 'from', high = 'to') {
  const ends = random.pick([[low], [high], [low, high]]);
  const values = ends.map(() => randomLiteral(random, field)).sort((a, b) => (a < b ? -1 : 1));
  return Object.fromEntries(ends.map((end, i) => [end, values[i]]));
}

function randomOrderedTerms(random) {
  const terms = { type: 'terms', field: random.pick(FACETS), size: random.between(1, 6) };
  const by = random.pick(['count', 'key', 'figure', 'figure']);
  terms.order = random.chance(0.3) ? { by } : { by, desc: random.chance(0.5) };
  if (by === 'figure') terms.aggregations = { figure: random.pick(EXACT_METRICS)(random) };
  if (random.chance(0.4)) {
    const words = String(randomLiteral(random, terms.field)).match(/[a-z\d]+/gi) ?? [];
    terms.search = words.map((word) => word.slice(0, random.between(1, 3)).toUpperCase()).join(' ');
  }
  return terms;
}

const BUCKETS = [
  randomOrderedTerms,
  randomOrderedTerms,
  (random) => ({ type: 'terms', field: random.pick(FACETS) }),
  (random) => ({ type: 'terms', field: random.pick(FACETS), size: random.between(1, 4) }),
  (random) => ({ type: 'histogram', field: random.pick(NUMBERS), interval: random.pick([2.5, 4, 10]) }),
  (random) => ({ type: 'histogram', field: 'at', interval: random.pick(['year', 'month']) }),
  (random) => {
    const field = random.pick(['at', ...NUMBERS]);
    const ranges = random.list(random.between(1, 3), (n) => ({ name: `r${n}`, ...randomBounds(random, field) }));
    return { type: 'ranges', field, ranges };
  },
];

const EXACT_METRICS = [
  (random) => ({ type: random.pick(['min', 'max', 'sum', 'avg']), field: random.pick(NUMBERS) }),
  (random) => ({ type: random.pick(['count', 'cardinality']), field: random.pick([...FACETS, 'serial', 'at']) }),
  () => ({ type: 'weightedAvg', field: 'price', weight: 'rank' }),
];

const METRICS = [
  ...EXACT_METRICS,
  (random) => ({ type: 'percentiles', field: random.pick(NUMBERS), at: [0, random.between(1, 99), 100] }),
];

/** Named aggregations, nested at most `depth` deep. */
export function randomAggregations(random, depth = 2) {
  const aggregation = () => {
    if (random.chance(0.4)) return random.pick(METRICS)(random);
    const buckets = random.pick(BUCKETS)(random);
    return depth > 1 && random.chance(0.4)
      ? { ...buckets, aggregations: { ...buckets.aggregations, ...randomAggregations(random, depth - 1) } }
      : buckets;
  };
  return Object.fromEntries(random.list(random.between(1, 3), (n) => [`a${n}`, aggregation()]));
}

/** A request whose buckets, of any kind and up to two deep, have top hits. They fetch no fields. */
export function randomTopHitsRequest(random) {
  const inside = (depth) => {
    const sort = random.chance(0.6) ? random.list(random.between(1, 2), () => randomSort(random)) : undefined;
    const top = { type: 'topHits', size: random.pick([undefined, 0, 1, 5]), sort, fields: [] };
    if (depth === 0) return { top };
    const buckets = random.pick(BUCKETS)(random);
    const by = { ...buckets, aggregations: { ...buckets.aggregations, ...inside(depth - 1) } };
    return random.chance(0.3) ? { top, by } : { by };
  };
  return { ...randomRequest(random), aggregations: inside(random.pick([1, 1, 1, 2])) };
}

function randomSelection(random) {
  const field = random.pick(FACETS);
  const choice = () =>
    NUMBERS.includes(field) && random.chance(0.5)
      ? randomBounds(random, field, random.pick(['from', 'gt', 'gte']), random.pick(['to', 'lt', 'lte']))
      : randomLiteral(random, field);
  return [field, random.list(random.between(1, 3), choice)];
}

function randomBoostBy(random) {
  if (random.chance(0.4)) return { field: 'at', halfLife: random.pick(['30d', '365d']), weight: 2 };
  return { field: random.pick(NUMBERS), ...(random.chance(0.5) && { weight: 0.5 }) };
}

/** Each optional part of a request, with the share of requests that have it. */
const PARTS = {
  filter: [0.15, (random) => randomQuery(random, 1)],
  sort: [0.55, (random) => random.list(random.between(1, 3), () => randomSort(random))],
  limit: [0.7, (random) => random.pick([0, 1, 2, 3, 7, 25, 500])],
  offset: [0.2, (random) => random.between(1, 12)],
  count: [0.25, () => false],
  timeZone: [0.3, (random) => random.pick(['America/New_York', 'Asia/Kolkata', 'Europe/Berlin'])],
  searchFields: [0.1, (random) => random.pick([['body'], ['title', 'body^3'], ['heading^0.5', 'title']])],
  aggregations: [0.4, (random) => randomAggregations(random)],
  select: [0.2, (random) => Object.fromEntries(random.list(random.between(1, 2), () => randomSelection(random)))],
  distinct: [0.15, (random) => random.pick(['code', 'shelf', 'rank', 'sold', 'serial'])],
  boostBy: [0.15, (random) => random.list(random.between(1, 2), () => randomBoostBy(random))],
};

/** A `SearchRequest` over `SCHEMA` with a query tree, and any of the other parts that decide hits and counts. */
export function randomRequest(random) {
  const request = random.chance(0.8) ? { query: randomQuery(random, 2) } : {};
  for (const [name, [share, make]] of Object.entries(PARTS)) {
    if (random.chance(share)) request[name] = make(random);
  }
  return request;
}
