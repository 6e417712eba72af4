import { parseUnit, UNIT_MS } from './calendar.js';

/** `500ms`, `1.5h` or `30 days`, in milliseconds. Months and years have their mean lengths. */
export function parseDuration(text: string): number | undefined {
  const parts = /^(\d{1,15}(?:\.\d+)?) ?([a-z]+)$/i.exec(text.trim());
  const unit = parts && parseUnit(parts[2]);
  return parts && unit ? Number(parts[1]) * UNIT_MS[unit] : undefined;
}
