import { describe, expect, test } from 'vitest';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { HEAVY_COST, planningCost } from '../../../engine/plan/planningCost.js';
import { planQuery } from '../../../engine/plan/planQuery.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';

const mapping = Mapping.of({
  defaultFields: ['title'],
  analyzers: {
    places: { tokenizer: 'standard', filters: ['lowercase', { type: 'synonyms', synonyms: ['nyc, new york'] }] },
  },
  fields: {
    title: { type: 'text', column: true },
    body: { type: 'text', analyzer: 'english' },
    code: { type: 'text', analyzer: 'whitespace' },
    city: { type: 'text', analyzer: 'places' },
    hidden: { type: 'keyword', indexed: false },
    tag: { type: 'keyword' },
    n: { type: 'number' },
    big: { type: 'integer' },
    ok: { type: 'boolean' },
    at: { type: 'date' },
    place: { type: 'geo' },
  },
});

function plan(query, variables) {
  const tree = typeof query === 'string' ? parseLql(query, variables).query : query;
  return planQuery(tree, mapping, { now: 0, timeZone: 'UTC', limits: DEFAULT_LIMITS });
}

function outline(node) {
  if (node.kind === 'constant') return node.condition.kind;
  if (node.kind !== 'bool') return node.term ?? node.kind;
  const lists = ['must', 'should', 'filter', 'mustNot'].filter((key) => node[key].length > 0);
  return lists.map((key) => `${key}(${node[key].map(outline).join(' ')})`).join(' ');
}

describe('simplifies', () => {
  test.each([
    ['a (b (c -d))', 'must(a b c) mustNot(d)'],
    ['a or (b or (c or unknown=1))', 'should(a b c)'],
    ['a or unknown=1', 'a'],
    ['a unknown=1', 'none'],
    ['a not (b or c) unknown!=1', 'must(a) mustNot(b c)'],
    ['a not *', 'none'],
    ['_id in (a, b)', 'terms'],
    ['tag in (a, b)', 'should(terms terms)'],
    ['a tag not in (a, b) n not in (1, 2)', 'must(a) mustNot(terms spans)'],
    ['tag=ab~1', 'automaton'],
    ['abc~', 'abc'],
  ])('%s', (lql, expected) => expect(outline(plan(lql))).toBe(expected));

  test.each(['tag in $v', 'n in $v', 'big in $v', '_id in $v'])('the longest %s to one condition', (lql) => {
    const { condition } = plan(lql, { v: Array.from({ length: DEFAULT_LIMITS.inValues }, (_, i) => -i) });
    expect((condition.terms ?? condition.spans).length).toBe(DEFAULT_LIMITS.inValues);
  });
});

test('the words that analysis finds count as clauses', () => {
  const words = (count) => ({ type: 'match', text: 'a '.repeat(count) });
  expect(plan(words(DEFAULT_LIMITS.clauses)).should).toHaveLength(DEFAULT_LIMITS.clauses);
  expect(() => plan(words(DEFAULT_LIMITS.clauses + 1))).toThrow('limits.clauses');
});

const match = (text, rest) => ({ query: { type: 'match', text, ...rest } });
const across = (text, ...searchFields) => ({ ...match(text, { operator: 'and' }), searchFields });

