const codePoints = (text) => Array.from(text, (character) => character.codePointAt(0));

/** Orders two values of one type: strings by code point, anything else as JavaScript does. */
export function compareValues(a, b) {
  if (typeof a !== 'string') return a < b ? -1 : a > b ? 1 : 0;
  if (a === b) return 0;
  const [left, right] = [codePoints(a), codePoints(b)];
  const at = left.findIndex((point, i) => point !== right[i]);
  return at < 0 ? -1 : left[at] - (right[at] ?? -1);
}

export const least = (values) => values.reduce((a, b) => (compareValues(a, b) <= 0 ? a : b));

export const greatest = (values) => values.reduce((a, b) => (compareValues(a, b) >= 0 ? a : b));

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
