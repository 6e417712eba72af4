import { expect, test } from 'vitest';
import { CallaError } from '../../../grammar/CallaError.js';
import { colourLql } from '../../../grammar/lql/colourLql.js';
import { completeLql } from '../../../grammar/lql/completeLql.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import { printLql } from '../../../grammar/lql/printLql.js';
import { runs, SEED, seeded } from '../../support/seed.js';

const WORDS =
  `a b é 😀 and or not in returns sort by desc limit offset facet stats as bin near nearest contains distance collate 0 5 -4 1e3 1.50 true * a* *a?
  ? \\* \\\\ \\( \\- -a a-b #a $5 x:y __proto__ now-1d 2024-03 "" "and" "a\\"b" "*" "1" “c” $one $text $empty`
    .split(/\s+/)
    .concat('"a b"', 'a\\ b');
const SIGNS = [...'=!()~,[]<>"“”^\\-#$* \n', '==', '!=', '=~', '!~', '>=', '~1', '^2', '# ', '\ud83d', '$list'];
const VARIABLES = { one: 1, text: 'a "b" or *\\ ”', empty: '', list: ['x', 2, false] };

/** Text by the grammar, though with keywords wherever a word may stand. */
function randomLql(random) {
  const word = () => random.pick(WORDS);
  const list = (make) => random.list(random.between(1, 3), make).join(', ');
  const leaves = [
    word,
    () => `${word()}~${random.pick(['', 1, 2])}`,
    () => `${word()}${random.pick(['=', ' = ', '!=', '==', '<', '>='])}${word()}`,
    () => `${word()}=[${word()},${word()}${random.pick([']', ')'])}`,
    () => `${word()} ${random.pick(['in', 'not in'])} ${random.chance(0.2) ? '$list' : `(${list(word)})`}`,
    () =>
      `${word()}${random.pick(['=~', '!~'])}${random.pick(['a.*', '(a|b)[)(]', '"a b"', '\\d+$', '\\Q[', '#', '$one'])} `,
    () => `near(${word()}, 1.5, -2, ${random.pick(['5km', '10', '"3 mi"'])})`,
    () => `contains(${word()}, ${word()})`,
    () => `nearest(${word()}, ${random.pick([word(), '[1, -0.5, 1e-7]'])})`,
    () => `${word()}[${conditions(0)} ]`,
    () => `polygon(${word()}, 0, 0, 1, -1, 2, 2) box(p, 2, 170, 1, -170)`,
  ];
  const condition = (depth) => {
    const primary = depth > 0 && random.chance(0.4) ? `(${conditions(depth - 1)})` : random.pick(leaves)();
    return random.pick(['', '', '', 'not ', '-']) + primary + random.pick(['', '', '', '^2', '^0']);
  };
  const conditions = (depth) =>
    random
      .list(random.between(1, 3), (i) => (i ? random.pick([' ', ' and ', ' OR ']) : '') + condition(depth))
      .join('');
  const clauses = [
    ` returns ${list(word)}`,
    ` sort by ${list(() => random.pick([word(), word(), `collate(${word()}, de-AT)`]) + random.pick(['', ' desc']))}`,
    ' limit 3',
    ` facet ${list(word)}`,
  ];
  const as = () => random.pick(['', '', ` as ${word()}`]);
  const figure = () => `${random.pick(['count', 'avg', 'p99.9', 'distinct'])}(${word()})${as()}`;
  const grouping = () =>
    random.pick([word(), `bin(${word()}, ${random.pick(['5m', '1.50', '"2 weeks"', '$one'])})`]) + as();
  if (random.chance(0.15)) return `${conditions(1)} stats ${list(figure)}${random.pick(['', ` by ${list(grouping)}`])}`;
  return conditions(2) + clauses.filter(() => random.chance(0.15)).join('');
}

function damaged(random, text) {
  const at = random.below(text.length + 1);
  return text.slice(0, at) + random.pick(SIGNS) + text.slice(at + random.below(3));
}

const soup = (random) =>
  random.list(random.between(1, 8), () => random.pick(random.pick([WORDS, SIGNS, [' ']]))).join('');

test.each([
  ['by the grammar', randomLql],
  ['with one slip', (random) => damaged(random, randomLql(random))],
  ['of any tokens', soup],
])('text %s gives a positioned error, or a request that survives print and parse', (_, make) => {
  const random = seeded();
  const outcomes = { parsed: 0, refused: 0 };
  for (let run = 0; run < runs(1500); run++) {
    const text = make(random);
    const replay = `CALLA_SEED=${SEED}: ${JSON.stringify(text)}`;
    const covered = colourLql(text).map(({ start, end }) => text.slice(start, end));
    expect(covered.join('').replace(/\s/g, ''), replay).toBe(text.replace(/\s/g, ''));
    const cursor = random.below(text.length + 1);
    const { from, to } = completeLql(text, cursor, [{ name: 'a', type: 'date' }]);
    expect(from <= cursor && cursor <= to, replay).toBe(true);
    let request;
    try {
      request = parseLql(text, VARIABLES);
    } catch (error) {
      outcomes.refused++;
      expect(error, replay).toBeInstanceOf(CallaError);
      if (error.code === 'EMPTY_QUERY') continue;
      expect(error.offset, replay).toBeLessThanOrEqual(text.length);
      expect(error.message, replay).not.toMatch(/token|Expecting|-->/);
      continue;
    }
    outcomes.parsed++;
    expect(parseLql(printLql(request)), replay).toEqual(request);
  }
  expect(Math.min(outcomes.parsed, outcomes.refused)).toBeGreaterThan(100);
});

test('prints as a person would write', () => {
  const text =
    'tag in (a, "b c") and (n>=5 or at=[2024-03,now)) and cafe~ and kind!=old returns a sort by "US Gross" desc';
  expect(printLql(parseLql(text))).toBe(text);
});

test.each([
  { query: { type: 'term', field: 'f', value: 'A' } },
  { query: { type: 'range', field: 'f', gt: 1, lt: 2 } },
  { query: { type: 'bool', should: [{ type: 'all' }, { type: 'none' }], minShould: 2 } },
  { sort: [{ field: 'f', missing: 'first' }] },
  { distinct: 'f' },
])('refuses what LQL cannot say: %j', (request) => {
  expect(() => printLql(request)).toThrow(expect.objectContaining({ code: 'UNSUPPORTED' }));
});

test('a negation that stood beside nearest() joins the other conditions as any does', () => {
  expect(parseLql('(nearest(v, sea) and not a) and b')).toEqual(parseLql('nearest(v, sea) and not a and b'));
});
