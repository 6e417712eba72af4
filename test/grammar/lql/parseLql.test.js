import { describe, expect, test } from 'vitest';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { formatQueryError } from '../../../grammar/lql/formatQueryError.js';
import { LqlParser } from '../../../grammar/lql/LqlParser.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';

const equals = (field, value) => ({ type: 'equals', field, value });
const word = (text) => ({ type: 'phrase', text });
const and = (...must) => ({ type: 'bool', must });
const or = (...should) => ({ type: 'bool', should });
const not = (...mustNot) => ({ type: 'bool', mustNot });
const words = (text) => and(...text.split(' ').map(word));

function failureOf(text, variables) {
  try {
    return parseLql(text, variables);
  } catch (error) {
    return error;
  }
}

test("the grammar passes Chevrotain's checks", () => {
  expect(() => new LqlParser({ validate: true })).not.toThrow();
});

describe('conditions', () => {
  test.each([
    ['a=1 or b=2 and not c=3', or(equals('a', 1), { ...and(equals('b', 2)), mustNot: [equals('c', 3)] })],
    ['(a or b) c', and(or(word('a'), word('b')), word('c'))],
    ['-a -"b c"', not(word('a'), word('b c'))],
    ['not not a', not(not(word('a')))],
    ['a - b', words('a - b')],
    ['-t=-5', not(equals('t', -5))],
    [
      'zip=01234 n=1.50 q="1" ok=true',
      and(equals('zip', '01234'), equals('n', '1.50'), equals('q', '1'), equals('ok', true)),
    ],
    ['n=9007199254740993', equals('n', '9007199254740993')],
    ['f == a*', { ...equals('f', 'a*'), whole: true }],
    ['f=[-1,*)', { type: 'range', field: 'f', gte: -1 }],
    ['f!=[a, b)', not({ type: 'range', field: 'f', gte: 'a', lt: 'b' })],
    [
      'f not in (-1, and, b*)',
      not(or(equals('f', -1), equals('f', 'and'), { type: 'prefix', field: 'f', value: 'b' })),
    ],
    ['f in ()', { type: 'none' }],
    ['(f=~(a|[)])\\)+)', { type: 'regexp', field: 'f', value: '(a|[)])\\)+' }],
    ['f!~"\\d \\"x"', not({ type: 'regexp', field: 'f', value: '\\d "x' })],
    ['a?b', word('a?b')],
    ['a?\\?*', { type: 'wildcard', value: 'a?\\?*' }],
    ['a\\*\\ b*', { type: 'prefix', value: 'a* b' }],
    ['f="a b"~3 ^ 2', { type: 'phrase', field: 'f', text: 'a b', slop: 3, boost: 2 }],
    ['cafe~ 1', and({ type: 'fuzzy', value: 'cafe' }, word('1'))],
    ['(a^2)^1.5', { ...word('a'), boost: 3 }],
    ['f="say “hi” now"', equals('f', 'say “hi” now')],
    ['„a b“ "c d”', and(word('a b'), word('c d'))],
    ['c=#fff # a comment\n$5', and(equals('c', '#fff'), word('$5'))],
    ['NEAR(p, -1, 2, 3km)', { type: 'geoDistance', field: 'p', center: { lat: -1, lon: 2 }, distance: '3km' }],
    ['near (p)', words('near p')],
  ])('%s', (text, query) => expect(parseLql(text)).toEqual({ query }));

  test.each(['batman returns', 'alice in wonderland', 'speed limit', 'rock and', 'or else', 'why not', 'sort of blue'])(
    'keywords are words in "%s"',
    (text) => expect(parseLql(text)).toEqual({ query: words(text) }),
  );

  test('keywords are field names and values', () => {
    expect(parseLql('and=and and not=or limit>5').query).toEqual(
      and(equals('and', 'and'), equals('not', 'or'), { type: 'range', field: 'limit', gt: 5 }),
    );
  });
});

describe('clauses', () => {
  test('come in any order, and may stand alone', () => {
    expect(
      parseLql('facet __proto__ OFFSET 4 sort by -a, "b c" asc, distance(p, 1, -2) desc returns (x, y) limit $n', {
        n: 2,
      }),
    ).toEqual({
      aggregations: { ['__proto__']: { type: 'terms', field: '__proto__' } },
      offset: 4,
      limit: 2,
      fields: ['x', 'y'],
      sort: [
        { field: 'a', desc: true },
        { field: 'b c', desc: false },
        { field: 'p', near: { lat: 1, lon: -2 }, desc: true },
      ],
    });
  });

  test('take keywords as field names', () => {
    expect(parseLql('returns limit, sort sort by desc')).toEqual({
      fields: ['limit', 'sort'],
      sort: [{ field: 'desc' }],
    });
  });

  test.each([
    ['limit 5 and a=1', 'Clauses come last'],
    ['level:error', '"level=error"'],
  ])('"%s" is searched as words, with a warning', (text, warning) => {
    const { warnings } = compileRequest(text, { limits: DEFAULT_LIMITS });
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });
});

