import { expect, test } from 'vitest';
import { compileRequest } from '../../../grammar/compileRequest.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { colourLql } from '../../../grammar/lql/colourLql.js';
import { completeLql } from '../../../grammar/lql/completeLql.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import { printLql } from '../../../grammar/lql/printLql.js';
import { withoutClauses } from '../../../grammar/lql/withoutClauses.js';

const compile = (request) => compileRequest(request, { limits: DEFAULT_LIMITS, hasField: () => true });
const LQL = 'level=error stats count(), p99.9(took) as slow by route, bin(at, 5m) as "from" sort by slow desc limit 10';

test('the clause is the request key, and prints back', () => {
  const request = parseLql(LQL);
  expect(request).toEqual({
    query: { type: 'equals', field: 'level', value: 'error' },
    stats: {
      figures: [{ type: 'count' }, { type: 'percentile', field: 'took', at: 99.9, as: 'slow' }],
      by: ['route', { field: 'at', interval: '5m', as: 'from' }],
    },
    sort: [{ field: 'slow', desc: true }],
    limit: 10,
  });
  expect(printLql(request)).toBe(LQL.replaceAll('"', ''));
  expect(compile(request).compiled.stats).toEqual(compile(LQL).compiled.stats);
});

test.each([
  ['limit 3 sort by count STATS Count() BY a', 'stats count() by a sort by count limit 3'],
  ['stats stats avg(stats) as as by by, bin, bin(x, $n)', 'stats stats avg(stats) as as by "by", bin, bin(x, 2.5)'],
  ['stats sum("US Gross") facet a', 'stats sum("US Gross") facet a'],
])('%s is %s', (text, printed) => {
  expect(printLql(parseLql(text, { n: 2.5 }))).toBe(printed);
  expect(parseLql(printed)).toEqual(parseLql(text, { n: 2.5 }));
});

test.each([
  'player stats',
  'stats by season',
  'stats max (took)',
  'stats (a or b)',
  'stats not(a)',
  'stats in(a, b)',
  'stats near(place, 1, 2, 3km)',
  'stats contains(a, b)',
  'stats=max(took)',
  'a=stats max(took)',
  '(stats max(took))',
  'a or stats max(took)',
  '"stats" max(took)',
  'speed limit 5 stats',
  'returns stats',
])('%s has no stats', (text) => expect(parseLql(text)).not.toHaveProperty('stats'));

test.each([
  ['stats ‸median(took)', 'LQL_SYNTAX', 'Did you mean "p50"?'],
  ['stats ‸p101(took)', 'BAD_QUERY', 'from p0 to p100'],
  ['stats ‸avg()', 'LQL_SYNTAX', 'avg needs a field'],
  ['stats avg(a‸, b)', 'LQL_SYNTAX', 'a closing ")"'],
  ['stats count(), ‸', 'LQL_SYNTAX', 'a figure such as'],
  ['stats count(), avg ‸by a', 'LQL_SYNTAX', 'as in count()'],
  ['stats count() by‸', 'LQL_SYNTAX', 'a field name'],
  ['stats count() as‸', 'LQL_SYNTAX', 'a name for the column'],
  ['stats count() by bin(at‸)', 'LQL_SYNTAX', 'a comma and a width'],
  ['stats count() by bin(at, ‸0)', 'BAD_QUERY', 'a number above 0'],
  ['stats count() by bin(at, ‸5x)', 'BAD_QUERY', 'a step of time'],
  ['stats count() ‸level=error', 'LQL_SYNTAX', 'a clause or the end'],
  ['stats count() ‸group by a', 'LQL_SYNTAX', 'stats count() by route'],
  ['stats count() by a ‸order by a', 'LQL_SYNTAX', 'sort by count desc'],
  ['stats count() by a ‸| sort a', 'LQL_SYNTAX', 'no "|"'],
  ['stats count() sort by count‸()', 'LQL_SYNTAX', 'that of its column'],
  ['stats avg(took) sort by ‸took', 'BAD_QUERY', 'Did you mean "avg_took"?'],
  ['sort by count, ‸x stats count()', 'BAD_QUERY', 'The columns are "count"'],
  ['stats count() as ‸a by a', 'BAD_QUERY', 'two columns are named "a"'],
  ['stats count() ‸returns a', 'BAD_QUERY', 'is for hits'],
  ['stats count() ‸stats count()', 'LQL_SYNTAX', 'a second "stats"'],
])('%s is refused there', (marked, code, words) => {
  const place = { code, offset: marked.indexOf('‸'), message: expect.stringContaining(words) };
  expect(() => parseLql(marked.replace('‸', ''))).toThrow(expect.objectContaining(place));
});

