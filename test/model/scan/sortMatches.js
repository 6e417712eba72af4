import { metresBetween } from './geo.js';
import { compareValues } from './order.js';

function readSort(sort) {
  if (typeof sort !== 'string') return sort;
  return { field: sort.replace(/^-/, ''), desc: sort === '_score' || sort.startsWith('-') };
}

function comparisonIn(locale) {
  return locale ? new Intl.Collator(locale === 'und' ? 'en' : locale, { numeric: true }).compare : compareValues;
}

function keyOf({ row, score }, { field, desc, mode = desc ? 'max' : 'min', near, compare }) {
  if (field === '_score') return score;
  if (field === '_id') return row.id;
  const values = row.field(field).values.map((value) => (near ? metresBetween(value, near) : value));
  return values.sort(compare).at(mode === 'max' ? -1 : 0);
}

function compareKeys(a, b, { desc, missing, compare }) {
  if (a !== undefined && b !== undefined) return desc ? compare(b, a) : compare(a, b);
  return (Number(a === undefined) - Number(b === undefined)) * (missing === 'first' ? -1 : 1);
}

/** Takes matches in the order of writing, which the stable sort keeps among ties. */
export function sortMatches(matches, sort) {
  const orders = sort.map(readSort).map((order) => ({ ...order, compare: comparisonIn(order.locale) }));
  return matches
    .map((match) => ({ match, keys: orders.map((order) => keyOf(match, order)) }))
    .sort((a, b) => orders.reduce((result, order, i) => result || compareKeys(a.keys[i], b.keys[i], order), 0))
    .map(({ match }) => match);
}