test.each([
  ['tom & jerry', { title: 'Tom and Jerry' }, { title: 'Tom' }],
  [{ lql: 'the foxes', searchFields: ['body'] }, { body: 'a fox' }, { body: 'the dog' }],
  ['title="&" or n=1', { n: 1 }, { title: '&' }],
  ['not (title="&" n=1) n>0', { n: 1 }, { n: 0 }],
  [across('wi-fi foxes', 'body', 'code'), { code: 'wi-fi', body: 'fox' }, { body: 'wi fox' }],
  [match('nyc', { field: 'city' }), { city: 'New York' }, { city: 'New Delhi' }],
  [match('in new york', { field: 'city', operator: 'and' }), { city: 'in NYC' }, { city: 'NYC' }],
  ['city="nyc hotel"', { city: 'New York hotel' }, { city: 'hotel New York' }],
  ['title=CAFÉ*', { title: 'cafeteria' }, { title: 'caffe' }],
  ['title=*É?', { title: 'bee' }, { title: 'bye' }],
  ['title=~[A-C][À-Å]\\p{Lu}É', { title: 'cafe' }, { title: 'safe' }],
  ['title=~[^É]+', { title: 'cat' }, { title: 'café' }],
  ['title=~\\w\\W', { title: 'aλ' }, { title: 'aé' }],
  ['tag=~[A-C].*', { tag: 'Abc' }, { tag: 'abc' }],
  ['title>=É', { title: 'fig' }, { title: 'date' }],
  ['_id=~a.', { id: 'ab' }, { id: 'ba' }],
  ['n>0', { n: Number.MIN_VALUE }, { n: -0 }],
  ['n<-1', { n: -1.0000000000000002 }, { n: -1 }],
  ['big>9007199254740992', { big: '9007199254740993' }, { big: '9007199254740992' }],
  ['big>-1.5', { big: -1 }, { big: -2 }],
  ['big<=25e-1', { big: 2 }, { big: 3 }],
  ['big=1.20e2', { big: 120 }, { big: 12 }],
  ['big<1e999', { big: '9223372036854775807' }, {}],
  ['ok>false', { ok: true }, { ok: false }],
  ['at<2024', { at: '2023-12-31T23:59:59.999999999Z' }, { at: '2024-01-01' }],
  [{ lql: 'at=2024-04', timeZone: 'Europe/Paris' }, { at: '2024-03-31T22:30:00Z' }, { at: '2024-04-30T22:30:00Z' }],
  ['near(place, 0, 179.99, 5km)', { place: [-179.99, 0] }, { place: [179.9, 0] }],
  ['polygon(place, 0,0, 0,4, 4,4, 1,2, 4,0)', { place: { lat: 0, lon: 2 } }, { place: { lat: 3, lon: 2 } }],
])('%j finds %j, and not %j', (query, wanted, unwanted) => {
  const matcher = createMatcher(query, { mapping });
  expect([matcher.matches(wanted), matcher.matches(unwanted)]).toEqual([true, false]);
});

test.each([
  ['n=abc', '"n" is a number field, and "abc" is not a number'],
  ['big=1.5', 'not a whole number'],
  ['n=1*', 'needs text'],
  ['near(n, 0, 0, 1)', 'needs a geo field'],
  ['hidden=a', 'not indexed'],
  ['body==a', 'without a column'],
  [`title==${'a'.repeat(257)}`, 'up to 256 characters'],
])('%s matches nothing, and says why', (lql, warning) => {
  expect(plan(lql).kind).toBe('none');
  expect(createMatcher(lql, { mapping }).warnings).toEqual([expect.stringContaining(warning)]);
});

test('a number as a bound on text warns that it is not compared as one', () => {
  const warningsOf = (lql) => createMatcher(lql, { mapping }).warnings;
  expect(warningsOf('title<20')).toEqual([expect.stringContaining('"title" is a text field, so it is compared by')]);
  expect(warningsOf('title<m or title>007 or tag<20 or n<20')).toEqual([]);
});

test('a bound of the wrong type is an error', () => {
  expect(() => plan('at>someday')).toThrow(expect.objectContaining({ code: 'BAD_QUERY' }));
});

test.each([
  [20, 6, false],
  [40, 6, true],
  [20, 30, true],
])('whether a q of %d words of %d letters is too heavy to plan on a shared thread is %s', (words, letters, isHeavy) => {
  const { compiled } = compileRequest({ q: `${'a'.repeat(letters)} `.repeat(words) }, { limits: DEFAULT_LIMITS });
  expect(planningCost(compiled) > HEAVY_COST).toBe(isHeavy);
});
