import { cellsOf, HEADINGS } from './cellsOf.js';
import { holds } from './rows.js';

const line = (cells) => `| ${cells.join(' | ')} |`;

export const tableOf = (rows) => [HEADINGS, HEADINGS.map(() => '---'), ...rows.map(cellsOf)].map(line).join('\n');

/** The page has what a user would choose by, and every miss. The rest is for the terminal. */
const isListed = (row) => holds(row) === false || (holds(row) && row.kind !== 'check' && !row.isGuard);

function agreementOf(rows) {
  const checks = rows.filter(({ kind }) => kind === 'check');
  const sum = (count) => checks.reduce((total, row) => total + count(row), 0).toLocaleString('en-US');
  return `Answers checked: ${sum(({ compared }) => compared)}; wrong: ${sum(({ wrong }) => wrong.length)}.`;
}

/** The results as they stand in docs/benchmarks.md. */
export function markdownOf({ machine, versions, sections }) {
  const software = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  const all = Object.values(sections);
  const groups = all
    .map(({ title, rows }) => ({ title, rows: rows.filter(isListed) }))
    .filter(({ rows }) => rows.length);
  const lines = groups.flatMap(({ title, rows }) => [[`**${title}**`], ...rows.map(cellsOf)]).map(line);
  return [
    `Measured on ${machine}, with ${software.join(', ')}. ${agreementOf(all.flatMap(({ rows }) => rows))}`,
    [tableOf([]), ...lines].join('\n'),
  ].join('\n\n');
}
