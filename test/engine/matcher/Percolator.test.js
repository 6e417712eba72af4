import { expect, test } from 'vitest';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { Percolator } from '../../../engine/matcher/Percolator.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';

const fields = { title: { type: 'text' }, tag: { type: 'keyword' }, n: { type: 'number' }, at: { type: 'date' } };
const mapping = Mapping.of({ fields: { ...fields, 'parts.size': { type: 'keyword' } } });

function percolatorOf(queries) {
  const percolator = new Percolator(mapping);
  for (const lql of queries) percolator.add(lql, parseLql(lql).query);
  return percolator;
}

test('agrees with the matcher on every pair of conditions', () => {
  const leaves = ['hat', 'title="red hat"', 'title=coat', 'tag=a', 'tag in (b, c)', 'tag=a*', 'n=2', 'n>1'];
  leaves.push('_id=d3', 'at>now-1d', 'at=2024-01-01', 'parts[size=m]', 'not tag=b');
  const queries = leaves.flatMap((a) => [a, ...leaves.flatMap((b) => [`${a} and ${b}`, `${a} or ${b}`])]);
  const percolator = percolatorOf(queries);
  const matchers = queries.map((lql) => createMatcher(lql, { mapping }));
  for (let n = 0; n < 24; n++) {
    const document = {
      id: `d${n}`,
      title: ['Red hat', 'hat red', 'blue coat', undefined][n % 4],
      tag: ['a', ['b', 'ab'], 'c'][n % 3],
      n: [n % 5, 0],
      at: n < 12 ? '2024-01-01' : new Date().toISOString(),
      parts: [{ size: 's' }, { size: n % 7 ? 'l' : 'm' }],
    };
    const found = [...percolator.matches(document.id, document)].filter(Boolean);
    expect(found.sort()).toEqual(queries.filter((_, at) => matchers[at].matches(document)).sort());
  }
});

test.each(['tag=t#', 'n=#', 'title=w#', '_id=d#', 'title=shared and n=#'])(
  'tests few of 500 queries like %s',
  (form) => {
    const percolator = percolatorOf(Array.from({ length: 500 }, (_, n) => form.replace('#', n)));
    const tested = [...percolator.matches('d7', { tag: 't7', n: 7, title: 'shared w7' })];
    expect(tested.filter(Boolean)).toEqual([form.replace('#', 7)]);
    expect(tested.length).toBeLessThanOrEqual(2);
  },
);
