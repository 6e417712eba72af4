import { randomKeyword, randomWord, randomWords } from './values.js';

/** Documents whose objects come alone, in arrays, and in arrays within arrays. */
export const ORDERS_SCHEMA = {
  dynamic: false,
  defaultFields: ['name'],
  fields: {
    name: { type: 'text', column: true },
    rank: { type: 'number' },
    'orders.city': { type: 'keyword' },
    'orders.note': { type: 'text', column: true },
    'orders.lines.sku': { type: 'keyword', column: false },
    'orders.lines.n': { type: 'number' },
    'orders.lines.remark': { type: 'text' },
  },
};

const PATHS = ['orders', 'orders.lines'];

export function randomCustomer(random, id) {
  const maybe = (make) => (random.chance(0.75) ? make() : undefined);
  const some = (make) => (random.chance(0.7) ? random.list(random.below(4), make) : maybe(make));
  // Some are too long for a column.
  const text = () => randomWords(random, random.chance(0.15) ? 70 : random.between(1, 3));
  const line = () => ({ sku: maybe(() => randomKeyword(random)), n: some(() => random.below(6)), remark: maybe(text) });
  const order = () => ({ city: maybe(() => randomKeyword(random)), note: some(text), lines: some(line) });
  return JSON.parse(JSON.stringify({ id, name: some(text), rank: random.below(20), orders: some(order) }));
}

function randomLeaf(random, name, field) {
  const { type } = ORDERS_SCHEMA.fields[name];
  if (random.chance(0.1)) return { type: 'exists', field };
  if (type === 'number') return { type: 'range', field, [random.pick(['gt', 'lte'])]: random.below(6) };
  const whole = type === 'keyword' ? randomKeyword(random) : randomWords(random, 2);
  if (random.chance(0.3)) {
    const text = [...whole].slice(random.below(3), random.between(3, 8)).join('');
    return { type: 'contains', field, text: random.chance(0.5) ? text.toUpperCase() : text };
  }
  if (type === 'keyword') return { type: 'equals', field, value: whole };
  return { type: 'phrase', field: random.chance(0.8) ? field : undefined, text: randomWord(random) };
}

/** A query whose names are relative to `prefix`. */
export function randomOrdersQuery(random, depth = 4, prefix = '') {
  const within = (names) => names.filter((name) => name.startsWith(prefix));
  const clauses = (most) => random.list(random.between(1, most), () => randomOrdersQuery(random, depth - 1, prefix));
  if (depth > 0 && within(PATHS).length > 0 && random.chance(0.5)) {
    const path = random.pick(within(PATHS));
    return { type: 'nested', path: path.slice(prefix.length), query: randomOrdersQuery(random, depth - 1, `${path}.`) };
  }
  if (depth > 0 && random.chance(0.7)) {
    const must = () => ({ must: clauses(2), mustNot: random.chance(0.4) ? clauses(1) : undefined });
    return {
      type: 'bool',
      ...random.pick([must, must, () => ({ should: clauses(3) }), () => ({ mustNot: clauses(1) })])(),
    };
  }
  const name = random.pick(within(Object.keys(ORDERS_SCHEMA.fields)));
  return randomLeaf(random, name, name.slice(prefix.length));
}
