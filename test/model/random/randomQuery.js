import { fieldsOfType, SCHEMA } from '../schema.js';
import {
  randomDateSpan,
  randomInteger,
  randomKeyword,
  randomNetwork,
  randomNumber,
  randomPoint,
  randomWord,
  randomWords,
} from './values.js';

const TEXT = fieldsOfType('text');
const STRINGS = fieldsOfType('text', 'keyword');

const maybe = (random, make, chance = 0.5) => (random.chance(chance) ? make() : undefined);
const textOrDefault = (random) => maybe(random, () => random.pick(TEXT), 0.7);
const isKeyword = (field) => SCHEMA.fields[field]?.type === 'keyword';

const LITERALS = {
  text: (random) => randomWord(random).toLowerCase().replace('é', 'e').replace('ï', 'i'),
  keyword: randomKeyword,
  number: randomNumber,
  integer: randomInteger,
  boolean: (random) => random.chance(0.5),
  date: randomDateSpan,
  ip: randomNetwork,
};

/** A value that `field` could hold; for a text field, one indexed term. */
export const randomLiteral = (random, field) => LITERALS[SCHEMA.fields[field].type](random);

/** A node of `type` on a string field or the default fields, whose value is a whole term put through `reshape`. */
function termLike(random, type, reshape) {
  const field = maybe(random, () => random.pick(STRINGS), 0.8);
  const term = isKeyword(field) ? randomKeyword(random) : randomWord(random);
  return { type, field, value: reshape([...term]) };
}

/** The characters, with one of them replaced by `text`. */
const splice = (random, characters, text) => characters.with(random.below(characters.length), text).join('');

/** The model knows the sloppy frequency only of phrases that repeat no term, so the others do not score. */
function unscoredIfRepeating(query, terms) {
  const stems = terms.map((term) => term.slice(0, 3).toLowerCase());
  return query.slop > 0 && new Set(stems).size < stems.length ? { type: 'bool', filter: [query] } : query;
}

