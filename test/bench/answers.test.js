import { expect, test } from 'vitest';
import { agreeButForTies } from './answers.js';

const ids = (text) => [...text];

/** `c` and `d` tie, and so do `j` and `k`, across the end of the top ten. */
const oracle = {
  total: 40,
  ids: ids('abcdefghijkl'),
  scores: [9, 8, 7, 7, 6, 5, 4, 3, 2, 1, 1, 0.5],
  facets: { n: 40 },
};
const right = { ...oracle, ids: ids('abcdefghij'), scores: oracle.scores.slice(0, 10) };

test.each([
  ['the same answer', {}],
  ['ties in another order', { ids: ids('abdcefghik') }],
  ['scores within 1e-4', { scores: right.scores.map((score) => score + 5e-5) }],
])('the benchmark accepts %s', (_, change) => {
  expect(agreeButForTies({ ...right, ...change }, oracle)).toBe(true);
});

test.each([
  ['another total', { total: 39 }],
  ['another facet count', { facets: { n: 39 } }],
  ['a score that is off', { scores: right.scores.with(4, 6.001) }],
  ['hits out of order', { ids: ids('bacdefghij') }],
  ['a hit that scores less', { ids: ids('abcdefghil') }],
  ['a hit that the oracle does not have', { ids: ids('abcdefghiz') }],
  ['a hit twice', { ids: ids('abccefghij') }],
  ['a short page', { ids: ids('abcdefghi') }],
])('the benchmark refuses %s', (_, change) => {
  expect(agreeButForTies({ ...right, ...change }, oracle)).toBe(false);
});

test('any document may stand in a tie that runs past the oracle’s list', () => {
  const cut = { ...oracle, ids: oracle.ids.slice(0, 11), scores: oracle.scores.slice(0, 11) };
  expect(agreeButForTies({ ...right, ids: ids('abcdefghiz') }, cut)).toBe(true);
});
