import { cellsOf, HEADINGS, threeDigits } from './cellsOf.js';

function table(headings, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  return [line(headings), line(headings.map(() => '---')), ...rows.map(line)].join('\n');
}

/** One line for each task, with the times of the rows that are marked as a `column`. */
function taskTable(rows) {
  const cell = ({ ours, theirs }) => `${threeDigits(ours)} / ${threeDigits(theirs)} = ${(ours / theirs).toFixed(2)}`;
  const lines = rows[0].tasks.map(({ task }, i) => [task, ...rows.map(({ tasks }) => cell(tasks[i]))]);
  return `Each task, as microseconds of Calla / ${rows[0].peer}:\n\n${table(['Task', ...rows.map(({ column }) => column)], lines)}`;
}

export const tableOf = (rows) => table(HEADINGS, rows.map(cellsOf));

function sectionOf({ title, rows }) {
  const columns = rows.filter(({ column }) => column);
  return [`### ${title}`, tableOf(rows), ...(columns.length > 0 ? [taskTable(columns)] : [])];
}

/** The results as they stand in docs/benchmarks.md. */
export function markdownOf({ machine, versions, sections }) {
  const software = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  const parts = [
    `Measured on ${machine}, with ${software.join(', ')}.`,
    '![Calla’s figure over each peer’s, with the goals](benchmarks.svg)',
    ...Object.values(sections).flatMap(sectionOf),
  ];
  return parts.join('\n\n');
}
