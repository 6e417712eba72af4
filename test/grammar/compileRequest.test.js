import { describe, expect, test } from 'vitest';
import { compileRequest } from '../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import { nearestName } from '../../grammar/nearestName.js';

const compile = (request, limits) =>
  compileRequest(request, { limits: { ...DEFAULT_LIMITS, ...limits }, hasField: () => false }).compiled;
const refusal = (code, words) => expect.objectContaining({ code, message: expect.stringContaining(words) });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const ALL = { type: 'all' };

test("joins the languages by and, and lets the request win over LQL's clauses", () => {
  const exists = { type: 'exists', field: 'f' };
  const request = {
    lql: 'a limit 3 offset 2 sort by x',
    text: 'b',
    query: ALL,
    filter: exists,
    limit: 5,
    sort: ['-y', '_score'],
  };
  expect(compile(request)).toMatchObject({
    query: { type: 'bool', must: [{ type: 'phrase', text: 'a' }, { type: 'match', text: 'b' }, ALL], filter: [exists] },
    limit: 5,
    offset: 2,
    sort: [
      { field: 'y', desc: true, missing: 'last', mode: 'max' },
      { field: '_score', desc: true },
    ],
  });
});

test('a selection is any of its whole values and ranges, and an empty one is none at all', () => {
  const should = [
    { type: 'equals', field: 'n', value: 1, whole: true },
    { type: 'range', field: 'n', gte: 5, lt: 9 },
  ];
  expect(compile({ select: { n: [1, { from: 5, to: 9 }], m: [] } }).selections).toEqual([
    { field: 'n', query: { type: 'bool', should } },
  ]);
});

test.each([
  [null, 'request must be an object, not null'],
  [{ limt: 5 }, 'request.limt is not a known key. Did you mean "limit"?'],
  [{ limit: -1 }, 'request.limit must be a whole number'],
  [{ timeZone: 'Mars/Olympus' }, 'is not a time zone'],
  [{ after: 'a', before: 'b' }, 'Give one cursor'],
  [{ boostBy: [{ field: 'at', halfLife: 'soon' }] }, 'request.boostBy[0].halfLife must be a duration'],
  [
    { aggregations: { a: { type: 'terms', field: 'f', aggregations: { b: { type: 'avg' } } } } },
    'a.aggregations.b.field is missing',
  ],
  [
    { query: { type: 'bool', must: [ALL, { type: 'mach' }] } },
    'query.must[1].type is "mach", which is not a known type. Did you mean "match"?',
  ],
  [
    { query: { type: 'bool', should: [{ type: 'equals', field: 'f', value: 1 }, null] } },
    'query.should[1] must be an object',
  ],
  [{ query: { type: 'constructor' } }, 'not a known type'],
  [{ filter: { type: 'equals', field: 'f', value: {} } }, 'filter.value must be a string, a number or a boolean'],
  [{ query: { type: 'fuzzy', value: 'a', fuzziness: 3 } }, '0 or 1 or 2'],
  [{ query: { type: 'all', boost: Number.NaN } }, 'query.boost'],
  [{ query: { type: 'bool', boost: 1e15, must: [{ type: 'all', boost: 1e15 }] } }, 'is boosted'],
  [{ query: { type: 'regexp', value: '(a' } }, 'never closed'],
])('refuses %j', (request, words) => expect(() => compile(request)).toThrow(refusal('BAD_QUERY', words)));

test('a bigint in a tree becomes its digits, so that the tree stays JSON', () => {
  const tree = (value) => ({
    type: 'bool',
    must: [
      { type: 'equals', field: 'n', value },
      { type: 'range', field: 'n', lt: value },
    ],
  });
  expect(compile({ query: tree(2n ** 63n) }).query).toEqual(tree('9223372036854775808'));
});

describe('limits', () => {
  const nested = (depth) => times(depth, () => 0).reduce((query) => ({ type: 'bool', must: [query] }), ALL);
  const aggregations = (depth) =>
    depth ? { a: { type: 'terms', field: 'f', aggregations: aggregations(depth - 1) } } : {};

  test.each([
    ['queryLength', 'LQL', (n) => 'a'.repeat(n)],
    ['queryLength', 'search-box text', (n) => ({ text: 'a'.repeat(n) })],
    ['queryLength', 'a tree', (n) => ({ query: { type: 'match', text: 'a'.repeat(n) } })],
    ['nesting', 'brackets', (n) => `${'('.repeat(n)}f in (a, b) g=[1,2)${')'.repeat(n)}`],
    ['nesting', 'negations', (n) => `${'not '.repeat(n)}a`],
    ['nesting', 'a tree', (n) => ({ query: nested(n) })],
    ['nesting', 'aggregations', (n) => ({ aggregations: aggregations(n) })],
    ['clauses', 'LQL', (n) => times(n, (i) => `f${i}=1`).join(' or ')],
    ['clauses', 'search-box text', (n) => ({ text: '+a '.repeat(n) })],
    ['clauses', 'empty bools', (n) => ({ query: { type: 'bool', must: times(n, () => ({ type: 'bool' })) } })],
    ['inValues', 'a list', (n) => `f in (${times(n, String)})`],
    ['inValues', 'a variable', (n) => ({ lql: 'f not in $v', variables: { v: times(n, String) } })],
    ['inValues', 'ids', (n) => ({ query: { type: 'ids', values: times(n, String) } })],
    ['resultWindow', 'a page', (n) => ({ lql: 'offset 7', limit: n - 7 })],
  ])('%s of %s: at the limit passes, one more is refused', (name, _, make) => {
    expect(compile(make(DEFAULT_LIMITS[name])).query.type).toBeDefined();
    expect(() => compile(make(DEFAULT_LIMITS[name] + 1))).toThrow(refusal('LIMIT', `limits.${name}`));
  });

  test('no depth overflows the stack, whatever the setting', () => {
    const cycle = { type: 'bool', must: [] };
    cycle.must.push(cycle);
    const deep = ['('.repeat(50_000), `${'-'.repeat(50_000)}a`, `f=~${'('.repeat(50_000)}`, { query: cycle }];
    for (const request of deep) {
      expect(() => compile(request)).toThrow(refusal('LIMIT', ''));
      expect(() => compile(request, { nesting: 1e6 })).toThrow(refusal('LIMIT', ''));
    }
    expect(compile(`${'(a '.repeat(200)}b${')'.repeat(200)}`, { nesting: 200 }).query.type).toBe('bool');
  });

  test('patterns are measured with their repeats written out', () => {
    expect(() => compile('f=~(a{1000}){1000}')).toThrow(refusal('LIMIT', 'parts'));
    expect(() => compile('f=~(a{1000}){10} '.repeat(200))).toThrow(refusal('LIMIT', 'patterns'));
  });
});

test.each([
  ['gerne', 'genre'],
  ['TITLE', 'title'],
  ['rating', 'IMDB Rating'],
  ['weight', undefined],
])('the name nearest to %s is %s', (name, nearest) => {
  expect(nearestName(name, ['title', 'genre', 'IMDB Rating', 'id'])).toBe(nearest);
});
