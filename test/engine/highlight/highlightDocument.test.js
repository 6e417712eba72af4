import { expect, test } from 'vitest';
import { fragmentParts } from '../../../engine/highlight/fragmentParts.js';
import { highlightDocument, locateMatches } from '../../../engine/highlight/highlightDocument.js';
import { planQuery } from '../../../engine/plan/planQuery.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { runAtOnce } from '../../../engine/search/runInSlices.js';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS as limits } from '../../../grammar/limits.js';
import { runs, SEED, seeded } from '../../support/seed.js';

const mapping = Mapping.of({
  defaultFields: ['text', 'stems'],
  fields: {
    text: { type: 'text', column: true },
    stems: { type: 'text', analyzer: 'english' },
    tag: { type: 'keyword' },
    host: { type: 'ip' },
    note: { type: 'text', indexed: false },
    all: { type: 'text', from: ['note', 'tag'] },
  },
});

function planOf(request) {
  const { compiled } = compileRequest(request, { limits });
  return planQuery(compiled.query, mapping, { ...compiled, limits });
}

const deadline = new Deadline(Infinity);
const mark = (step, plan, ...rest) => runAtOnce(step({ plan, mapping, memory: deadline.memory }, ...rest), deadline);
const highlight = (request, document, options = {}) => mark(highlightDocument, planOf(request), document, options);
const bracketed = (html) => html.replaceAll('<mark>', '[').replaceAll('</mark>', ']');

test.each([
  ['"red wine"', 'text', 'red, [red] [wine] and wine'],
  ['"red wine"~1', 'text', '[red] dry [wine] or a very red'],
  ['run', 'stems', '[Running] [runs] the rung'],
  ['wime~1', 'text', '[Wine] in [time] of wind'],
  ['caf*', 'text', 'A [Café] and [cafeteria]'],
  ['text=~w.ne', 'text', '[wine] [wane] whine'],
  ['red -(dry "no such")', 'text', '[red] dry'],
  ['图书馆', 'text', '我们去[图书馆]看书'],
  ['launch', 'text', '🚀🚀 naïve [launch]'],
  ['tag="a b"', 'tag', '[a b]'],
  ['text=="Black Comedy"', 'text', '[Black Comedy]'],
  ['1776', 'text', '[1776]'],
  ['all=fox', 'note', 'a [fox]'],
])('%s marks %s as %s', (lql, field, marked) => {
  const highlights = highlight(lql, { [field]: marked.replace(/[[\]]/g, '') });
  expect(Object.keys(highlights)).toEqual([field]);
  expect(highlights[field].map(bracketed)).toEqual([marked]);
});

test('a filter marks nothing, nor does a phrase across two values', () => {
  expect(highlight({ filter: { type: 'equals', field: 'tag', value: 'a' } }, { tag: 'a' })).toEqual({});
  expect(highlight('"red wine"~500', { text: ['red', 'wine'] })).toEqual({});
});

test('a condition on addresses marks none, as one on numbers does', () => {
  expect(highlight('host > "10.0.0.1"', { host: ['1.1.1.1', '10.0.0.5'] })).toEqual({});
});

test('escapes HTML, and gives the text back for a terminal', () => {
  const [html] = highlight('mill', { text: `<mark>"a" &amp; b's</mark> mill` }).text;
  expect(html).toBe('&lt;mark&gt;&quot;a&quot; &amp;amp; b&#39;s&lt;/mark&gt; <mark>mill</mark>');
  expect(fragmentParts(html)).toEqual([
    { text: `<mark>"a" &amp; b's</mark> `, marked: false },
    { text: 'mill', marked: true },
  ]);
});

test('the fragment with the most distinct words comes first', () => {
  const text = 'red red red one two three four five six seven eight red wine nine ten eleven';
  const fragments = highlight('red or wine', { text }, { fragments: 5, size: 22 }).text;
  expect(fragments.map(bracketed)).toEqual(['eight [red] [wine] nine', '[red] [red] [red] one two']);
});

test('a named field without a match gives its opening', () => {
  const document = { text: 'one two three four', note: '😀😀😀😀😀😀', stems: 'fox' };
  const options = { fields: ['text', 'note', 'tag', 'unknown'], size: 11 };
  expect(highlight('fox', document, options)).toEqual({ text: ['one two'], note: ['😀😀😀😀😀'] });
});

test('fragments are whole words of the text, within the size, and never overlap', () => {
  const random = seeded();
  const plan = planOf('red*');
  for (let run = 0; run < runs(500); run++) {
    const words = random.list(random.between(1, 40), (i) => `${random.pick(['red', 'a', 'longer', 'é😀'])}${i}`);
    const size = random.between(10, 60);
    const { text = [] } = mark(highlightDocument, plan, { text: words.join(' ') }, { fragments: 100, size });
    const plain = text.map((html) => html.replace(/<\/?mark>/g, ''));
    const replay = `CALLA_SEED=${SEED}: ${size} ${words.join(' ')}`;
    const shown = plain.flatMap((fragment) => fragment.split(' '));
    expect(
      shown.filter((word, i) => !words.includes(word) || shown.indexOf(word) < i),
      replay,
    ).toEqual([]);
    expect(
      plain.filter((fragment) => fragment.length > size),
      replay,
    ).toEqual([]);
    const marked = text.join().match(/(?<=<mark>)\w+/g) ?? [];
    expect(marked.sort(), replay).toEqual(words.filter((word) => word.startsWith('red')).sort());
  }
});

test('locations count UTF-16 units in the value at their index', () => {
  expect(mark(locateMatches, planOf('cafe'), { text: ['tea', null, '🚀 le Café'] })).toEqual([
    { field: 'text', arrayIndex: 2, term: 'cafe', position: expect.any(Number), start: 6, end: 10 },
  ]);
});