test.each([
  [{ stats: { figures: [] } }, 'request.stats.figures has 0 items'],
  [{ stats: { figures: [{ type: 'sum' }] } }, 'request.stats.figures[0].field is missing'],
  [{ stats: { figures: [{ type: 'count' }], by: [{ field: 'a', interval: -1 }] } }, 'by[0].interval must be'],
  [{ stats: { figures: [{ type: 'count' }], by: Array(33).fill('a') } }, 'the most is 32'],
  [{ lql: 'stats count()', sort: ['-a'] }, 'no column "a"'],
  [{ lql: 'stats count()', distinct: 'a' }, '"distinct" is for hits'],
  [{ lql: 'stats count()', after: 'x' }, 'Page with offset'],
])('%j is refused', (request, words) => expect(() => compile(request)).toThrow(words));

test.each([
  ['level=error group by route', 'stats count() by route'],
  ['level=error ORDER BY took', 'sort by took desc'],
  ['level=error | stats count by route', 'stats count() by route'],
  ['level=error stats count by route', 'stats count() by route'],
  ['select count(*)', 'stats count()'],
  ['level=error | stats count()', 'needs no "|"'],
  ['stats count(*)', 'is written count()'],
])('%s warns, and shows our way', (lql, words) =>
  expect(compile(lql).warnings).toEqual([expect.stringContaining(words)]),
);

test.each(['"group by" x', 'kind=order by', 'stats count() by group sort by group', 'player stats by season'])(
  '%s does not warn',
  (lql) => expect(compile(lql).warnings).toEqual([]),
);

test('a pipe and a star before stats mean what they do elsewhere', () => {
  expect(parseLql('a=1 | stats count(*) by b')).toEqual(parseLql('a=1 stats count() by b'));
  expect(withoutClauses('a=1 | stats count()')).toBe('a=1');
});

test('its words are coloured by their roles', () => {
  const text = 'stats stats p95(as) as by by bin(bin, 5m)';
  const kinds = colourLql(text).flatMap(({ kind }) => (kind === 'punctuation' ? [] : kind));
  expect(kinds.join(' ')).toBe('word keyword keyword field keyword field keyword keyword field word');
});

const FIELDS = Object.entries({ route: 'keyword', took: 'number', at: 'date', place: 'geo' }).map(([name, type]) => ({
  name,
  type,
}));

test.each([
  ['a=1 sta|', 'stats'],
  ['a=1 stats |', 'count distinct sum avg min max p50 p95 p99'],
  ['stats count(), p9|', 'p95 p99'],
  ['stats avg(|', 'took at'],
  ['stats distinct(|)', 'route took at'],
  ['stats count() |', 'by as sort by limit offset facet'],
  ['stats count() as |', ''],
  ['stats count() by |', 'route took at bin'],
  ['stats count() by route as r |', 'sort by limit offset facet'],
  ['stats count() by route, bin(|', 'took at'],
  ['stats count() by bin(at, 1|', '1m 1h 1d 1w 1M'],
  ['stats count(), avg(took) by route sort by |', 'route count avg_took'],
  ['stats count() sort by count |', 'asc desc limit offset facet'],
  ['at=y|', 'yesterday'],
])('%s completes to %s', (text, labels) => {
  const { options } = completeLql(text.replace('|', ''), text.indexOf('|'), FIELDS);
  expect(options.map(({ label }) => label).join(' ')).toBe(labels);
});
