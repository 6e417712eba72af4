import { shortDate } from '../labels.js';

const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const FIGURE = new Intl.NumberFormat('en', {
  maximumFractionDigits: 2,
  maximumSignificantDigits: 4,
  roundingPriority: 'morePrecision',
});

/** A figure is rounded and grouped. The key of a group stays as it is, since it may be a year or a code. */
export function cellLabel(value: unknown, isKey: boolean): string {
  if (value === null) return isKey ? 'No value' : '–';
  if (typeof value === 'number' && !isKey) return FIGURE.format(value);
  return isInstant(value) ? shortDate(String(value)) : String(value);
}

export function isInstant(value: unknown): boolean {
  return typeof value === 'string' && INSTANT.test(value);
}
