import { startOfPeriod } from './dates.js';
import { compareValues, greatest, least, sum } from './order.js';
import { isBetween } from './scorerOf.js';

/** A document's strings are a set; its numbers may repeat. */
function valuesOf(row, { name, type }) {
  const { values } = row.field(name);
  return ['text', 'keyword', 'ip'].includes(type) ? [...new Set(values)] : values;
}

/** The rows under each of their keys, by rising key. */
function groupBy(rows, keysOf) {
  const groups = new Map();
  for (const row of rows) {
    for (const key of new Set(keysOf(row))) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(row);
    }
  }
  return [...groups].sort(([a], [b]) => compareValues(a, b));
}

const plainWords = (text) =>
  String(text)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** For a `search` of plain words. */
const isFound = (key, search) =>
  plainWords(search).every((start) => plainWords(key).some((word) => word.startsWith(start)));

/** `groups` come by rising key, which is how ties stay. */
function inOrder(groups, { order: { by, desc = by === 'count' } = { by: 'count' }, aggregations }, context) {
  if (by === 'key') return desc ? groups.toReversed() : groups;
  const figureOf = ([, rows]) => (by === 'count' ? rows.length : aggregate(aggregations[by], rows, context).value);
  const figures = new Map(groups.map((group) => [group, figureOf(group)]));
  const known = groups.filter((group) => figures.get(group) !== null);
  known.sort((a, b) => (desc ? -1 : 1) * (figures.get(a) - figures.get(b)));
  return [...known, ...groups.filter((group) => figures.get(group) === null)];
}

const BUCKETS = {
  terms(aggregation, field, rows, context) {
    const { size = 10, search = '' } = aggregation;
    const found = groupBy(rows, (row) => valuesOf(row, field)).filter(([key]) => isFound(key, search));
    const groups = inOrder(found, aggregation, context);
    return {
      groups: groups.slice(0, size),
      other: sum(groups.slice(size).map(([, members]) => members.length)),
      missing: rows.filter((row) => valuesOf(row, field).length === 0).length,
    };
  },
  ranges({ ranges }, field, rows, { timeZone }) {
    const within = (range) =>
      rows.filter((row) => valuesOf(row, field).some((value) => isBetween(field, value, range, timeZone)));
    return { groups: ranges.map((range) => [range.name, within(range)]) };
  },
  histogram({ interval }, field, rows, { timeZone }) {
    const startOf = (value) =>
      field.type === 'date' ? startOfPeriod(value, interval, timeZone) : Math.floor(value / interval) * interval + 0;
    return { groups: groupBy(rows, (row) => valuesOf(row, field).map(startOf)) };
  },
};

/** Stands in an expected result for any number from `low` to `high`. */
const anyBetween = (low, high) => ({
  low,
  high,
  asymmetricMatch: (value) => value !== null && value >= low && value <= high,
});

/** Anything within 1% of the rank, or between the values on either side of it. */
function percentile(values, percent) {
  const sorted = values.toSorted(compareValues);
  const at = (rank) => sorted[Math.min(Math.max(rank, 0), sorted.length - 1)];
  const rankOf = (share) => (share / 100) * sorted.length;
  return anyBetween(at(Math.floor(rankOf(percent - 1)) - 1), at(Math.ceil(rankOf(percent + 1))));
}

const ifAny = (values, summarise) => (values.length > 0 ? summarise(values) : null);

const METRICS = {
  count: (values) => values.length,
  cardinality: (values) => new Set(values.map((value) => value.replace?.(/(\.0{9})5$/, '$1') ?? value)).size,
  sum,
  min: (values) => ifAny(values, least),
  max: (values) => ifAny(values, greatest),
  avg: (values) => ifAny(values, () => sum(values) / values.length),
};

function weightedAverage(rows, field, weight) {
  const pairs = rows.flatMap((row) => valuesOf(row, field).map((value) => [value, row.field(weight).values[0] ?? 0]));
  const weights = sum(pairs.map(([, own]) => own));
  return weights === 0 ? null : sum(pairs.map(([value, own]) => value * own)) / weights;
}

/** One aggregation of `rows`, with those nested in it. */
export function aggregate(aggregation, rows, context) {
  const { type, aggregations } = aggregation;
  if (type === 'topHits') return { hits: context.topHits(aggregation, rows) };
  const field = context.fields.get(aggregation.field);
  const values = rows.flatMap((row) => valuesOf(row, field));
  if (type in METRICS) return { value: METRICS[type](values) };
  if (type === 'weightedAvg') return { value: weightedAverage(rows, field, aggregation.weight) };
  if (type === 'percentiles')
    return { values: aggregation.at.map((percent) => ifAny(values, () => percentile(values, percent))) };

  const { groups, ...rest } = BUCKETS[type](aggregation, field, rows, context);
  const nestedIn = (members) =>
    Object.fromEntries(Object.entries(aggregations).map(([name, inner]) => [name, aggregate(inner, members, context)]));
  const buckets = groups.map(([key, members]) => ({
    key,
    count: members.length,
    aggregations: aggregations && nestedIn(members),
  }));
  return { buckets, ...rest };
}
