import { expect, test } from 'vitest';
import { colourLql } from '../../../grammar/lql/colourLql.js';
import { comparedAt, completeLql } from '../../../grammar/lql/completeLql.js';
import { lexLql } from '../../../grammar/lql/tokens.js';
import { withoutClauses } from '../../../grammar/lql/withoutClauses.js';

const FIELDS = Object.entries({ title: 'text', 'IMDB Rating': 'number', sold: 'boolean', place: 'geo' }).map(
  ([name, type]) => ({ name, type }),
);

/** `|` is the cursor. */
const complete = (text) => completeLql(text.replace('|', ''), text.indexOf('|'), FIELDS);

test.each([
  ['ti|', ['title', 'IMDB Rating']],
  ['a=1 and |', ['title', 'IMDB Rating', 'sold', 'place', 'not', 'near', 'box', 'polygon', 'contains']],
  ['a=1 o|', ['or', 'offset', 'sold']],
  ['(a=1 li|', []],
  ['sold=|', ['true', 'false']],
  ['sold in (true, f|', ['false']],
  ['title=ti|', []],
  ['near(|', ['place']],
  ['a sort |', ['by']],
  ['a sort by |', ['title', 'IMDB Rating', 'sold', '_score', '_id', 'distance', 'collate']],
  ['a sort by collate(|', ['title']],
  ['a sort by collate(title, d|', ['de']],
  ['a sort by collate(title, de) |', ['asc', 'desc', 'returns', 'limit', 'offset', 'facet', 'stats']],
  ['a sort by sold |', ['asc', 'desc', 'returns', 'limit', 'offset', 'facet', 'stats']],
  ['a returns title, so|', ['sold']],
  ['a returns (p|', ['place']],
  ['a limit |', []],
  ['# ti|', []],
])('%s', (text, labels) => expect(complete(text).options.map(({ label }) => label)).toEqual(labels));

test("offers the operators of a field's type", () => {
  const operators = (text) => complete(text).options.flatMap(({ kind, label }) => (kind === 'operator' ? label : []));
  expect(operators('sold |')).toEqual(['=', '!=']);
  expect(operators('title |')).toContain('=~');
  expect(operators('"IMDB Rating" |')).toEqual(['=', '!=', '>', '>=', '<', '<=', 'in', 'not in']);
});

test('replaces the whole word at the cursor, and quotes a name that needs it', () => {
  const options = [{ label: 'IMDB Rating', insert: '"IMDB Rating"', kind: 'field' }];
  expect(complete('a rat|x>5')).toEqual({ from: 2, to: 6, options });
  expect(complete('a "IMDB R|')).toEqual({ from: 2, to: 9, options });
});

test.each(['|', 'a=1 and |', 'some words |', 'a sort by |', 'a returns title, |', '(not |'])(
  'a name with a space is completed from its first word in %s',
  (text) => {
    const from = text.indexOf('|');
    const options = [{ label: 'IMDB Rating', insert: '"IMDB Rating"', kind: 'field' }];
    expect(complete(text.replace('|', 'imdb  Ra|'))).toEqual({ from, to: from + 8, options });
  },
);

test('a value is not taken for the start of a name', () => {
  expect(complete('title=IMDB Ra|').from).toBe(11);
});

test.each([
  ['a=', { field: 'a', whole: false }],
  ['x "a b" != ', { field: 'a b', whole: false }],
  ['a==', { field: 'a', whole: true }],
  ['a in (', { field: 'a', whole: false }],
  ['a not in (x, ', { field: 'a', whole: false }],
  ['v[a=', { field: 'v.a', whole: false }],
  ...['', 'a>', 'a=~', 'a=x ', 'a in (x ', 'a in (x) ', 'a=[1,', 'a returns b,'].map((text) => [text, undefined]),
])('after %j stands a value of %j', (text, compared) => expect(comparedAt(text, text.length)).toEqual(compared));

test.each([
  ['speed limit  sort by a limit 5', 'speed limit'],
  ['a=1 # why\nfacet b', 'a=1'],
  ['limit 5', ''],
  ['limit=5 ', 'limit=5'],
])('the conditions of %j are %j', (text, conditions) => expect(withoutClauses(text)).toBe(conditions));

test('colours a word as a keyword only where it is one', () => {
  const kinds = colourLql('and=5 and limit $v # note\nlimit 3').map(({ kind }) => kind);
  expect(kinds.join(' ')).toBe('field operator number keyword word variable comment keyword number');
});

test.each([
  ['a= = b=1 and c', 'field operator operator field operator number keyword word'],
  ['a in (1 2) or b limit 5', 'field keyword punctuation number number punctuation keyword word keyword number'],
  ['(a, not b', 'punctuation word punctuation keyword word'],
  ['facet a, b sort c limit 5', 'keyword field punctuation field keyword word word number'],
])('colours past the fault in %s', (text, kinds) => {
  expect(colourLql(text).map(({ kind }) => kind)).toEqual(kinds.split(' '));
});

test('colours brackets nested deeper than the stack', () => {
  expect(colourLql(`${'('.repeat(20_000)}a=1`).at(-3).kind).toBe('field');
});

test('a word can begin with any letter, and any space ends it', () => {
  const characters = Array.from({ length: 0xff80 }, (_, i) => String.fromCharCode(0x80 + i));
  const words = characters.filter((character) => !/[\s“”„]/.test(character));
  const spaces = characters.filter((character) => /\s/.test(character));
  const text = words.map((word, i) => word + spaces[i % spaces.length]).join('');
  expect(lexLql(text).tokens.map(({ image }) => image)).toEqual(words);
});
