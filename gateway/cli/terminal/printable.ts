import { toJson } from '../../../grammar/toJson.js';

/** Controls, and the characters that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text from a document as one line that cannot command the terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (char) => (/\s/.test(char) ? ' ' : escaped(char)));
}

/** As `printable`, for JSON or CSV: tabs and line ends stay, and valid JSON keeps its meaning. */
export function printableData(text: string): string {
  return text.replace(UNSAFE, (char) => ('\t\n'.includes(char) ? char : escaped(char)));
}

export function printableJson(value: unknown, indent?: number): string {
  return printableData(toJson(value, indent));
}
