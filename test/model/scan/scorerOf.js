import { compareWithNetwork } from './addresses.js';
import { compareWithSpan } from './dates.js';
import { inBox, inCircle, inPolygon } from './geo.js';
import { compareValues, sum } from './order.js';

const NO_MATCH = () => undefined;

const constant = (boost, test) => (row) => (test(row) ? boost : undefined);

const anyValue = (name, boost, test) => constant(boost, (row) => row.field(name).values.some(test));

const anyTerm = (name, boost, test) => constant(boost, (row) => [...row.field(name).counts.keys()].some(test));

/** Sums the scorers that match, if at least `needed` do. */
const atLeast = (needed, scorers) => (row) => {
  const scores = scorers.map((scorer) => scorer(row)).filter((score) => score !== undefined);
  return scores.length >= needed ? sum(scores) : undefined;
};

/** The node's own field, or else each default field, with the boost that applies there. */
function targetsOf({ field }, boost, context) {
  const names = field === undefined ? context.defaultFields : [field];
  return names.map((name) => name.split('^')).map(([name, own = 1]) => [context.fields.get(name), boost * own]);
}

const inEachField = (node, boost, context, make) =>
  atLeast(
    1,
    targetsOf(node, boost, context).map(([field, weight]) => make(field, weight)),
  );

const folded = (field, text) => (field.type === 'text' ? field.analyzer.normalize(text) : text);

/** How a value of `field` lies to a literal: negative if below it, 0 if it is that or within it, positive if above. */
function compareWithLiteral(field, value, literal, timeZone) {
  if (field.type === 'ip') return compareWithNetwork(value, literal);
  if (field.type === 'date') return compareWithSpan(value, literal, timeZone);
  return compareValues(value, field.type === 'integer' ? BigInt(literal) : literal);
}

function phrase(node, boost, context) {
  return inEachField(node, boost, context, (field, weight) => {
    const tokens = field.analyzer.tokens(node.text);
    const slots = tokens.map(({ term, position }) => ({ terms: [term], offset: position - tokens[0].position }));
    return slots.length > 0 ? context.words(field).phrase(slots, node.slop ?? 0, weight) : NO_MATCH;
  });
}

/** The default fields of the tests share one analyzer, so a word is the same term in each. */
function match(node, boost, context) {
  const [[{ analyzer }]] = targetsOf(node, boost, context);
  const words = analyzer
    .tokens(node.text)
    .map(({ term }) =>
      inEachField(node, boost, context, (field, weight) =>
        node.fuzziness ? context.words(field).fuzzy(term, node, weight) : context.words(field).term(term, weight),
      ),
    );
  return atLeast(Math.max(1, node.operator === 'and' ? words.length : (node.minShould ?? 1)), words);
}

function equals({ field: name, value, whole }, boost, context) {
  const field = context.fields.get(name);
  if (field.type === 'text' && !whole) return phrase({ field: name, text: value }, boost, context);
  return anyValue(name, boost, (own) => compareWithLiteral(field, own, value, context.timeZone) === 0);
}

const BOUNDS = {
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
};

/** Whether a value is in a bucket or a selection: `from` is included, `to` is not. */
export function isBetween(field, value, { from, to, ...rest }, timeZone) {
  const bounds = { gte: from, lt: to, ...rest };
  return Object.entries(BOUNDS).every(
    ([end, holds]) => bounds[end] === undefined || holds(compareWithLiteral(field, value, bounds[end], timeZone)),
  );
}

function range(node, boost, { fields, timeZone }) {
  const field = fields.get(node.field);
  const within = (value) => isBetween(field, value, node, timeZone);
  return (field.type === 'text' ? anyTerm : anyValue)(field.name, boost, within);
}

const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

const pattern = (sourceOf) => (node, boost, context) =>
  inEachField(node, boost, context, (field, weight) => {
    const expression = new RegExp(`^(?:${sourceOf(folded(field, node.value))})$`, 'u');
    return anyTerm(field.name, weight, (term) => expression.test(term));
  });

const shape = (contains) => (node, boost) => anyValue(node.field, boost, (point) => contains(point, node));

function bool({ must = [], should = [], filter = [], mustNot = [], minShould }, boost, context) {
  const scorers = (clauses, weight) => clauses.map((clause) => scorerOf(clause, context, weight));
  const optional = must.length + filter.length > 0 || should.length === 0;
  const scoring = atLeast(must.length + 1, [
    ...scorers(must, boost),
    atLeast(minShould ?? (optional ? 0 : 1), scorers(should, boost)),
  ]);
  const [required, excluded] = [atLeast(filter.length, scorers(filter, 1)), atLeast(1, scorers(mustNot, 1))];
  return (row) => (required(row) !== undefined && excluded(row) === undefined ? scoring(row) : undefined);
}

function nested({ path, query }, boost, context) {
  const texts = [...context.fields.values()].filter(({ name, type }) => type === 'text' && name.startsWith(`${path}.`));
  const scorer = scorerOf(query, { ...context, prefix: `${path}.`, defaultFields: texts.map(({ name }) => name) });
  return constant(boost, (row) => row.elements(path).some((element) => scorer(element) !== undefined));
}

const NODES = {
  all: (_, boost) => () => boost,
  none: () => NO_MATCH,
  ids: ({ values }, boost) => constant(boost, (row) => values.includes(row.id)),
  exists: ({ field }, boost) => anyValue(field, boost, () => true),
  equals,
  term: ({ field, value }, boost, context) => context.words(context.fields.get(field)).term(value, boost),
  match,
  phrase,
  multiPhrase({ field, terms, slop = 0 }, boost, context) {
    const slots = terms.map((choice, offset) => ({ terms: choice, offset }));
    return context.words(context.fields.get(field)).phrase(slots, slop, boost);
  },
  prefix: pattern((value) => `${escaped(value)}.*`),
  wildcard: pattern((value) => escaped(value).replaceAll('\\*', '.*').replaceAll('\\?', '.')),
  regexp: pattern((value) => value),
  fuzzy: (node, boost, context) =>
    inEachField(node, boost, context, (field, weight) =>
      context.words(field).fuzzy(folded(field, node.value), node, weight),
    ),
  contains: ({ field, text }, boost) => anyValue(field, boost, (value) => new RegExp(escaped(text), 'iu').test(value)),
  range,
  geoBox: shape(inBox),
  geoDistance: shape(inCircle),
  geoPolygon: shape(inPolygon),
  nested,
  bool,
};

/** A query as a function from a row to its unrounded score, or to `undefined` if the row does not match. */
export function scorerOf(query, context, boost = 1) {
  const { prefix = '' } = context;
  const named = { ...query, field: query.field && prefix + query.field, path: query.path && prefix + query.path };
  return NODES[query.type](named, boost * (query.boost ?? 1), context);
}
