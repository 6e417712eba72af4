import { sum } from './order.js';

const nameOf = (entry) => entry.split('^')[0];

/** The query that `like` stands for, where the fields searched have the standard analyzer. */
export function likeness(id, rows, { fields, defaultFields }) {
  const row = rows.find((each) => each.id === id);
  const searched = defaultFields.map((entry) => fields.get(nameOf(entry)));
  const isText = ({ type, from }) => type === 'text' && !from;
  const read = searched.every(isText) ? searched : [...fields.values()].filter(isText);
  const wordsOf = (each, name) =>
    [each.document[name] ?? []].flat().flatMap((text) => searched[0].analyzer.tokens(text).map(({ term }) => term));
  const holding = ({ name, from = [name] }, test) =>
    rows.filter((each) => test(from.flatMap((part) => wordsOf(each, part)))).length;

  const own = row === undefined ? [] : read.flatMap(({ name }) => wordsOf(row, name));
  const documents = Math.max(...searched.map((field) => holding(field, (words) => words.length > 0)));
  const shared = [...new Set(own)].sort().flatMap((text) => {
    const counts = searched.map((field) => holding(field, (words) => words.includes(text)));
    const boost = 1 + Math.log(own.filter((word) => word === text).length);
    const holders = Math.max(...counts);
    return sum(counts) < 2 ? [] : { text, boost, holders, weight: boost * Math.log(1 + documents / holders) };
  });
  const rare = shared.filter(({ holders }) => documents < 100 || holders <= documents / 2);
  const chosen = (rare.length > 0 ? rare : shared)
    .sort((a, b) => b.weight - a.weight || b.boost - a.boost)
    .slice(0, 25);
  const should = chosen.map(({ text, boost }) => ({ type: 'match', text, boost }));
  return should.length === 0 ? { type: 'none' } : { type: 'bool', should, mustNot: [{ type: 'ids', values: [id] }] };
}
