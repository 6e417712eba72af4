import { randomUUID } from 'node:crypto';
import { parseJson } from '../../engine/schema/parseJson.js';

const MAYBE_UNSAFE_INTEGER = /[[,:]\s*-?(?:9\d{15}|\d{17,})\s*[,\]}]/;

/** OpenSearch writes 64-bit values as bare numbers. Those that a double would round are read as bigints. */
export function parseExactly(json: string): unknown {
  return MAYBE_UNSAFE_INTEGER.test(json) ? parseJson(json) : JSON.parse(json);
}

/** Writes bigints as bare numbers. */
export function stringifyExactly(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    const mark = randomUUID();
    const marked = JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? mark + member : member));
    return marked.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
  }
}
