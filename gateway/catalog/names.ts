import { sep } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';

/** The name of an index or an alias. It has no slash and no leading dot, so it cannot leave the data folder. */
export const NAME = /^\w[\w.-]{0,199}$/;

/** A name in which `*` stands for any run of characters. */
export const NAME_PATTERN = /^[\w*][\w.*-]{0,199}$/;

export function checkName(name: string, form: RegExp = NAME): string {
  if (form.test(name)) return name;
  throw new CallaError(
    'BAD_NAME',
    `${JSON.stringify(name.slice(0, 220))} cannot name an index or an alias. ` +
      'Use up to 200 letters, digits, "_", "." and "-", and do not start with "." or "-".',
  );
}

/** Takes the pieces between the stars leftmost first, which never needs to backtrack. */
export function matchesPattern(pattern: string, name: string): boolean {
  const [first, ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return pattern === name;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of rest) {
    const found = name.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}

const MOST_NAMES = 10_000;

/** The names and patterns of `a,b,logs-*`. */
export function namesOf(expression: string): string[] {
  const names = expression.split(',', MOST_NAMES + 1);
  if (names.length > MOST_NAMES)
    throw new CallaError('LIMIT', `A list of indexes has over ${MOST_NAMES} names. Use an alias or a pattern.`);
  return [...new Set(names.map((name) => checkName(name.trim(), NAME_PATTERN)))];
}

/** Makes the paths in a message relative to the data folder, whose place is no business of a client's. */
export function withoutPaths(message: string, data: string): string {
  return message.replaceAll(data + sep, '');
}
