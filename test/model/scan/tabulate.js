import { showAddress } from './addresses.js';
import { aggregate } from './aggregate.js';
import { millisecondsOf, startOfPeriod } from './dates.js';
import { compareValues, greatest, least } from './order.js';

/** A document's keys in one column of groups. A day is one key with its midnight. */
function keysOf(row, { field: name, interval }, { fields, timeZone }) {
  const { type } = fields.get(name);
  const keyOf = (value) => {
    if (interval === undefined) return type === 'date' ? value.slice(0, 29) : value;
    return type === 'date' ? startOfPeriod(value, interval, timeZone) : Math.floor(value / interval) * interval + 0;
  };
  const keys = [...new Set(row.field(name).values.map(keyOf))];
  return keys.length > 0 ? keys : [null];
}

const SHOWN = {
  date: (key) => (key.endsWith('Z') ? key : `${key.replace(/0{6}$/, '')}Z`),
  integer: (key) => (Number.isSafeInteger(Number(key)) ? Number(key) : key),
  ip: showAddress,
};

/** The value at its rank, or on the line between the two beside it. */
function percentile(values, percent) {
  const sorted = values.toSorted(compareValues);
  const rank = (percent / 100) * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return low + (high - low) * (rank % 1);
}

function figureOf({ type, field, at }, rows, context) {
  if (field === undefined) return rows.length;
  const values = rows.flatMap((row) => row.field(field).values);
  const isOfDates = context.fields.get(field).type === 'date' && (type === 'min' || type === 'max');
  if (type !== 'percentile' && !isOfDates)
    return aggregate({ type: type === 'distinct' ? 'cardinality' : type, field }, rows, context).value;
  if (values.length === 0) return null;
  if (type === 'percentile') return percentile(values, at);
  return new Date(millisecondsOf((type === 'min' ? least : greatest)(values))).toISOString();
}

function inOrder(keys) {
  return (a, b) => {
    for (const { column, desc, missing } of keys) {
      const [x, y] = [a[column], b[column]];
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === (missing === 'first') ? -1 : 1;
      return (desc ? -1 : 1) * compareValues(x, y);
    }
    return 0;
  };
}

/** The `table` that a request with `stats` makes of its matching `rows`, and how many `groups` there are. */
export function tabulate({ stats, sort = [], offset = 0, limit = Number.POSITIVE_INFINITY }, rows, context) {
  const by = (stats.by ?? []).map((key) => (typeof key === 'string' ? { field: key } : key));
  const groups = new Map(by.length === 0 ? [['', { keys: [], members: [] }]] : []);
  for (const row of rows) {
    let combinations = [[]];
    for (const grouping of by)
      combinations = combinations.flatMap((keys) => keysOf(row, grouping, context).map((key) => [...keys, key]));
    for (const keys of combinations) {
      const name = keys.map((key) => `${typeof key} ${key}`).join('\n');
      if (!groups.has(name)) groups.set(name, { keys, members: [] });
      groups.get(name).members.push(row);
    }
  }
  const nameOf = ({ type, field, at }) => (field ? `${at === undefined ? type : `p${at}`}_${field}` : type);
  const columns = [...by.map(({ as, field }) => as ?? field), ...stats.figures.map((each) => each.as ?? nameOf(each))];
  const order = [
    ...sort.map((key) => ({ ...key, column: columns.indexOf(key.field) })),
    ...by.map((_, column) => ({ column })),
  ];
  const show = (cell, i) =>
    cell === null || i >= by.length ? cell : (SHOWN[context.fields.get(by[i].field).type]?.(cell) ?? cell);
  const all = [...groups.values()]
    .map(({ keys, members }) => [...keys, ...stats.figures.map((figure) => figureOf(figure, members, context))])
    .sort(inOrder(order));
  return {
    groups: all.length,
    hasNextPage: all.length > offset + limit,
    table: { columns, rows: all.slice(offset, offset + limit).map((row) => row.map(show)) },
  };
}