describe('variables', () => {
  test('are only ever literals', () => {
    const variables = { a: 'x* or y=1', list: [1n, new Date(0), '*'] };
    expect(parseLql('f=$a $a g in $list', variables).query).toEqual(
      and(
        equals('f', 'x* or y=1'),
        word('x* or y=1'),
        or(...['1', '1970-01-01T00:00:00.000Z', '*'].map((v) => equals('g', v))),
      ),
    );
    expect(parseLql('f=[$star, 5]', { star: '*' }).query.gte).toBe('*');
  });

  test.each([{}, { toString: null }, { toString: [1] }, { toString: {} }, { toString: Number.NaN }])(
    'must be bound to one value: %o',
    (variables) => expect(failureOf('f=$toString', variables)).toMatchObject({ code: 'BAD_QUERY', offset: 2 }),
  );
});

describe('errors', () => {
  test.each([
    ['a=1 and', 7, 'expected a condition or a word, but found the end'],
    ['=1', 0, 'expected a condition or a word'],
    ['a)', 1, 'expected a condition, a clause or the end of the query, but found ")"'],
    ['()', 1, 'expected a condition or a word'],
    ['yahoo!', 5, 'put its word in quotes'],
    ['f=(a or b)', 2, 'field in (a, b)'],
    ['f<>1', 2, 'is written !='],
    ['f=~', 3, 'a regular expression'],
    ['f in (a b)', 8, 'a comma or a closing ")"'],
    ['f in (a,)', 8, 'a value'],
    ['a ~1', 2, 'must touch'],
    ['a~3', 1, '0, 1 or 2'],
    ['a^x', 2, 'a boost'],
    ['near(p, 1, 2)', 0, 'near(field, latitude, longitude, distance)'],
    ['sort by collate(a, de, 1)', 8, 'collate(field, language)'],
    ['a returns b,', 12, 'a field name'],
    ['a returns b, c d=1', 15, 'expected a clause or the end'],
    ['limit 1 limit 2', 8, 'second "limit"'],
    ['😀 “open', 3, 'never closed'],
  ])('%s', (text, offset, message) => {
    expect(failureOf(text)).toMatchObject({ code: 'LQL_SYNTAX', offset, message: expect.stringContaining(message) });
  });

  test.each([
    ['f=~a(?=b)', 3, 'look-ahead'],
    ['near(p, 91, 0, 1km)', 8, 'a latitude'],
    ['near(p, 0, 0, 5parsecs)', 14, 'a distance'],
    ['box(p, 1, 0, 2, 0)', 7, 'south of its bottom'],
  ])('%s', (text, offset, message) => {
    expect(failureOf(text)).toMatchObject({ code: 'BAD_QUERY', offset, message: expect.stringContaining(message) });
  });

  test('print with a caret under the place, past wide and control characters', () => {
    const text = 'a=1\r\n图书\u001b=]';
    const error = failureOf(text);
    expect(error).toMatchObject({ line: 2, column: 5, offset: 9 });
    expect(formatQueryError(error, text).split('\n').slice(1)).toEqual(['  图书 =]', '        ^']);
  });

  test('show only the surroundings of the place in a long line', () => {
    const text = `${'a '.repeat(500)}! ${'b '.repeat(500)}`;
    const [, line, caret] = formatQueryError(failureOf(text), text).split('\n');
    expect(line.length).toBeLessThan(110);
    expect(line[caret.indexOf('^')]).toBe('!');
  });
});

test('collate is a function only in a sort, and only with a comma', () => {
  const { sort } = parseLql('sort by COLLATE("a b", $tag) desc, collate', { tag: 'de' });
  expect(sort).toEqual([{ field: 'a b', locale: 'de', desc: true }, { field: 'collate' }]);
  expect(parseLql('papers sort by collate(title)').sort).toBeUndefined();
  expect(failureOf('sort by collate(a, german)')).toMatchObject({ code: 'BAD_QUERY', offset: 19 });
});
