import { expect, test } from 'vitest';
import { colourLql } from '../../../grammar/lql/colourLql.js';
import { completeLql } from '../../../grammar/lql/completeLql.js';

const FIELDS = Object.entries({ title: 'text', 'IMDB Rating': 'number', sold: 'boolean', place: 'geo' }).map(
  ([name, type]) => ({ name, type }),
);

/** `|` is the cursor. */
const complete = (text) => completeLql(text.replace('|', ''), text.indexOf('|'), FIELDS);

test.each([
  ['ti|', ['title', 'IMDB Rating']],
  ['a=1 and |', ['title', 'IMDB Rating', 'sold', 'place', 'not', 'near', 'box', 'polygon']],
  ['a=1 o|', ['or', 'offset', 'sold']],
  ['(a=1 li|', []],
  ['sold=|', ['true', 'false']],
  ['sold in (true, f|', ['false']],
  ['title=ti|', []],
  ['near(|', ['place']],
  ['a sort |', ['by']],
  ['a sort by |', ['title', 'IMDB Rating', 'sold', '_score', '_id', 'distance']],
  ['a sort by sold |', ['asc', 'desc', 'returns', 'limit', 'offset', 'facet']],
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

test('colours a word as a keyword only where it is one', () => {
  const kinds = colourLql('and=5 and limit $v # note\nlimit 3').map(({ kind }) => kind);
  expect(kinds.join(' ')).toBe('field operator number keyword word variable comment keyword number');
});
