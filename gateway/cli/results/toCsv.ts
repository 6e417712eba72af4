import { printableJson } from '../terminal/printable.js';

/** A spreadsheet takes text that starts so for a formula, even after spaces or in full width. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^-\d+(\.\d+)?$/;

/** One line of CSV. Text that could become a formula gets an apostrophe before it. */
export function toCsv(values: readonly unknown[]): string {
  return values.map(cellOf).join(',');
}

function cellOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'string' && typeof value !== 'object') return String(value);
  const text = typeof value === 'string' ? value : printableJson(value);
  const safe = FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  // Semicolons and tabs too, since some spreadsheets split there and would find a formula after them.
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
