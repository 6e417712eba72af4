import { fieldsOfType } from '../schema.js';
import { randomRequest } from './randomRequest.js';

const VALUES = ['title', ...fieldsOfType('keyword', 'number', 'integer', 'boolean', 'date', 'ip')];
const NUMBERS = fieldsOfType('number');

const GROUPINGS = [
  (random) => ({ field: random.pick(VALUES) }),
  (random) => ({ field: random.pick(VALUES) }),
  (random) => ({ field: random.pick(NUMBERS), interval: random.pick([2.5, 4, 10]) }),
  (random) => ({ field: 'at', interval: random.pick(['year', 'month']) }),
];

const FIGURES = [
  () => ({ type: 'count' }),
  (random) => ({ type: random.pick(['count', 'distinct']), field: random.pick(VALUES) }),
  (random) => ({ type: random.pick(['sum', 'avg']), field: random.pick(NUMBERS) }),
  (random) => ({ type: random.pick(['min', 'max']), field: random.pick([...NUMBERS, 'at']) }),
  (random) => ({ type: 'percentile', field: random.pick(NUMBERS), at: random.pick([0, 50, 95, 99.9, 100]) }),
];

/** A `SearchRequest` over `SCHEMA` with `stats`, and any of the other parts that bear on its table. */
export function randomStatsRequest(random) {
  const { query, filter, select, timeZone, count, aggregations } = randomRequest(random);
  const by = random.list(random.pick([0, 1, 1, 2, 2, 3]), (n) => ({ ...random.pick(GROUPINGS)(random), as: `g${n}` }));
  const figures = random.list(random.between(1, 4), (n) => ({ ...random.pick(FIGURES)(random), as: `f${n}` }));
  const sortKey = () => ({
    field: random.pick([...by, ...figures]).as,
    desc: random.chance(0.5),
    ...(random.chance(0.2) && { missing: 'first' }),
  });
  const request = {
    ...(random.chance(0.5) && { query, filter, select, aggregations }),
    timeZone,
    count,
    stats: { by, figures },
    sort: random.list(random.below(3), sortKey),
    limit: random.pick([undefined, undefined, 0, 3, 10]),
    offset: random.pick([undefined, undefined, undefined, 2]),
  };
  return JSON.parse(JSON.stringify(request));
}
