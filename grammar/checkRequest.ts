import type { AskedAggregations } from './AskedAggregations.js';
import { A_LOCALE, isLocale } from './collation.js';
import * as is from './Input.js';
import { checkNesting, type Limits, overLimit } from './limits.js';
import { checkNearest } from './Nearest.js';
import { remedyForName } from './nearestName.js';
import type { Aggregation, SearchRequest, TopHitsAggregation } from './SearchRequest.js';
import type { Figure } from './stats/Stats.js';
import { AN_INTERVAL, isInterval, parseDuration } from './time/calendar.js';

const field = is.string;
const fields = is.listOf(field);
const object = is.satisfying('an object', is.isRecord);

const locale = is.satisfying(A_LOCALE, isLocale);
const sortObject = is.shape(
  { field },
  { desc: is.boolean, missing: is.oneOf('first', 'last'), mode: is.oneOf('min', 'max'), near: is.point, locale },
);
const sortKey: is.Check = (key) => (typeof key === 'string' ? undefined : sortObject(key));

const bound: is.Check = (value) => (value === null ? undefined : is.literal(value));
const bounds = is.shape({}, { from: bound, to: bound, gt: bound, gte: bound, lt: bound, lte: bound, name: is.string });
const selectedRange: is.Check = (range) => {
  bounds(range);
  const { from, to, gte, lt } = range as Record<string, unknown>;
  if (from != null && gte != null) throw new is.BadInput('has both "from" and "gte", which mean the same. Keep one.');
  if (to != null && lt != null) throw new is.BadInput('has both "to" and "lt", which mean the same. Keep one.');
};
const selected: is.Check = (value) => {
  if (typeof value !== 'bigint') (is.isRecord(value) ? selectedRange : bound)(value);
};

const halfLife = is.satisfying(
  'a duration such as "12h" or "30d"',
  (value) => typeof value === 'string' && (parseDuration(value) ?? 0) > 0,
);
const interval = is.satisfying(AN_INTERVAL, isInterval);

const type = is.anything;
const metric = is.shape({ type, field });
const bucket = { aggregations: object };

const LONGEST_FACET_SEARCH = 256;

const order = is.shape({ by: is.string }, { desc: is.boolean });
const search = is.satisfying(
  `a string of at most ${LONGEST_FACET_SEARCH} characters`,
  (value) => typeof value === 'string' && value.length <= LONGEST_FACET_SEARCH,
);

/** Checks one aggregation, but not those nested in it. */
const checkAggregation = is.tagged({
  terms: is.shape({ type, field }, { ...bucket, size: is.count, order, search }),
  ranges: is.shape(
    { type, field, ranges: is.listOf(is.shape({ name: is.string }, { from: is.literal, to: is.literal })) },
    bucket,
  ),
  histogram: is.shape({ type, field, interval }, bucket),
  count: metric,
  min: metric,
  max: metric,
  sum: metric,
  avg: metric,
  cardinality: metric,
  weightedAvg: is.shape({ type, field, weight: field }),
  percentiles: is.shape({ type, field, at: is.listOf(is.between(0, 100)) }),
  custom: is.shape({ type, field, name: is.string }, { options: is.anything }),
  topHits: is.shape({ type }, { size: is.count, sort: is.listOf(sortKey), fields }),
} satisfies Record<AskedAggregations[string]['type'], is.Check>);

const as = is.string;
const ofField = is.shape({ type, field }, { as });
const figure = is.tagged({
  count: is.shape({ type }, { field, as }),
  distinct: ofField,
  sum: ofField,
  avg: ofField,
  min: ofField,
  max: ofField,
  percentile: is.shape({ type, field, at: is.between(0, 100) }, { as }),
} satisfies Record<Figure['type'], is.Check>);
const groupingObject = is.shape({ field }, { interval, as });
const grouping: is.Check = (key) => (typeof key === 'string' ? undefined : groupingObject(key));

const checkKeys = is.shape({}, {
  lql: is.string,
  variables: object,
  q: is.string,
  words: is.oneOf('auto', 'all', 'any'),
  text: is.string,
  typos: is.boolean,
  typeahead: is.boolean,
  operator: is.oneOf('or', 'and'),
  searchFields: fields,
  boostBy: is.listOf(is.shape({ field }, { weight: is.amount, halfLife })),
  timeZone: is.string,
  query: is.anything,
  filter: is.anything,
  nearest: checkNearest,
  like: is.shape({ id: is.id }),
  pin: is.listOf(is.id),
  select: is.recordOf(is.listOf(selected)),
  sort: is.listOf(sortKey),
  limit: is.count,
  offset: is.count,
  after: is.string,
  before: is.string,
  keepAliveMs: is.amount,
  fields,
  distinct: field,
  aggregations: object,
  stats: is.shape({ figures: is.listOf(figure, 1) }, { by: is.listOf(grouping) }),
  highlight: is.shape({}, { fields, fragments: is.count, size: is.count }),
  explain: is.boolean,
  locations: is.boolean,
  count: is.boolean,
  timeoutMs: is.amount,
  signal: is.satisfying('an AbortSignal', (value) => is.isRecord(value) && typeof value.aborted === 'boolean'),
  allowPartial: is.boolean,
} satisfies Record<keyof SearchRequest, is.Check>);

/** Checks the shape of all of a request but its query trees. */
export function checkRequest(request: SearchRequest, limits: Limits): void {
  is.checkInput('request', request, checkKeys);
  if (request.aggregations !== undefined) checkAggregations(request.aggregations, limits);
}

function checkOrder(aggregation: Aggregation): void {
  if (aggregation.type !== 'terms' || aggregation.order === undefined) return;
  const figures = Object.entries(aggregation.aggregations ?? {}).filter(([, nested]) => isOneFigure(nested));
  const names = ['count', 'key', ...figures.map(([name]) => name)];
  const { by } = aggregation.order;
  if (names.includes(by)) return;
  const remedy = remedyForName(by, names, `Use one of: ${names.join(', ')}.`);
  const problem = new is.BadInput(`is ${is.shown(by)}, which is not a nested aggregation of one figure. ${remedy}`);
  throw is.within('order', is.within('by', problem));
}

function isOneFigure(aggregation: AskedAggregations[string]): boolean {
  if (aggregation.type === 'percentiles') return aggregation.at.length === 1;
  return !['terms', 'ranges', 'histogram', 'topHits'].includes(aggregation.type);
}

function checkAggregations(aggregations: AskedAggregations, limits: Limits): void {
  let count = 0;
  const level = (depth: number): is.Check =>
    is.recordOf((value) => {
      checkNesting(depth, limits, 'The nesting of the aggregations');
      if (++count > limits.clauses) throw overLimit(limits, 'clauses', 'The number of aggregations');
      checkAggregation(value);
      if (((value as TopHitsAggregation).sort?.length ?? 0) > limits.clauses) {
        throw overLimit(limits, 'clauses', 'The number of keys to sort top hits by');
      }
      const nested = (value as { aggregations?: unknown }).aggregations;
      try {
        if (nested !== undefined) level(depth + 1)(nested);
      } catch (error) {
        throw is.within('aggregations', error);
      }
      checkOrder(value as Aggregation);
    });
  is.checkInput('request.aggregations', aggregations, level(1));
}
