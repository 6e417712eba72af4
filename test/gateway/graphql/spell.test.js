import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spell } from '../../../gateway/graphql/typed/Spellings.js';
import { runs, SEED } from '../../support/seed.js';

test.each([
  ['IMDB Rating', 'imdbRating'],
  ['US Gross', 'usGross'],
  ['Title', 'title'],
  ['first_name', 'firstName'],
  ['maker.city', 'makerCity'],
  ['parseHTTPResponse', 'parseHttpResponse'],
  ['crème brûlée', 'cremeBrulee'],
  ['2020', '_2020'],
  ['__proto__', 'proto'],
])('%s is spelt %s', (name, spelling) => {
  expect(spell([name], new Map(), []).get(name)).toBe(spelling);
});

test('any names get legal, distinct spellings that later names never change', () => {
  const name = fc.oneof(fc.string({ unit: 'binary', maxLength: 4 }), fc.stringMatching(/^(a|A|and|_|1|\.| ){0,3}$/));
  const property = fc.property(fc.array(name), fc.array(name), (first, later) => {
    const before = spell(first, new Map(), ['and']);
    const after = spell([...later, ...first], before, ['and']);
    for (const each of first) expect(after.get(each)).toBe(before.get(each));
    for (const spelling of after.values()) expect(spelling).toMatch(/^(?!__|and$|_id$|_score$)[_A-Za-z]\w*$/);
    expect(new Set(after.values()).size).toBe(new Set([...first, ...later]).size);
  });
  fc.assert(property, { seed: SEED, numRuns: runs(200) });
});
