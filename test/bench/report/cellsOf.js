import { holds } from './rows.js';

export const HEADINGS = ['', 'Calla', 'Beside', 'Ratio', 'Goal', ''];

export const threeDigits = (number) => number.toLocaleString('en-US', { maximumSignificantDigits: 3 });

const amount = (number, unit) => `${threeDigits(number)} ${unit}`.trim();

function goalOf({ atMost, atLeast }) {
  if (atMost !== undefined) return `≤ ${threeDigits(atMost)}`;
  return atLeast === undefined ? '' : `≥ ${threeDigits(atLeast)}`;
}

/** A row as text under `HEADINGS`, for the terminal and for Markdown. */
export function cellsOf(row) {
  const { kind, label, value, unit } = row;
  if (kind === 'check') {
    return [
      label,
      `${row.compared - row.wrong.length} of ${row.compared}`,
      '',
      '',
      'all',
      holds(row) ? 'met' : 'WRONG',
    ];
  }
  const verdict = { true: 'met', false: 'MISSED', undefined: '' }[holds(row)];
  if (kind === 'figure') return [label, amount(value, unit), '', '', goalOf(row), verdict];
  if (kind === 'score') {
    const { theirs, peer } = row;
    return [
      label,
      value.toFixed(3),
      `${theirs.toFixed(3)}, ${peer}`,
      theirs > 0 ? (value / theirs).toFixed(2) : '',
      goalOf(row),
      verdict,
    ];
  }
  const [ourNote = '', theirNote = ''] = row.notes?.map((note) => ` (${note})`) ?? [];
  return [
    label,
    amount(row.ours, unit) + ourNote,
    `${amount(row.theirs, unit)}, ${row.peer}${theirNote}`,
    value.toFixed(2),
    goalOf(row),
    verdict,
  ];
}