/** One maker for each type of node but `bool`. */
export const LEAVES = {
  all: () => ({ type: 'all' }),
  none: () => ({ type: 'none' }),
  ids: (random) => ({ type: 'ids', values: random.list(random.between(1, 12), () => `d${random.below(60)}`) }),
  exists: (random) => ({ type: 'exists', field: random.pick([...Object.keys(SCHEMA.fields), 'unknown']) }),
  equals(random) {
    const field = random.pick(fieldsOfType(...Object.keys(LITERALS)));
    if (!TEXT.includes(field)) return { type: 'equals', field, value: randomLiteral(random, field) };
    const whole = field === 'title' ? maybe(random, () => true) : undefined;
    return { type: 'equals', field, value: randomWords(random, random.between(1, 2)), whole };
  },
  term(random) {
    const field = random.pick(STRINGS);
    return { type: 'term', field, value: randomLiteral(random, field) };
  },
  match(random) {
    const operator = maybe(random, () => random.pick(['or', 'and']));
    const fuzziness = maybe(random, () => random.between(0, 2), 0.2);
    const words = random.between(1, 5);
    return {
      type: 'match',
      field: textOrDefault(random),
      text: randomWords(random, words),
      operator,
      minShould: operator === 'and' ? undefined : maybe(random, () => random.between(1, words), 0.3),
      fuzziness,
      prefixLength: fuzziness && maybe(random, () => random.between(0, 2)),
    };
  },
  phrase(random) {
    const text = randomWords(random, random.between(1, 3));
    const slop = maybe(random, () => random.pick([1, 2, 3, 8, 200]));
    return unscoredIfRepeating({ type: 'phrase', field: textOrDefault(random), text, slop }, text.split(' '));
  },
  multiPhrase(random) {
    const slot = () => [...new Set(random.list(random.between(1, 3), () => LITERALS.text(random)))];
    const terms = random.list(random.between(2, 3), slot);
    const slop = maybe(random, () => random.between(1, 3), 0.3);
    return unscoredIfRepeating({ type: 'multiPhrase', field: random.pick(TEXT), terms, slop }, terms.flat());
  },
  prefix: (random) => termLike(random, 'prefix', (term) => term.slice(0, random.between(1, 3)).join('')),
  wildcard: (random) => termLike(random, 'wildcard', (term) => splice(random, term, random.pick(['*', '?', '?*']))),
  regexp: (random) =>
    termLike(random, 'regexp', (term) =>
      splice(random, term, random.pick(['.', '.*', '[a-e]+', '(r|w|ca)', '[^a]?', '.{2,3}'])),
    ),
  fuzzy: (random) => ({
    ...termLike(random, 'fuzzy', (term) => (random.chance(0.5) ? term.join('') : splice(random, term, 'er'))),
    fuzziness: maybe(random, () => random.between(0, 2), 0.8),
    prefixLength: maybe(random, () => random.between(0, 2), 0.3),
  }),
  contains(random) {
    const field = random.pick(STRINGS);
    const characters = [...(isKeyword(field) ? randomKeyword(random) : randomWords(random, 2))];
    const start = random.below(characters.length);
    const text = characters.slice(start, start + random.between(1, 6)).join('');
    return { type: 'contains', field, text: random.chance(0.5) ? text.toUpperCase() : text };
  },
  range(random) {
    const field = random.pick(fieldsOfType('text', 'keyword', 'number', 'integer', 'date', 'ip'));
    const ends = random.pick([['gt'], ['gte'], ['lt'], ['lte'], ['gt', 'lte'], ['gte', 'lt'], ['gte', 'lte']]);
    return { type: 'range', field, ...Object.fromEntries(ends.map((end) => [end, randomLiteral(random, field)])) };
  },
  geoBox(random) {
    const [a, b] = [randomPoint(random), randomPoint(random)];
    return {
      type: 'geoBox',
      field: 'place',
      topLeft: { lat: Math.max(a.lat, b.lat), lon: a.lon },
      bottomRight: { lat: Math.min(a.lat, b.lat), lon: b.lon },
    };
  },
  geoDistance: (random) => ({
    type: 'geoDistance',
    field: 'place',
    center: randomPoint(random),
    distance: random.pick([1, '2500km', '3000mi', 9_000_000, '19000km']),
  }),
  geoPolygon(random) {
    // Off the documents' grid, so that no point lies on an edge, and too narrow to be taken across the date line.
    const corner = () => ({ lat: random.next() * 170 - 85, lon: random.next() * 170 - 85 });
    return { type: 'geoPolygon', field: 'place', points: random.list(random.between(3, 6), corner) };
  },
};

/** Words are what the fast paths are for, so they come up more often. */
const LEAF_TYPES = [...Object.keys(LEAVES), 'match', 'match', 'match', 'term', 'equals', 'phrase', 'range'];

function randomBool(random, depth) {
  const clauses = (chance, most) =>
    maybe(random, () => random.list(random.between(1, most), () => randomQuery(random, depth - 1)), chance);
  const node = { type: 'bool', must: clauses(0.35, 2), filter: clauses(0.2, 2), mustNot: clauses(0.3, 2) };
  node.should = clauses(node.must || node.filter || node.mustNot ? 0.6 : 1, 4);
  node.minShould = node.should && maybe(random, () => random.between(1, node.should.length), 0.25);
  return node;
}

/** A query tree over `SCHEMA`, at most `depth` bools deep. Boosts multiply without rounding. */
export function randomQuery(random, depth = 3) {
  const node = depth > 0 && random.chance(0.4) ? randomBool(random, depth) : LEAVES[random.pick(LEAF_TYPES)](random);
  const boost = maybe(random, () => random.pick([0.5, 1.5, 2, 3]), 0.2);
  return JSON.parse(JSON.stringify({ ...node, boost }));
}
