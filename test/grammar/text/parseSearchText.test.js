import { expect, test } from 'vitest';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { runs, SEED, seeded } from '../../support/seed.js';

const mapping = Mapping.of({
  dynamic: false,
  fields: { name: { type: 'text' }, tag: { type: 'keyword' }, 'unit price': { type: 'number' }, at: { type: 'date' } },
});
const DOCUMENTS = [
  { id: 'a', name: 'Red wine glass', tag: 'X1', 'unit price': 4, at: '2024-03-01' },
  { id: 'b', name: 'Wine, red and dry', tag: 'secret', 'unit price': 12 },
  { id: 'c', name: 'Wi-Fi router: white', 'unit price': -3 },
  { id: 'd', name: 'Tom & Jerry 2024' },
];

function found(request) {
  const matcher = createMatcher(request, { mapping });
  return DOCUMENTS.flatMap((document) => (matcher.matches(document) ? document.id : [])).join('');
}

test.each([
  ['glass router', {}, 'ac'],
  ['red glass', { operator: 'and' }, 'a'],
  ['+wine glass', {}, 'ab'],
  ['wine -glass', {}, 'b'],
  ['-wine', {}, 'cd'],
  ['"red wine"', {}, 'a'],
  ['"red dry"~1^2', {}, 'b'],
  ['"red wine', {}, 'ab'],
  ['tag:X1', {}, 'a'],
  ['"unit price":>5', {}, 'b'],
  ['unit\\ price:-3', {}, 'c'],
  ['at:>=2024-02', {}, 'a'],
  ['at:>soon glass', {}, 'a'],
  ['name:/gl.s+/', {}, 'a'],
  ['/(glass/', {}, 'a'],
  ['rout*', {}, 'c'],
  ['glsas~1', {}, 'a'],
  ['glass~9', {}, 'a'],
  ['router:white', {}, 'c'],
  ['  ', {}, 'abcd'],
  ['&&&', {}, ''],
  ['tag:secret', { searchFields: ['name^2'] }, ''],
  ['name:dry', { searchFields: ['name^2'] }, 'b'],
  ['X1', { searchFields: ['name', 'tag'] }, 'a'],
  ['glas ruoter', {}, ''],
  ['glas ruoter', { typos: true }, 'ac'],
  ['wine -glas', { typos: true }, 'ab'],
  ['2025', { typos: true }, ''],
  ['tom & jery', { typos: true, operator: 'and' }, 'd'],
  ['red gl', { typeahead: true, operator: 'and' }, 'a'],
  ['red gl ', { typeahead: true, operator: 'and' }, ''],
  ['gl red', { typeahead: true, operator: 'and' }, ''],
  ['wi-f', { typeahead: true, operator: 'and' }, 'c'],
])('%s with %j finds "%s"', (text, options, ids) => expect(found({ text, ...options })).toBe(ids));

test('no text fails to compile or to plan', () => {
  const parts = [
    ...'+-"“”:/\\*?~^<>=()[]{}| \n.07é😀',
    '\ud83d',
    ' ',
    ' ',
    'red',
    'name:',
    'at:',
    'at:>',
    '"unit price":',
    '~2',
    '^99999',
    '/a{999}/',
  ];
  const random = seeded();
  for (let run = 0; run < runs(2000); run++) {
    const text = random.list(random.between(1, 12), () => random.pick(parts)).join('');
    const request = {
      text,
      typos: random.chance(0.5),
      typeahead: random.chance(0.5),
      operator: random.pick(['or', 'and']),
    };
    expect(() => found(request), `CALLA_SEED=${SEED}: ${JSON.stringify(request)}`).not.toThrow();
  }
});
